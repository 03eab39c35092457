//! A patch of ground. The sun warms it, and it loses heat to its neighbours and the air.

use wasmfed_sdk::prelude::*;

use crate::{Glow, Heat, grid::Place};

/// In a unit of time a patch's heat is cut into so many shares. It keeps some, each of its four
/// neighbours gets one, and the air takes the other half.
const SHARES: i32 = 16;
const SHARES_KEPT: i32 = 4;

pub async fn run(mut federate: Federate) -> Result {
    let place = Place::of_patch(rti::get_identity().index)?;
    let here = [place.region()?];
    Glow::publish()?;
    Glow::subscribe_in(&place.cross()?)?;
    Heat::subscribe_in(&here)?;
    federate.regulate_and_constrain(1.0).await?;

    let mapped = parameter("map_from")?..=parameter::<f64>("map_until")?;
    let mut temperature = 0;
    loop {
        let next = federate.time() + 1.0;
        Glow { temperature }.send_in(&here, next)?;
        let events = federate.with_state(&temperature).advance_to(next).await?;

        let (mut shares, mut gain) = (SHARES_KEPT * temperature, sunshine()?);
        for event in events {
            if let Some(glow) = event.interaction::<Glow>() {
                shares += glow.values()?.temperature;
            } else if let Some(heat) = event.interaction::<Heat>() {
                gain += heat.values()?.degrees;
            }
        }
        // Whole degrees, so that a difference between two scenarios ends at exactly 0.
        temperature = shares / SHARES + gain;
        if mapped.contains(&next) {
            place.draw(temperature)?;
        }
    }
}

/// One draw at each time, whatever the scenario, so the stream never shifts.
fn sunshine() -> Result<i32> {
    Ok(Random::stream().below(parameter::<u32>("sun")? + 1) as i32)
}
