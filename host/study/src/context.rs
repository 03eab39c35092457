//! What the host keeps for a clone, apart from its RTI state. It is cloned with the guest, and two
//! clones merge only if theirs are equal.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;
use wasmfed_contract::ParameterValue;

use crate::{Federate, Parameters, files::Disk, random::Random};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Context {
    parameters: Arc<Parameters>,
    /// Stands for the parameters in comparisons, which must be quick and tell 0.0 from -0.0.
    parameters_hash: u128,
    pub random: Random,
    pub allows_merging: bool,
    pub disk: Disk,
}

impl Context {
    pub fn new(seed: u64, federate: &Federate) -> Self {
        Self {
            parameters: Arc::new(federate.parameters.clone()),
            parameters_hash: hash(&federate.parameters),
            random: Random::new(seed, &federate.name),
            allows_merging: true,
            disk: Disk::default(),
        }
    }

    pub fn parameter(&self, name: &str) -> Option<&ParameterValue> {
        self.parameters.get(name)
    }

    pub fn set_parameter(&mut self, name: &str, value: ParameterValue) {
        Arc::make_mut(&mut self.parameters).insert(name.to_owned(), value);
        self.parameters_hash = hash(&self.parameters);
    }

    /// Takes on all of another context but its files, which go with the guest that opened them.
    pub fn imitate(&mut self, other: &Self) {
        *self = Self { disk: self.disk.clone(), ..other.clone() };
    }

    /// Equal for equal contexts, and almost never otherwise.
    pub fn summary(&self) -> u128 {
        self.parameters_hash ^ u128::from(self.random.summary())
    }
}

impl PartialEq for Context {
    fn eq(&self, other: &Self) -> bool {
        (self.parameters_hash, &self.random, self.allows_merging, &self.disk)
            == (other.parameters_hash, &other.random, other.allows_merging, &other.disk)
    }
}

fn hash(parameters: &Parameters) -> u128 {
    XxHash3_128::oneshot(&postcard::to_stdvec(parameters).expect("parameters are plain data"))
}
