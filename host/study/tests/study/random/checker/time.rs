//! The rules for grants, GALT and deadlock.

use std::collections::BTreeMap;

use wasmfed_contract::ExceptionKind;
use wasmfed_study::{Awaited, Wait};

use super::{
    Member, Moment, Verdict, World,
    clock::{Bound, Switch},
    delivery::{Parcel, Receipt},
};
use crate::{
    harness::*,
    random::{
        call::{Call, Request},
        trace::{Round, Step},
    },
};

/// What can still reach a federate in timestamp order.
#[derive(Clone, Copy)]
pub struct Horizon {
    galt: Option<Bound>,
    queued: f64,
}

impl Horizon {
    fn bound(self) -> Bound {
        self.galt.unwrap_or(Bound::NEVER)
    }
}

impl World {
    /// Every member's horizon, if these are the parcels that will arrive.
    pub fn horizons(&self, arrives: fn(&Parcel) -> bool) -> BTreeMap<u32, Horizon> {
        let start = |member: &Member| Horizon { galt: None, queued: member.next_message(arrives) };
        let mut horizons: BTreeMap<_, _> =
            self.members.iter().map(|(f, it)| (*f, start(it))).collect();
        // Each pass follows chains of wakings one federate further.
        for _ in 0..=self.members.len() {
            let regulators =
                self.members.iter().filter(|(_, it)| it.clock.regulation != Switch::Off);
            let promises = Vec::from_iter(regulators.map(|(federate, member)| {
                let horizon = horizons[federate];
                (federate, member.clock.promise(horizon.bound().min(Bound::at(horizon.queued))))
            }));
            for (federate, horizon) in &mut horizons {
                let others = promises.iter().filter(|(other, _)| *other != federate);
                horizon.galt = others.map(|(_, promise)| *promise).reduce(Bound::min);
            }
        }
        horizons
    }

    pub fn moment_of(&self, round: &Round, last: Option<Moment>) -> Result<Moment, String> {
        let Some(last) = last else { return Ok(Moment::default()) };
        if round.follows {
            return Ok(Moment { round: last.round + 1, ..last });
        }
        let step = &round.steps[0];
        let request = self.members.get(&step.federate).and_then(|member| member.clock.request);
        let moment = match (&step.callbacks[..], request) {
            ([Callback::Joined(time), ..], _) => Moment { time: *time, ..Moment::default() },
            ([batch @ .., Callback::TimeAdvanceGrant(_)], Some((request, time))) => {
                let envelopes = batch.iter().filter_map(Callback::envelope);
                let ordered = envelopes.filter(|it| it.received_order == OrderType::Timestamp);
                due(request, time, ordered.filter_map(|it| it.time).fold(f64::INFINITY, f64::min))
            }
            _ => return Err("a phase starts with neither a join nor a requested grant".into()),
        };
        ensure!(moment > last, "a grant for {moment} comes late");
        Ok(moment)
    }

    /// Binds each new regulator to the strongest promise made to a constrained federate.
    pub fn bind_new_regulators(&mut self) -> Bound {
        let clocks = self.members.values().map(|member| &member.clock);
        let promises = clocks.filter(|clock| clock.constrained()).map(|clock| clock.now);
        let promised = promises.fold(Bound::default(), Bound::max);
        for Member { clock, .. } in self.members.values_mut() {
            if clock.regulation == Switch::Pending {
                clock.floor = clock.floor.max(promised);
            }
        }
        promised
    }

    /// Moves each new regulator to the earliest time from which it keeps that promise.
    pub fn start_regulators(&mut self, steps: &[Step], promised: Bound) -> Verdict {
        for Step { federate, callbacks, .. } in steps {
            let clock = &mut self.member(*federate).clock;
            for callback in callbacks {
                let Callback::TimeRegulationEnabled(time) = *callback else { continue };
                // No time is the first after a closed one, so the least step beyond it will do.
                let earliest = clock.now.time.max(promised.time - clock.lookahead);
                let least_step = (0.0..1e-9).contains(&(time - earliest));
                let kept = clock.lookahead == 0.0 || promised.admits(time + clock.lookahead);
                ensure!(least_step && kept, "{federate}: regulates from {earliest}");
                let closed = promised.strict && time == promised.time && clock.lookahead == 0.0;
                clock.move_to(Bound { time, strict: closed });
            }
        }
        Ok(())
    }

