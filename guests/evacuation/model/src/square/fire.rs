//! A fire that breaks out once. Only the partitions that can see it are told.

use evacuation_kernel::{geometry::Rectangle, site::FIRE};
use wasmfed_sdk::prelude::*;

use crate::{
    Danger,
    clock::{Clock, SECOND, duration},
    ground::{Dots, region},
};

/// People flee from this ground, and then go round it.
pub const UNSAFE: Rectangle = Rectangle::around(FIRE, 30.0);
/// From so far away they see it, and plan for it.
const SEEN_FROM: f32 = 60.0;

pub async fn run(mut clock: Clock) -> Result {
    Danger::publish()?;
    let (in_sight, mut mark) = ([region(UNSAFE.grown(SEEN_FROM))?], Dots::on("fire"));
    let start = duration("at")?.max(SECOND);
    let end = start + duration("lasts")?.max(SECOND);
    for (tick, burns) in [(start, true), (end, false)] {
        clock.advance_to(tick - SECOND).await?;
        let lethal_radius = parameter::<f64>("lethal_radius")? as f32;
        Danger { burns, lethal_radius }.send_in(&in_sight, clock.after(SECOND))?;
        clock.advance_to(tick).await?;
        mark.draw(burns.then_some(FIRE).into_iter())?;
    }
    Ok(())
}
