//! The pedestrian agents on one crosswalk. They leave the scenario at the far kerb.

use evacuation_kernel::{
    floor::{Floor, MARGIN},
    geometry::{Vector, xy},
    site::{CARRIAGEWAY, PASSAGES, PAVEMENT, UNDERPASSES},
};
use wasmfed_sdk::prelude::*;

use crate::{
    Crossing, Departure, Fate, Occupancy,
    clock::{Clock, STEP},
    ground::{Dots, region},
    place_among,
    square::census,
};

/// Nobody wants to go slower than this on a road.
const HURRY: f32 = 1.2;

struct Crosser {
    position: Vector,
    pace: f32,
}

pub async fn run(mut clock: Clock) -> Result {
    let place = UNDERPASSES + place_among(PASSAGES.len() - UNDERPASSES)?;
    let passage = PASSAGES[place];
    let here = [region(passage.crosswalk())?];
    Crossing::subscribe_in(&here)?;
    Occupancy::publish()?;
    Departure::publish()?;

    let (way, kerb) = (passage.strip(0.0, PAVEMENT + CARRIAGEWAY), passage.point(PAVEMENT, 0.0));
    let mut floor = Floor::walled(way);
    floor.set_walkable(passage.strip(0.0, PAVEMENT + CARRIAGEWAY + MARGIN), true);
    let (mut crossers, mut dots) = (Vec::<Crosser>::new(), Dots::on("crossing"));
    let mut is_occupied = false;
    loop {
        if clock.is_at_frame()? {
            dots.draw(crossers.iter().map(|it| it.position))?;
        }
        let is_idle = crossers.is_empty();
        if is_occupied == is_idle {
            is_occupied = !is_idle;
            Occupancy { passage: place as u8, is_occupied }.send_in(&here, clock.after(STEP))?;
        }

        for Crosser { position, pace } in &mut crossers {
            *position = floor.step(*position, passage.outward, *pace, || false);
        }
        let across = crossers.extract_if(.., |it| !way.contains(it.position));
        let across = across.map(|it| floor.leave(it.position)).count();
        census::report(&clock, Fate::Crosswalk, across)?;

        for arrival in clock.step(is_idle).await?.iter().filter_map(Event::interaction) {
            let Crossing { x, pace } = arrival.values()?;
            let position =
                floor.admit(xy(x, kerb.y), MARGIN).ok_or("there is no room at the kerb")?;
            crossers.push(Crosser { position, pace: pace.max(HURRY) });
        }
    }
}