    pub fn check_call_on_time(
        &mut self,
        federate: u32,
        call: &Call,
        answer: &Result<Option<u64>, ExceptionKind>,
    ) -> Verdict {
        let clock = &mut self.member(federate).clock;
        let idle = clock.request.is_none();
        let allowed = match *call {
            Call::Regulate(_) => idle && clock.regulation == Switch::Off,
            Call::Constrain => idle && clock.constraint == Switch::Off,
            Call::StopRegulating => clock.regulation == Switch::On,
            Call::StopConstraint => clock.constraint == Switch::On,
            Call::Lookahead(_) => idle && clock.regulation == Switch::On,
            Call::Asynchronous(on) => clock.asynchronous != on,
            Call::Advance(..) => {
                idle && ![clock.regulation, clock.constraint].contains(&Switch::Pending)
            }
            Call::QueryGalt | Call::QueryLits => true,
            _ => return Ok(()),
        };
        ensure!(answer.is_ok() == allowed, "wrongly accepted or refused");
        match *call {
            _ if !allowed => {}
            Call::Regulate(lookahead) => {
                (clock.regulation, clock.lookahead) = (Switch::Pending, lookahead);
                clock.floor = Bound::default();
                clock.raise_floor();
            }
            Call::Lookahead(lookahead) => {
                clock.lookahead = lookahead;
                clock.raise_floor();
            }
            Call::Constrain => clock.constraint = Switch::Pending,
            Call::StopRegulating => clock.regulation = Switch::Off,
            Call::StopConstraint => clock.constraint = Switch::Off,
            Call::Asynchronous(on) => clock.asynchronous = on,
            Call::Advance(request, time) => clock.request = Some((request, time)),
            Call::QueryGalt => clock.asked_galt = true,
            _ => clock.asked_lits = true,
        }
        Ok(())
    }

    /// The waits reported must be real, and all that there are.
    pub fn check_waits(&self, waits: &[Wait], end: Moment) -> Verdict {
        for (federate, member) in &self.members {
            let reported = |is: fn(&Awaited) -> bool| {
                waits.iter().any(|wait| wait.federate == *federate && is(&wait.awaited))
            };
            let overdue = |arrives| member.due(arrives).is_some_and(|due| due <= end);
            let for_grant = reported(|it| matches!(it, Awaited::Grant(_)));
            ensure!(for_grant || !overdue(|it| it.owed), "{federate}: its wait is not reported");
            ensure!(!for_grant || overdue(|_| true), "{federate}: reported, but no grant is due");
            ensure!(
                reported(|it| *it == Awaited::Constraint)
                    == (member.clock.constraint == Switch::Pending),
                "{federate}: its wait for constraint is misreported"
            );
        }
        for wait in waits {
            ensure!(!wait.on.is_empty(), "a federate waits for nobody: {wait:?}");
            let members =
                wait.on.iter().all(|it| *it != wait.federate && self.members.contains_key(it));
            ensure!(members, "a federate waits for one that cannot hold it back: {wait:?}");
        }
        Ok(())
    }
}

/// The moment before which a request is not granted.
fn due(request: Request, time: f64, message: f64) -> Moment {
    let time = if request.wakes() { time.min(message) } else { time };
    Moment { time, closing: request.closes(), round: 0 }
}

impl Member {
    fn next_message(&self, arrives: fn(&Parcel) -> bool) -> f64 {
        let parcels =
            self.queue.iter().filter(|it| self.clock.constraint != Switch::Off && arrives(it));
        parcels.filter_map(Parcel::ordered_time).fold(f64::INFINITY, f64::min)
    }

    fn due(&self, arrives: fn(&Parcel) -> bool) -> Option<Moment> {
        self.clock.request.map(|(request, time)| due(request, time, self.next_message(arrives)))
    }

    fn may_be_granted(&self, request: Request, time: f64, horizon: Horizon) -> bool {
        let grant = Bound { time, strict: request.closes() };
        !self.clock.constrained() || request == Request::Fqr || grant <= horizon.bound()
    }

