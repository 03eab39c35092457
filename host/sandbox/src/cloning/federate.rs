//! A running federate: its latest state, and the machine that it has for the time being.

use std::sync::{Arc, Mutex, MutexGuard};

use wasmfed_contract::{Callback, Fault, Fingerprint, Guest, Host, Scales, Snapshot, Work};

use super::{Saved, fingerprint, fleet::Hired, machine::State, no_room, sharing};

/// The lock lets another federate park this one. A panic poisons it, which ends the federate.
pub(super) struct Federate(Arc<Mutex<Seat>>);

pub(super) struct Seat {
    /// The latest state that was captured, whose pages the next one will share.
    last: Saved,
    /// Hired for a step, so on the thread that takes it, and never for a clone that has none.
    hired: Option<Hired>,
    /// Whether the machine has moved on from `last`.
    stepped: bool,
    borrowed: sharing::Usage,
    /// Why it cannot go on.
    fault: Option<Box<Fault>>,
}

impl Federate {
    pub fn new(last: Saved) -> Self {
        Self(Arc::new(Mutex::new(Seat {
            last,
            hired: None,
            stepped: false,
            borrowed: sharing::Usage::default(),
            fault: None,
        })))
    }

    #[inline(always)]
    fn seat(&self) -> Result<MutexGuard<'_, Seat>, Fault> {
        let seat = self.0.lock().map_err(|_| failed_before())?;
        match &seat.fault {
            None => Ok(seat),
            Some(fault) => Err(Fault::clone(fault)),
        }
    }

    /// After a step on a machine that it has only borrowed, hands that on or keeps it.
    #[inline(never)]
    fn settle(&self, seat: &mut Seat, work: Work) {
        seat.borrowed.add(work);
        let Some(mut hired) = seat.hired.take() else { return };
        let last = &mut seat.last;
        last.patch = None;
        match sharing::leave(&last.program, &mut hired.machine, &last.state, seat.borrowed) {
            Some((state, patch)) => {
                (last.state, last.patch) = (state, Some(patch.into()));
                seat.stepped = false;
                last.program.fleet.give_back(hired);
            }
            None => last.program.fleet.enrol(&self.0, seat.hired.insert(hired)),
        }
    }
}

#[cold]
fn failed_before() -> Fault {
    Fault::new("the federate has failed before")
}

impl Guest for Federate {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        let seat = &mut *self.seat()?;
        if seat.hired.is_none() {
            seat.hire()?;
        }
        let Saved { program, limits, .. } = &seat.last;
        let hired = seat.hired.as_mut().expect("it has a machine by now");
        seat.stepped = true;
        let stepped = hired.machine.step(&program.blueprint, *limits, host, callbacks);
        let is_kept = hired.is_kept();
        let work = stepped.inspect_err(|_| seat.fail(failed_before()))?;
        if !is_kept {
            self.settle(seat, work);
        }
        Ok(work)
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        let mut seat = self.seat()?;
        if !seat.has_small_patch() {
            let state = seat.capture()?;
            seat.keep(state);
        }
        Ok(Arc::new(seat.last.clone()))
    }

    fn fingerprint(&mut self, approximate: bool) -> Result<Fingerprint, Fault> {
        let mut seat = self.seat()?;
        let state = seat.capture()?;
        let Saved { program, limits, .. } = &seat.last;
        let (hash, work) = fingerprint::of_canonical_form(program, &state, *limits, approximate)?;
        if let Some(hash) = hash {
            return Ok(Fingerprint { hash, work });
        }
        let of_bytes = fingerprint::of_bytes(&state);
        // Its pages now know their hashes, which is worth the room that they take.
        if !seat.has_small_patch() {
            seat.keep(state);
        }
        Ok(Fingerprint { work: Work(work.0.saturating_add(of_bytes.work.0)), ..of_bytes })
    }

    fn prepare(&mut self) {
        if let Ok(mut seat) = self.seat()
            && seat.hired.is_none()
        {
            _ = seat.hire();
        }
    }

    fn weigh(&self, scales: &mut Scales) {
        let Ok(seat) = self.seat() else { return };
        seat.last.weigh(scales);
        let blueprint = &seat.last.program.blueprint;
        scales.running += seat.hired.as_ref().map_or(0, |it| it.machine.written(blueprint));
    }
}

impl Drop for Federate {
    fn drop(&mut self) {
        if let Ok(mut seat) = self.0.lock()
            && let Some(hired) = seat.hired.take()
        {
            seat.last.program.fleet.give_back(hired);
        }
    }
}

impl Seat {
    /// Gives up the machine, if it has one.
    pub fn park(&mut self) -> Option<Hired> {
        let state = self.capture().ok()?;
        self.keep(state);
        self.hired.take()
    }

    #[inline(never)]
    fn hire(&mut self) -> Result<(), Fault> {
        let Saved { program, limits, state, patch } = &self.last;
        self.hired = Some(program.hire(state, patch.as_deref(), *limits)?);
        Ok(())
    }

    /// A larger patch is better turned into pages, which the federate's clones can share.
    fn has_small_patch(&self) -> bool {
        self.last.patch.as_ref().is_some_and(|patch| patch.bytes() <= 64 << 10)
    }

    fn capture(&mut self) -> Result<Arc<State>, Fault> {
        let Saved { program, state, .. } = &self.last;
        let Some(hired) = self.hired.as_mut().filter(|_| self.stepped) else {
            return Ok(self.last.whole());
        };
        let captured = hired.machine.capture(&program.blueprint, state);
        captured.map(Arc::new).map_err(no_room).inspect_err(|fault| self.fail(fault.clone()))
    }

    fn keep(&mut self, present: Arc<State>) {
        (self.last.state, self.last.patch, self.stepped) = (present, None, false);
    }

    /// A machine that stopped halfway holds more than a state, so it is not used again.
    #[cold]
    fn fail(&mut self, fault: Fault) {
        (self.hired, self.fault) = (None, Some(fault.into()));
    }
}
