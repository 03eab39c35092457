//! The boats. They take servings that the chefs offer, and carry them round the canal until a diner
//! asks for them or they go stale.

use std::collections::BTreeMap;

use wasmfed_sdk::prelude::*;

use crate::{BERTHS, Place, Serving, next_second, open};

/// All boats move on by a berth this often.
const SECONDS_PER_BERTH: f64 = 3.0;
const BERTHS_PER_BOAT: usize = 2;

struct Boat {
    position: i32,
    cargo: Option<Cargo>,
}

struct Cargo {
    serving: Object<Serving>,
    made: f64,
    /// Whether the boat owns it. A hand-over takes a few seconds in either direction.
    is_aboard: bool,
}

pub async fn run(federate: &mut Federate) -> Result {
    Serving::publish()?;
    Serving::subscribe()?;
    open(federate).await?;

    let berths = (0..BERTHS).step_by(BERTHS_PER_BOAT);
    let mut boats: Vec<_> = berths.map(|position| Boat { position, cargo: None }).collect();
    let mut on_counter = BTreeMap::new();
    let (mut loaded, mut handed_over, mut wasted) = (0, 0, 0);
    while let Some(events) = next_second(federate).await? {
        for event in events {
            let Some(serving) = event.object::<Serving>() else { continue };
            if let Some(update) = event.reflection::<Serving>() {
                let state = update.values()?;
                if state.place == Place::Counter {
                    on_counter.insert(serving, state);
                }
            }
            let mut holds = boats.iter_mut().map(|boat| &mut boat.cargo);
            let hold =
                holds.find(|hold| hold.as_ref().is_some_and(|cargo| cargo.serving == serving));
            let Some(hold) = hold else { continue };
            match (event.callback(), &mut *hold) {
                (Callback::AttributeOwnershipAcquisitionNotification(_), Some(cargo)) => {
                    cargo.is_aboard = true;
                    loaded += 1;
                }
                (Callback::RequestAttributeOwnershipRelease(_), Some(cargo)) => {
                    serving.divest_if_wanted(Serving::all())?;
                    cargo.is_aboard = false;
                }
                (Callback::AttributeOwnershipDivestitureNotification(_), _) => {
                    *hold = None;
                    handed_over += 1;
                }
                _ => {}
            }
        }

        let now = federate.time();
        if now % SECONDS_PER_BERTH == 0.0 {
            for boat in &mut boats {
                boat.position = (boat.position + 1) % BERTHS;
                wasted += i32::from(boat.call_at_berth(now, &mut on_counter)?);
            }
        }
        record("loaded", loaded)?;
        record("handed_over", handed_over)?;
        record("wasted", wasted)?;
    }
    Ok(())
}

impl Boat {
    /// Takes on a serving or shows where its own is. Returns whether that one was thrown away.
    fn call_at_berth(
        &mut self,
        now: f64,
        on_counter: &mut BTreeMap<Object<Serving>, Serving>,
    ) -> Result<bool> {
        let position = self.position;
        match self.cargo {
            None => {
                let mut waiting = on_counter.extract_if(.., |_, state| state.position == position);
                if let Some((serving, Serving { made, .. })) = waiting.next() {
                    serving.acquire(Serving::all())?;
                    self.cargo = Some(Cargo { serving, made, is_aboard: false });
                }
            }
            Some(Cargo { serving, made, is_aboard: true }) => {
                if now - made > parameter("freshness")? {
                    serving.update(&Serving { place: Place::Bin, position, made }, now + 1.0)?;
                    serving.delete(now + 1.0)?;
                    self.cargo = None;
                    return Ok(true);
                }
                serving.update(&Serving { place: Place::Boat, position, made }, now + 1.0)?;
            }
            Some(_) => {}
        }
        Ok(false)
    }
}