    /// Checks the answers about time in a batch. The true horizon lies between the two given.
    pub fn check_time(
        &mut self,
        batch: &[Callback],
        receipt: &Receipt,
        [least, most]: [Horizon; 2],
        now: Moment,
        follows: bool,
    ) -> Verdict {
        let mut advanced = false;
        let (mut asked_galt, mut asked_lits) = (self.clock.asked_galt, self.clock.asked_lits);
        for callback in batch {
            match *callback {
                Callback::TimeRegulationEnabled(time) => {
                    ensure!(
                        self.clock.regulation == Switch::Pending,
                        "regulation was not asked for"
                    );

                    ensure!(receipt.ordered.iter().all(|it| *it <= time), "a message comes early");
                    self.check_ordered_mail(Bound::at(time))?;
                    (self.clock.regulation, advanced) = (Switch::On, true);
                }
                Callback::TimeConstrainedEnabled(time) => {
                    ensure!(
                        self.clock.constraint == Switch::Pending,
                        "constraint was not asked for"
                    );
                    ensure!(time == self.clock.now.time, "constraint moved its time");
                    ensure!(time <= most.bound().time, "constrained beyond its GALT");
                    (self.clock.constraint, self.clock.sealed) = (Switch::On, Bound::at(time));
                }
                Callback::InformGalt(galt) => {
                    let [low, high] = [least, most].map(|it| it.galt.map(|galt| galt.time));
                    ensure!(self.clock.asked_galt, "GALT was not asked for");
                    ensure!((low..=high).contains(&galt), "GALT is {low:?} to {high:?}");
                    let behind = galt.is_some_and(|galt| galt < self.clock.now.time);
                    ensure!(!(behind && self.clock.constrained()), "GALT lies in its past");
                    asked_galt = false;
                }
                Callback::InformLits(lits) => {
                    let low = least.bound().time.min(least.queued);
                    let high = most.bound().time.min(self.next_message(|it| it.owed));
                    ensure!(self.clock.asked_lits, "LITS was not asked for");
                    ensure!(lits.is_some() || most.galt.is_none(), "LITS is defined");
                    ensure!(
                        (low..=high).contains(&lits.unwrap_or(f64::INFINITY)),
                        "LITS is {low} to {high}"
                    );
                    asked_lits = false;
                }
                Callback::TimeAdvanceGrant(time) => {
                    self.check_grant(time, &receipt.ordered, [least, most], now, follows)?;
                    advanced = true;
                }
                _ => {}
            }
        }
        ensure!(advanced || receipt.ordered.is_empty(), "a TSO message comes without a grant");
        ensure!(!asked_galt && !asked_lits, "an answer to a query is owed");
        (self.clock.asked_galt, self.clock.asked_lits) = (false, false);
        self.check_nothing_withheld(least, now)
    }

    fn check_grant(
        &mut self,
        grant: f64,
        messages: &[f64],
        [least, most]: [Horizon; 2],
        now: Moment,
        follows: bool,
    ) -> Verdict {
        let (request, time) = self.clock.request.take().ok_or("a grant was not asked for")?;
        let due = due(request, time, messages.first().copied().unwrap_or(f64::INFINITY));
        if request == Request::Fqr && self.clock.constrained() {
            let [low, high] = [least, most].map(|it| it.bound().time.min(due.time));
            ensure!((low..=high).contains(&grant), "the grant should be {low} to {high}");
            self.check_ordered_mail(Bound::NEVER)?;
            // Where nothing can arrive at GALT itself, others may have closed that time.
            if least.bound().time == grant && grant < now.time {
                self.clock.floor = self.clock.floor.max(least.bound());
            }
        } else {
            ensure!(grant == due.time, "the grant should be {}", due.time);
            ensure!(self.may_be_granted(request, grant, most), "granted beyond {:?}", most.bound());
            ensure!(messages.iter().all(|it| *it <= grant), "a message comes early");
            self.check_ordered_mail(Bound { time: grant, strict: true })?;
        }
        ensure!(grant >= self.clock.now.time, "granted into its past");
        ensure!(due == now || follows && due < now, "the grant belongs to {due}");
        self.clock.move_to(Bound { time: grant, strict: request.closes() });
        Ok(())
    }

    fn check_nothing_withheld(&self, least: Horizon, now: Moment) -> Verdict {
        let clock = &self.clock;
        ensure!(clock.regulation != Switch::Pending, "regulation is owed");
        let constrainable = clock.now.time <= least.bound().time;
        ensure!(clock.constraint != Switch::Pending || !constrainable, "constraint is owed");
        if let (Some((request, _)), Some(due)) = (clock.request, self.due(|it| it.owed)) {
            let owed = due <= now && self.may_be_granted(request, due.time, least);
            ensure!(!owed, "a grant of {} is owed", due.time);
        }
        Ok(())
    }
}
