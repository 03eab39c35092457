//! The vehicles on one road. They stop for the lights, and for anybody who is still crossing.

use std::array;

use evacuation_kernel::{
    lane::{self, Lane},
    site::{LANES, PASSAGES, ROADS},
};
use wasmfed_sdk::prelude::*;

use crate::{
    Occupancy, Signal, bounded,
    clock::{Clock, RECORDS, SECOND, seconds},
    ground::{Dots, outline, region},
    place_among,
};

const HOUR: f64 = 3600.0;

pub async fn run(mut clock: Clock) -> Result {
    let road = ROADS[place_among(ROADS.len())?];
    Signal::subscribe()?;
    Occupancy::subscribe_in(&[region(road.area())?])?;
    outline("site", road.area())?;
    road.passages.iter().try_for_each(|&it| outline("site", PASSAGES[it].crosswalk()))?;

    let (mut lanes, mut dots) =
        (array::from_fn::<_, LANES, _>(|_| Lane::default()), Dots::on("vehicles"));
    let (mut is_green, mut is_occupied) = (true, [false; PASSAGES.len()]);
    loop {
        if clock.is_at_frame()? {
            let fronts = (0..LANES).flat_map(|it| lanes[it].fronts().map(move |front| (it, front)));
            dots.draw(fronts.map(|(lane, front)| road.point(lane, front as f32)))?;
        }
        if clock.is_at(RECORDS) {
            record("passed", lanes.iter().map(|it| it.passed).sum::<u32>())?;
            record("time_lost", lanes.iter().map(|it| it.time_lost).sum::<f64>() / HOUR)?;
        }
        if clock.is_at(SECOND) {
            let chance = f64::from(bounded("traffic", 0..=HOUR as u32)?) / HOUR;
            lanes.iter_mut().filter(|_| Random::stream().chance(chance)).for_each(Lane::arrive);
        }

        let barred = road.passages.into_iter().filter(|&it| !is_green || is_occupied[it]);
        let stop_lines = Vec::from_iter(barred.map(|it| f64::from(road.stop_line(it))));
        // Until news comes nothing changes for the vehicles, so their steps need no grants.
        let (since, events) = (clock.now, clock.wait(SECOND).await?);
        for _ in 0..(seconds(clock.now - since) / lane::STEP).round() as u32 {
            lanes.iter_mut().for_each(|lane| lane.step(&stop_lines));
        }

        for event in events {
            if let Some(signal) = event.interaction::<Signal>() {
                is_green = signal.values()?.is_green;
            } else if let Some(occupancy) = event.interaction::<Occupancy>() {
                let occupancy = occupancy.values()?;
                is_occupied[usize::from(occupancy.passage)] = occupancy.is_occupied;
            }
        }
    }
}
