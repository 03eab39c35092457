//! The traffic lights, which all change together. Vehicles have the first minute.

use wasmfed_sdk::prelude::*;

use crate::{
    Barrier, Signal, bounded,
    clock::{Clock, PAVEMENT_TIME, SECOND, Tick, seconds},
};

/// The vehicles' turn, which ends with amber.
const VEHICLES: Tick = 60 * SECOND;
const AMBER: Tick = 6 * SECOND;
/// At the end of the pedestrians' turn, nobody sets out for so long.
const CLEARANCE: Tick = 20 * SECOND;
/// A barrier moves a walk over the pavement early, and word of it takes as long again.
const NOTICE: Tick = 2 * PAVEMENT_TIME;

pub async fn run(mut clock: Clock) -> Result {
    Signal::publish()?;
    Barrier::publish()?;
    let mut start = VEHICLES;
    loop {
        clock.advance_to(start - NOTICE).await?;
        Signal { is_green: false }.send(seconds(start - AMBER))?;
        Barrier { is_open: true }.send(seconds(start - PAVEMENT_TIME))?;

        clock.advance_to(start).await?;
        let end = start + bounded("green", 30..=120)? * SECOND;
        Barrier { is_open: false }.send(seconds(end - CLEARANCE - PAVEMENT_TIME))?;
        Signal { is_green: true }.send(seconds(end))?;
        start = end + VEHICLES;
    }
}
