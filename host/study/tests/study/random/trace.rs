//! What the federates of a run saw and did.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::{self, Write},
    hash::{DefaultHasher, Hash, Hasher},
    sync::{Arc, Mutex},
};

use wasmfed_contract::ExceptionKind;

use super::{
    call::{Call, Object},
    checker::Moment,
};
use crate::harness::*;

pub type Holdings = BTreeSet<(Object, Attribute)>;

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// One step of a random federate.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub federate: u32,
    pub callbacks: Vec<Callback>,
    pub calls: Vec<(Call, Result<Option<u64>, ExceptionKind>)>,
    /// What the RTI said that it owned, before its calls and after them.
    pub owned: [Holdings; 2],
    pub crashed: bool,
    /// A hash of all that it has been told, in this step too. The step prints it.
    pub memory: u64,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for callback in &self.callbacks {
            writeln!(f, "  {} <- {}", self.federate, text(callback))?;
        }
        for (call, result) in &self.calls {
            match result {
                Ok(None) => writeln!(f, "  {}    {call:?}", self.federate)?,
                Ok(Some(handle)) => writeln!(f, "  {}    {call:?} = {handle}", self.federate)?,
                Err(kind) => writeln!(f, "  {}    {call:?} refused: {kind:?}", self.federate)?,
            }
        }
        if self.crashed { writeln!(f, "  {}    crashes", self.federate) } else { Ok(()) }
    }
}

/// A federate cannot see rounds. So two witnesses, the first federate and the last, listen to a
/// pulse that every step sends: their steps enclose each round that follows another in its phase.
#[derive(Clone, Debug)]
pub enum Entry {
    FirstWitness,
    Step(Step),
    LastWitness,
}

/// Every step of a run, in the order in which they were taken.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<Entry>>>);

impl Log {
    pub fn push(&self, entry: Entry) {
        self.0.lock().unwrap().push(entry);
    }

    pub fn len(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    pub fn agents_steps(&self) -> Vec<Step> {
        self.rounds().into_iter().flat_map(|round| round.steps).collect()
    }

    pub fn rounds(&self) -> Vec<Round> {
        let mut rounds = Vec::new();
        let mut open = None;
        for entry in self.0.lock().unwrap().iter() {
            match entry {
                Entry::FirstWitness => {
                    rounds.extend(open.take());
                    open = Some(Round { follows: !rounds.is_empty(), steps: vec![] });
                }
                Entry::Step(step) => open.get_or_insert_default().steps.push(step.clone()),
                Entry::LastWitness => rounds.extend(open.take()),
            }
        }
        rounds.extend(open);
        rounds
    }
}

#[derive(Clone, Debug, Default)]
pub struct Round {
    /// Whether it comes straight after the round before, and does not start a phase.
    pub follows: bool,
    pub steps: Vec<Step>,
}

/// One scenario, run alone.
#[derive(Clone, Debug)]
pub struct Trace {
    pub rounds: Vec<Round>,
    /// When each federate joins. Witnesses have no entry.
    pub starts: BTreeMap<u32, f64>,
    pub until: f64,
    pub choices: Vec<(String, String)>,
    pub status: Status,
    /// How many steps it has when the witnesses do not listen.
    pub unobserved_steps: usize,
}

impl Trace {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.rounds.iter().flat_map(|round| &round.steps)
    }

    /// For each step, a hash of the federate's inputs so far with their moments, and its memory.
    pub fn histories(&self, moments: &[Moment]) -> Vec<(u64, u64)> {
        let mut latest = BTreeMap::new();
        let mut histories = Vec::new();
        for (round, moment) in self.rounds.iter().zip(moments) {
            let moment = (moment.time.to_bits(), moment.closing, moment.round);
            for step in &round.steps {
                let history = latest.entry(step.federate).or_default();
                *history = hash((*history, moment, step.memory));
                histories.push((*history, step.memory));
            }
        }
        histories
    }

    /// The first `count` rounds, as text.
    pub fn show(&self, count: usize, moments: &[Moment]) -> String {
        let mut text = String::new();
        for (number, round) in self.rounds.iter().enumerate().take(count) {
            match moments.get(number) {
                Some(moment) => writeln!(text, "{moment}").unwrap(),
                None => text.push_str(if round.follows { "next round\n" } else { "next phase\n" }),
            }
            round.steps.iter().for_each(|step| write!(text, "{step}").unwrap());
        }
        text
    }

    /// The trace up to the first step that is missing from the output of another run.
    pub fn up_to_first_difference(&self, output: &[String]) -> String {
        let missing =
            |step: &Step| !output[step.federate as usize].contains(&step.memory.to_string());
        for (number, round) in self.rounds.iter().enumerate() {
            if let Some(step) = round.steps.iter().find(|step| missing(step)) {
                return format!("{}this step differs:\n{step}", self.show(number + 1, &[]));
            }
        }
        format!("{}all these steps were taken", self.show(usize::MAX, &[]))
    }
}
