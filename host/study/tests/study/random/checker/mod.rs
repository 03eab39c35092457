//! Checks a trace against the HLA's rules and docs/order.md, sharing no code with the RTI.
//!
//! It follows the calls to work out what each federate may get in each round, and what it must.
//! Where the rules leave a choice, a message is allowed but not owed.

/// Ends the check with a broken rule, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($rule:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($rule)+));
        }
    };
}

mod agreements;
mod clock;
mod delivery;
mod interests;
mod objects;
mod sending;
mod time;

use std::{collections::BTreeMap, fmt};

use self::{
    agreements::Agreements, clock::Clock, delivery::Parcel, interests::Interests, objects::Estate,
    objects::Instance, sending::Outbox,
};
use super::{
    call::{Call, Object},
    trace::{Round, Step, Trace},
};
use crate::harness::*;

type Verdict = Result<(), String>;

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Moment {
    pub time: f64,
    pub closing: bool,
    pub round: u32,
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phase = if self.closing { "closing" } else { "open" };
        write!(f, "time {}, {phase}, round {}", self.time, self.round)
    }
}

pub struct Violation {
    pub rule: String,
    moments: Vec<Moment>,
    rounds: usize,
}

impl Violation {
    pub fn explain(&self, trace: &Trace) -> String {
        format!("{}broken rule: {}", trace.show(self.rounds, &self.moments), self.rule)
    }
}

/// Returns the moment of each round.
pub fn check(trace: &Trace) -> Result<Vec<Moment>, Violation> {
    let mut world = World::default();
    let mut moments = Vec::new();
    for (round, rounds) in trace.rounds.iter().zip(1..) {
        let verdict = world.moment_of(round, moments.last().copied()).and_then(|moment| {
            moments.push(moment);
            world.play(trace, round, moment)
        });
        if let Err(rule) = verdict {
            return Err(Violation { rule, moments, rounds });
        }
    }
    match world.end(trace) {
        Ok(()) => Ok(moments),
        Err(rule) => Err(Violation { rule, moments, rounds: usize::MAX }),
    }
}

#[derive(Default)]
struct World {
    members: BTreeMap<u32, Member>,
    joined: Vec<u32>,
    instances: BTreeMap<Object, Instance>,
    messages: u64,
}

/// A joined federate.
#[derive(Default)]
struct Member {
    clock: Clock,
    interests: Interests,
    estate: Estate,
    outbox: Outbox,
    agreements: Agreements,
    queue: Vec<Parcel>,
    /// The retraction handles of the messages that it has received.
    retractable: Vec<u64>,
}

impl World {
    fn member(&mut self, federate: u32) -> &mut Member {
        self.members.get_mut(&federate).expect("only members are checked")
    }

    fn play(&mut self, trace: &Trace, round: &Round, now: Moment) -> Verdict {
        ensure!(now.time <= trace.until, "a step comes after the end time");
        self.deliver(trace, &round.steps, now, round.follows)?;
        for step in round.steps.iter().filter(|step| !step.crashed) {
            let interests = step.calls.iter().filter(|(_, answer)| answer.is_ok());
            interests.for_each(|(call, _)| self.member(step.federate).declare(call));
        }
        round.steps.iter().try_for_each(|step| self.act(trace, step))?;
        self.check_single_owners()
    }

