//! The diners. A hungry one asks for the serving that passes its seat, eats it and deletes it.

use wasmfed_sdk::prelude::*;

use crate::{BERTHS, Place, Serving, next_second, open};

struct Diner {
    seat: i32,
    state: State,
    eaten: u64,
}

#[derive(Clone, Copy)]
enum State {
    Hungry,
    Reaching { serving: Object<Serving>, made: f64 },
    Eating { serving: Object<Serving>, until: f64 },
}

pub async fn run(federate: &mut Federate) -> Result {
    Serving::publish()?;
    Serving::subscribe()?;
    open(federate).await?;

    let seats = (BERTHS / 2..BERTHS).cycle().take(parameter("diners")?);
    let mut diners: Vec<_> =
        seats.map(|seat| Diner { seat, state: State::Hungry, eaten: 0 }).collect();
    let (mut served, mut hungry_seconds) = (0, 0);
    while let Some(events) = next_second(federate).await? {
        let now = federate.time();
        for event in events {
            let Some(serving) = event.object::<Serving>() else { continue };
            let reaching = (0..).zip(&mut diners).find_map(|(number, diner)| match diner.state {
                State::Reaching { serving: wanted, made } if wanted == serving => {
                    Some((number, diner, made))
                }
                _ => None,
            });
            match (event.callback(), reaching) {
                (
                    Callback::AttributeOwnershipAcquisitionNotification(_),
                    Some((number, diner, made)),
                ) => {
                    let on_table = Serving { place: Place::Table, position: diner.seat, made };
                    serving.update(&on_table, now + 1.0)?;
                    let mean: f64 = parameter("eating_time")?;
                    let meal = Random::keyed(number, diner.eaten).gamma(4.0, mean / 4.0);
                    diner.state = State::Eating { serving, until: now + meal };
                    served += 1;
                }
                // The boat threw it away first.
                (Callback::RemoveObjectInstance(_), Some((_, diner, _))) => {
                    diner.state = State::Hungry
                }
                (_, None) => reach_if_passing(&event, serving, &mut diners)?,
                _ => {}
            }
        }

        for diner in &mut diners {
            match diner.state {
                State::Eating { serving, until } if until <= now => {
                    serving.delete(now + 1.0)?;
                    diner.state = State::Hungry;
                    diner.eaten += 1;
                }
                State::Eating { .. } => {}
                State::Hungry | State::Reaching { .. } => hungry_seconds += 1,
            }
        }
        record("served", served)?;
        record("hungry_seconds", hungry_seconds)?;
    }
    Ok(())
}

fn reach_if_passing(event: &Event, serving: Object<Serving>, diners: &mut [Diner]) -> Result {
    let Some(update) = event.reflection::<Serving>() else { return Ok(()) };
    let Serving { place: Place::Boat, position, made } = update.values()? else { return Ok(()) };
    let is_near =
        |diner: &&mut Diner| diner.seat == position && matches!(diner.state, State::Hungry);
    if let Some(diner) = diners.iter_mut().find(is_near) {
        serving.acquire(Serving::all())?;
        diner.state = State::Reaching { serving, made };
    }
    Ok(())
}
