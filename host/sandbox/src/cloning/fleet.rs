//! Shares the machines of one component between any number of federates.
//!
//! A machine takes up mappings, of which a process has few. Once they have run out, a federate that
//! needs a machine takes it from another, whose state is *parked* until its next step. That one is
//! chosen at random: rounds step the same federates in the same order, so the one that stepped
//! least recently would be the very next to be needed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError, Weak};

use wasmtime::Result;

use super::{blueprint::Blueprint, federate::Seat, machine::Machine};
use crate::raw;

/// An idle machine with more memory than this is large, and not always worth keeping.
pub(super) const LARGE: u64 = 2 << 20;
/// A large machine is kept only if fewer than this many are idle.
const FEW_IDLE: usize = 32;

/// All fleets draw on the mappings of the one process.
static FLEETS: Mutex<Vec<Weak<Fleet>>> = Mutex::new(Vec::new());

#[derive(Default)]
pub(super) struct Fleet {
    roster: Mutex<Roster>,
    /// Each machine holds a copy, which counts it however it ends.
    census: Arc<()>,
    /// Likewise, each machine that a federate keeps between its steps.
    tenancies: Arc<()>,
}

#[derive(Default)]
struct Roster {
    idle: Vec<Hired>,
    /// The federates that keep a machine, and some that have ended since.
    seats: Vec<Weak<Mutex<Seat>>>,
    dice: u64,
}

/// A machine of a fleet.
pub(super) struct Hired {
    pub machine: Box<Machine>,
    _counted: Arc<()>,
    tenancy: Option<Arc<()>>,
}

impl Hired {
    /// Whether its federate keeps it between steps.
    #[inline]
    pub fn is_kept(&self) -> bool {
        self.tenancy.is_some()
    }
}

impl Fleet {
    pub fn new() -> Arc<Self> {
        let fleet = Arc::new(Self::default());
        let mut fleets = lock(&FLEETS);
        fleets.retain(|fleet| fleet.strong_count() > 0);
        fleets.push(Arc::downgrade(&fleet));
        fleet
    }

    /// A machine that holds any state.
    pub fn hire(&self, blueprint: &Blueprint) -> Result<Hired> {
        if let Some(idle) = lock(&self.roster).idle.pop() {
            return Ok(idle);
        }
        if !raw::has_room()
            && !self.shrink_a_larger_fleet()
            && let Some(vacated) = self.vacate()
        {
            return Ok(vacated);
        }
        loop {
            let error = match Machine::new(blueprint) {
                Ok(new) => {
                    return Ok(Hired {
                        machine: new.into(),
                        _counted: self.census.clone(),
                        tenancy: None,
                    });
                }
                Err(error) if raw::is_exhaustion(&error) => error,
                Err(error) => return Err(error),
            };
            if !self.shrink_a_larger_fleet() {
                return self.spare().ok_or(error);
            }
        }
    }

    /// Takes back a machine that did not stop in mid-call.
    pub fn give_back(&self, mut hired: Hired) {
        hired.tenancy = None;
        let mut roster = lock(&self.roster);
        if hired.machine.size() <= LARGE || roster.idle.len() < FEW_IDLE {
            roster.idle.push(hired);
        }
    }

    /// How many federates keep a machine.
    pub fn tenants(&self) -> usize {
        Arc::strong_count(&self.tenancies) - 1
    }

    /// Lets a federate keep its machine, until it ends or is parked.
    pub fn enrol(&self, seat: &Arc<Mutex<Seat>>, hired: &mut Hired) {
        hired.tenancy = Some(self.tenancies.clone());
        let seats = &mut lock(&self.roster).seats;
        if seats.len() == seats.capacity() {
            seats.retain(|seat| seat.strong_count() > 0);
            seats.reserve(seats.len());
        }
        seats.push(Arc::downgrade(seat));
    }

    /// Frees the mappings of one machine, if any can be spared.
    pub fn make_room(&self) -> bool {
        self.shrink_a_larger_fleet() || self.spare().is_some()
    }

    fn len(&self) -> usize {
        Arc::strong_count(&self.census) - 1
    }

    fn spare(&self) -> Option<Hired> {
        let idle = lock(&self.roster).idle.pop();
        idle.or_else(|| self.vacate())
    }

    /// Parks a federate. `None` if all that have a machine are using it.
    fn vacate(&self) -> Option<Hired> {
        let mut busy = Vec::new();
        let parked = loop {
            let Some(drawn) = lock(&self.roster).draw() else { break None };
            let Some(seat) = drawn.upgrade() else { continue };
            // Waiting could deadlock, since the caller holds a seat of its own.
            match seat.try_lock().map(|mut seat| seat.park()) {
                Ok(Some(parked)) => break Some(parked),
                Err(TryLockError::WouldBlock) => busy.push(drawn),
                Ok(None) | Err(TryLockError::Poisoned(_)) => {}
            }
        };
        lock(&self.roster).seats.append(&mut busy);
        parked.map(|parked| Hired { tenancy: None, ..parked })
    }

    /// Frees the mappings of one machine, unless no other fleet has more than this one.
    fn shrink_a_larger_fleet(&self) -> bool {
        let fleets: Vec<_> = lock(&FLEETS).iter().filter_map(Weak::upgrade).collect();
        let largest = fleets.iter().max_by_key(|fleet| fleet.len());
        largest.is_some_and(|other| other.len() > self.len() + 1 && other.spare().is_some())
    }
}

impl Roster {
    /// Takes a seat off the list, at random.
    fn draw(&mut self) -> Option<Weak<Mutex<Seat>>> {
        // Knuth's linear congruential generator.
        self.dice = self.dice.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let place = ((self.dice >> 32) as usize).checked_rem(self.seats.len())?;
        Some(self.seats.swap_remove(place))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