    /// Checks the batches of a round, and that nothing is missing from them.
    fn deliver(&mut self, trace: &Trace, steps: &[Step], now: Moment, follows: bool) -> Verdict {
        self.admit(trace, steps, now)?;
        let promised = self.bind_new_regulators();
        let (least, unachieved) = (self.horizons(|_| true), self.unachieved());
        self.start_regulators(steps, promised)?;
        let timed = |callback: &&Callback| match callback.envelope() {
            Some(envelope) => envelope.received_order == OrderType::Timestamp,
            None => rank(callback) > 1,
        };
        let mut receipts = BTreeMap::new();
        for step in steps {
            let batch = &step.callbacks;
            ensure!(batch.is_sorted_by_key(rank), "{}: the batch is out of order", step.federate);
            for callback in batch.iter().take_while(|callback| !timed(callback)) {
                self.observe_objects(step.federate, callback)?;
                self.observe_agreements(step.federate, callback, &unachieved)?;
                self.receive(step.federate, callback, receipts.entry(step.federate).or_default())?;
            }
        }
        // What has just arrived may have made queued messages void, and so let others go further.
        let most = self.horizons(|parcel| parcel.owed);
        for federate in Vec::from_iter(self.members.keys().copied()) {
            let step = steps.iter().find(|step| step.federate == federate);
            let batch = step.map_or(&[][..], |step| &step.callbacks);
            let receipt = receipts.entry(federate).or_default();
            self.member(federate)
                .check_untimed_mail(batch)
                .map_err(|rule| format!("{federate}: {rule}"))?;
            for callback in batch.iter().skip_while(|callback| !timed(callback)) {
                self.observe_objects(federate, callback)?;
                self.receive(federate, callback, receipt)?;
            }
            let horizons = [least[&federate], most[&federate]];
            let member = self.member(federate);
            (member.check_time(batch, receipt, horizons, now, follows))
                .and_then(|()| member.agreements.check_answered())
                .and_then(|()| step.map_or(Ok(()), |step| member.check_holdings(step)))
                .map_err(|rule| format!("{federate}: {rule}"))?;
        }
        self.check_single_owners()?;
        self.check_owed_objects()?;
        self.check_owed_synchronization()
    }

    fn admit(&mut self, trace: &Trace, steps: &[Step], now: Moment) -> Verdict {
        ensure!(steps.is_sorted_by(|a, b| a.federate < b.federate), "steps are out of order");
        for Step { federate, callbacks, .. } in steps {
            ensure!(!callbacks.is_empty(), "{federate}: stepped with an empty batch");
            if let Callback::Joined(time) = callbacks[0] {
                let due = Moment { time: trace.starts[federate], ..Moment::default() };
                ensure!(now == due && time == due.time, "{federate}: joined at the wrong moment");
                self.members
                    .insert(*federate, Member { clock: Clock::at(time), ..Member::default() });
                self.joined.push(*federate);
            }
            ensure!(self.members.contains_key(federate), "{federate}: stepped while not joined");
        }
        for (federate, start) in &trace.starts {
            ensure!(
                *start > now.time || self.joined.contains(federate),
                "{federate}: never joined"
            );
        }
        Ok(())
    }

    fn act(&mut self, trace: &Trace, step: &Step) -> Verdict {
        let federate = step.federate;
        if step.crashed {
            self.leave(federate, ResignAction::CancelThenDeleteThenDivest);
            return Ok(());
        }
        for (call, answer) in &step.calls {
            (self.check_call_on_time(federate, call, answer))
                .and_then(|()| self.check_call_on_mail(federate, call, answer))
                .and_then(|()| {
                    answer.map_or(Ok(()), |made| self.change_objects(federate, call, made))
                })
                .map_err(|rule| format!("{federate}: {rule}: {call:?}"))?;
            if answer.is_ok() {
                self.member(federate).agreements.called(call, &trace.choices);
            }
        }
        self.member(federate)
            .settle_holdings(step)
            .map_err(|rule| format!("{federate}: {rule}"))?;
        if let Some((Call::Resign(action), Ok(_))) = step.calls.last() {
            self.leave(federate, *action);
        }
        Ok(())
    }

    fn end(&mut self, trace: &Trace) -> Verdict {
        let waits = match &trace.status {
            Status::Finished => &[][..],
            Status::Pruned(_) => return Ok(()),
            Status::Failed(failure) => match &**failure {
                Failure::Deadlock(waits) => waits,
                Failure::Crash(crash) => {
                    let mut last = trace.rounds.last().into_iter().flat_map(|round| &round.steps);
                    let crashed = last.any(|step| step.crashed && step.federate == crash.federate);
                    ensure!(crashed, "the last round has no such crash: {crash:?}");
                    return Ok(());
                }
            },
        };
        let end = Moment { time: trace.until, closing: true, round: u32::MAX };
        self.deliver(trace, &[], end, true)?;
        self.check_waits(waits, end)
    }
}

/// A callback's part of the batch.
fn rank(callback: &Callback) -> u8 {
    match callback {
        Callback::TimeRegulationEnabled(_) => 2,
        Callback::TimeConstrainedEnabled(_) => 3,
        Callback::InformGalt(_) => 4,
        Callback::InformLits(_) => 5,
        Callback::TimeAdvanceGrant(_) => 6,
        _ => callback.envelope().is_some_and(|it| it.sent_order == OrderType::Timestamp).into(),
    }
}
