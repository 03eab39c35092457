//! Telling a scenario that has finished from one that is stuck.

use serde::{Deserialize, Serialize};
use wasmfed_contract::{FederateHandle, LogicalTime};

use super::{Federation, clones::CloneState};
use crate::{Phase, ScenarioSet};

/// How a scenario stands in which no step is left.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Standstill {
    /// Who waits in vain. If anyone does, the scenario has deadlocked.
    pub waits: Vec<Wait>,
    /// The federates that are joined but ask for nothing.
    pub idle: Vec<FederateHandle>,
}

/// A federate that waits for others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wait {
    /// The federate.
    pub federate: FederateHandle,
    /// Its logical time.
    pub time: LogicalTime,
    /// What it waits for.
    pub awaited: Awaited,
    /// The federates that keep it from that.
    pub on: Vec<FederateHandle>,
}

/// What a federate waits for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Awaited {
    /// A grant of this time.
    Grant(LogicalTime),
    /// To become constrained.
    Constraint,
    /// The point with this label, which it has achieved.
    SynchronizationPoint(String),
}

impl Federation {
    /// The scenarios in which a step may still come at or before the time `until`.
    pub fn active(&self, until: LogicalTime) -> ScenarioSet {
        let wakes = |clone| self.clones.wake_of(clone).is_some_and(|wake| wake.time() <= until);
        let awake = self.clones.iter().filter(|&(clone, _)| wakes(clone));
        awake.flat_map(|(_, state)| state.scenarios.spans()).copied().collect()
    }

    /// How the scenario at `point` stands. It must not be [`active`](Self::active).
    pub fn standstill(&self, point: u64, until: LogicalTime) -> Standstill {
        let states =
            self.charter.federates().filter_map(|federate| self.clones.at(federate, point));
        let states: Vec<_> = states.map(|state| (state, next_message(state, point))).collect();
        let mut standstill = Standstill::default();
        let mut has_future = false;
        for &(state, next) in &states {
            let (federate, clock) = (state.federate(), state.ambassador.clock());
            let (awaited, time, phase) = match clock.advance() {
                Some(advance) => {
                    (Awaited::Grant(advance.goal(next)), advance.goal(next), advance.phase)
                }
                None if clock.awaits_constraint() => {
                    (Awaited::Constraint, clock.time(), Phase::Open)
                }
                None if state.ambassador.is_expected() => {
                    has_future = true;
                    continue;
                }
                None => {
                    standstill.idle.push(federate);
                    continue;
                }
            };
            if time > until {
                has_future = true;
                continue;
            }
            let in_the_way = states.iter().filter(|(other, next)| {
                let clock = other.ambassador.clock();
                clock.binds_others() && !clock.send_bound(*next).allows_grant(time, phase)
            });
            let on = in_the_way.map(|(other, _)| other.federate()).collect();
            standstill.waits.push(Wait { federate, time: clock.time(), awaited, on });
        }
        if has_future && standstill.waits.is_empty() {
            return standstill;
        }

        for (label, pending) in &self.roster.at(point).points {
            let waiting =
                states.iter().filter(|(it, _)| pending.achieved.contains_key(&it.federate()));
            standstill.waits.extend(waiting.map(|(state, _)| Wait {
                federate: state.federate(),
                time: state.ambassador.time(),
                awaited: Awaited::SynchronizationPoint(label.clone()),
                on: pending.awaited.iter().copied().collect(),
            }));
        }
        standstill.waits.sort_by_key(|wait| wait.federate);
        standstill.idle.retain(|&idle| standstill.waits.iter().all(|wait| wait.federate != idle));
        standstill
    }
}

pub(super) fn next_message(state: &CloneState, point: u64) -> Option<LogicalTime> {
    let queued = state.inbox.timed().filter(|(_, entry)| entry.scenarios.contains(point));
    queued.map(|(time, _)| time).min_by(f64::total_cmp)
}
