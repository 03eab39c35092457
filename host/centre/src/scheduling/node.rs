//! What the scheduler knows of one node, and how much room that leaves on it.

use std::time::Instant;

use wasmfed_cluster::Load;

use super::{
    Policy,
    policy::assumed,
    supported::{ByResource, Figures, RESOURCES},
};
use crate::api;

/// How many members a node takes, for each core, before it is known what they use.
const UNMEASURED_A_CORE: u64 = 2;

/// What a node says of itself.
#[derive(Clone, Debug)]
pub struct Reading {
    pub name: String,
    pub load: Load,
    pub takes: Takes,
}

/// The work that a node accepts.
#[derive(Clone, Debug, PartialEq)]
pub enum Takes {
    /// Any. It is the service's only node, on a machine that may well be busy with other things.
    AllThereIs,
    Any,
    /// Members of these names. A node that is being drained has none.
    Members(Vec<String>),
}

/// What the scheduler has put on a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub members: u64,
    pub federates: u64,
    /// Those of the members that came too recently to show in the readings.
    pub unmeasured_members: u64,
    pub unmeasured_federates: u64,
}

impl Tally {
    pub fn add(&mut self, federates: u64, is_measured: bool) {
        self.members += 1;
        self.federates += federates;
        if !is_measured {
            self.unmeasured_members += 1;
            self.unmeasured_federates += federates;
        }
    }
}

pub(super) struct Node {
    pub reading: Reading,
    /// Its use when the service last had nothing on it.
    pub idle: ByResource,
    pub overloaded_since: Option<Instant>,
}

impl Node {
    pub fn new(reading: Reading) -> Self {
        Self { reading, idle: [0.0; 3], overloaded_since: None }
    }

    pub fn figures(&self, policy: &Policy, tally: Tally) -> Figures {
        let load = &self.reading.load;
        Figures {
            most: policy.most(),
            idle: self.idle,
            now: [load.memory, load.cpu, load.network],
            assumed: assumed(load),
            federates: tally.federates - tally.unmeasured_federates,
        }
    }

    /// Whether it takes a member of this name or, without one, whatever no node has named.
    pub fn takes(&self, member: Option<&str>) -> bool {
        match &self.reading.takes {
            Takes::AllThereIs | Takes::Any => member.is_none(),
            Takes::Members(names) => names.iter().any(|name| Some(&**name) == member),
        }
    }

    /// The federates that it can still take, and the resource that decides that.
    fn scarcest(&self, policy: &Policy, tally: Tally) -> (u64, usize) {
        let figures = self.figures(policy, tally);
        let mut numbers = figures.supported_by();
        // Other programs can make these federations slow, but must not keep them from starting.
        if self.reading.takes == Takes::AllThereIs && tally.members < self.cores() {
            let floor = figures.capacity().saturating_sub(figures.federates);
            numbers[1..].iter_mut().for_each(|number| *number = floor.max(*number));
        }
        let (number, resource) = numbers.into_iter().zip(0..).fold((u64::MAX, 0), Ord::min);
        (number.saturating_sub(tally.unmeasured_federates), resource)
    }

    pub fn supported(&self, policy: &Policy, tally: Tally) -> u64 {
        self.scarcest(policy, tally).0
    }

    /// Whether it has taken so much at once that it must be measured before it takes more.
    pub fn is_settling(&self, tally: Tally) -> bool {
        tally.unmeasured_members >= UNMEASURED_A_CORE * self.cores()
    }

    /// Why it takes no more, as a clause.
    pub fn shortage(&self, policy: &Policy, tally: Tally) -> String {
        let name = &self.reading.name;
        if self.is_settling(tally) {
            return format!("`{name}` is measuring the work that it has just taken");
        }
        let ((number, resource), figures) =
            (self.scarcest(policy, tally), self.figures(policy, tally));
        let [now, most] = [figures.now, figures.most].map(|it| it[resource] * 100.0);
        let resource = RESOURCES[resource];
        format!(
            "`{name}` has room for {number}, using {now:.0}% of its {resource} where {most:.0}% is allowed"
        )
    }

    pub fn view(&self, policy: &Policy, tally: Tally) -> api::Node {
        let figures = self.figures(policy, tally);
        let [memory, cpu, network] = figures.now;
        let is_limited = figures.most.iter().any(|most| most.is_finite());
        api::Node {
            name: self.reading.name.clone(),
            memory,
            cpu,
            network,
            federates: tally.federates,
            room: is_limited.then(|| self.supported(policy, tally)),
            capacity: is_limited.then(|| figures.capacity()),
            overloaded: figures.is_overloaded(),
        }
    }

    fn cores(&self) -> u64 {
        self.reading.load.cores.max(1).into()
    }
}
