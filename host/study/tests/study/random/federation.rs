//! Makes a federation from a seed.

use std::sync::Arc;

use fastrand::Rng;
use wasmfed_contract::{Guest, Snapshot, Work};
use wasmfed_study::{Federate, OnFailure};

use super::{
    agent::{Agent, Character},
    call::watch_federates,
    moves::Move,
    trace::{Entry, Log, Trace},
};
use crate::harness::*;

pub struct Federation {
    seed: u64,
    until: f64,
    roles: Vec<Role>,
}

struct Role {
    character: Character,
    start: f64,
    on_failure: OnFailure,
}

impl Federation {
    pub fn generate(seed: u64) -> Self {
        // Looking up a name runs a plan, which must not happen within a step.
        Vehicle.handle();
        let mut dice = Rng::with_seed(seed);
        let size = dice.u32(2..=5);
        // Leaving out whole families of services gives the others more weight, and longer chains.
        let moves = Move::selection(&mut dice);
        let decisions = [2, 3, 3, 4][dice.usize(..4)];
        let (calm, fragile) = (dice.u32(..3) > 0, dice.u32(..4) == 0);
        let drowsy = dice.u32(..3) == 0;
        let role = |handle| Role {
            character: Character {
                seed: dice.u64(..),
                federates: size,
                moves: moves.clone(),
                decisions: if handle == 1 || dice.u32(..3) == 0 { decisions } else { 0 },
                drowsy,
                excitability: if calm { [0, 0, 3][dice.usize(..3)] } else { dice.u32(..=100) },
                fragile,
                forgetful: false,
                margin: 0.0,
                work: Work(if dice.bool() { 1 << 32 } else { 1 }),
            },
            start: if dice.u32(..6) == 0 { f64::from(dice.u32(1..8)) / 2.0 } else { 0.0 },
            on_failure: if dice.u32(..3) > 0 { OnFailure::Resign } else { OnFailure::Fail },
        };
        let roles = (1..=size).map(role).collect();
        Self { seed, until: f64::from(dice.u32(3..8)), roles }
    }

    /// Like [`Self::generate`], but most federates forget, and some save and restore. They raise
    /// fewer decisions, to leave room for triggers.
    pub fn converging(seed: u64) -> Self {
        let (mut federation, mut dice) =
            (Self::generate(seed), Rng::with_seed(seed.rotate_left(7)));
        let saving = dice.u32(..5) < 2;
        for Role { character, .. } in &mut federation.roles {
            character.forgetful = dice.u32(..8) > 0;
            character.decisions = character.decisions.min(2);
            character.excitability = character.excitability.min(20);
            character.moves.extend([Move::Interact, Move::Update, Move::Update]);
            character.moves.extend(dice.bool().then_some(Move::MergeChecks));
            character.moves.extend(vec![Move::Save; if saving { 4 } else { 0 }]);
        }
        federation
    }

    /// The number of federates, with the two witnesses.
    pub fn size(&self) -> u32 {
        self.roles.len() as u32 + 2
    }

    pub fn make_fragile(&mut self) {
        self.roles.iter_mut().for_each(|role| role.character.fragile = true);
    }

    /// Gives each agent a margin, by its handle.
    pub fn stamp_later(&mut self, mut margin: impl FnMut(u32) -> f64) {
        (1..).zip(&mut self.roles).for_each(|(handle, it)| it.character.margin = margin(handle));
    }

    pub fn plan(&self, log: &Log, listening: bool) -> Plan {
        let witness = |name, entry| {
            Federate::new(name, Arc::new(Witness { log: log.clone(), entry, listening }))
        };
        let agents = self.roles.iter().zip(1..).map(|(role, handle)| {
            let agent = Agent::new(role.character.clone(), log.clone());
            let federate = Federate::new(format!("agent{handle}"), Arc::new(agent));
            Federate { start: role.start, on_failure: role.on_failure, ..federate }
        });
        let (first, last) =
            (witness("first", Entry::FirstWitness), witness("last", Entry::LastWitness));
        let federates = [first].into_iter().chain(agents).chain([last]);
        Plan { seed: self.seed, until: self.until, ..plan(federates) }
    }

    /// Runs one scenario from time zero, with no other beside it and no snapshot.
    pub fn run_alone(&self, choices: &[(String, String)]) -> (Results, Trace) {
        let (results, unobserved) = self.run_logged(choices, false);
        let (observed, log) = self.run_logged(choices, true);
        let trace = Trace {
            rounds: log.rounds(),
            starts: (1..).zip(self.roles.iter().map(|role| role.start)).collect(),
            until: self.until,
            choices: results.choices.clone(),
            status: observed.status.clone(),
            unobserved_steps: unobserved.len(),
        };
        assert!(
            (&observed.output, &observed.status) == (&results.output, &results.status),
            "seed {}, {}: unrelated traffic changed the result\n{}",
            self.seed,
            results.id,
            trace.up_to_first_difference(&results.output),
        );
        (results, trace)
    }

    fn run_logged(&self, choices: &[(String, String)], listening: bool) -> (Results, Log) {
        let log = Log::default();
        let mut plan = self.plan(&log, listening);
        let choices = choices.iter().cloned();
        plan.choose = choices.map(|(decision, option)| (decision, vec![option])).collect();
        let outcome = wasmfed_study::run(&plan, &options(CloningMode::None, 1), &|_| {}).unwrap();
        assert_eq!(outcome.scenarios.len(), 1, "seed {}: {:?}", self.seed, plan.choose);
        (Results::of(&plan, &outcome.scenarios[0]), log)
    }
}

/// Marks the start or the end of rounds in the log, and affects no other federate.
#[derive(Clone)]
struct Witness {
    log: Log,
    entry: Entry,
    listening: bool,
}

impl Guest for Witness {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        self.log.push(self.entry.clone());
        for callback in callbacks {
            match callback {
                Callback::Joined(_) if self.listening => {
                    ok!(host.subscribe_interaction_class(Pulse, true));
                    // A step that fails sends no pulse, but its federate's object is removed.
                    watch_federates(host, "HLAfederateName").unwrap();
                }
                Callback::AnnounceSynchronizationPoint(point) => {
                    ok!(host.synchronization_point_achieved(point.label.as_str(), true));
                }
                _ => {}
            }
        }
        Ok(Work(1))
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Ok(Arc::new(self.clone()))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Ok(fingerprint(&()))
    }
}

impl Snapshot for Witness {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(self.clone()))
    }
}
