//! Warms one patch once, watches it cool, and leaves.

use wasmfed_sdk::prelude::*;

use crate::{Glow, Heat, grid::Place};

/// For how many units of time it takes the patch's temperature.
const READINGS: u32 = 5;

pub async fn run(mut federate: Federate) -> Result {
    Heat::publish()?;
    federate.regulate_and_constrain(1.0).await?;
    federate.advance_to(parameter("at")?).await?;

    let target = [Place::of_patch(parameter("target")?)?.region()?];
    let heated_at = federate.time() + 1.0;
    Heat { degrees: parameter("degrees")? }.send_in(&target, heated_at)?;
    federate.advance_to(heated_at).await?;

    Glow::subscribe_in(&target)?;
    let events = federate.advance_to(heated_at + f64::from(READINGS)).await?;
    let glows = events.iter().filter_map(Event::interaction::<Glow>);
    let readings: Vec<_> =
        glows.map(|glow| Ok(glow.values()?.temperature)).collect::<Result<_>>()?;
    record("peak", readings.iter().copied().max().ok_or("the patch gave off nothing")?)?;
    record("exposure", readings.iter().sum::<i32>())
}
