//! Adds up the sectors' counts in each unit of time, and records the crowd's metrics.

use confrontation_kernel::{Behaviour, Census, Street};
use wasmfed_sdk::prelude::*;

use crate::Tally;

pub async fn run(mut federate: Federate, street: Street) -> Result {
    Tally::subscribe()?;
    draw(&street)?;
    let mut total_entropy = 0.0;
    let ends = street.frames().map(|frame| frame + 1);
    for frame in ends.filter(|frame| frame % street.frames_in_unit() == 0) {
        let mut census = Census::default();
        for event in federate.advance_to(Street::seconds_at(frame)).await? {
            if let Some(tally) = event.interaction::<Tally>() {
                census += tally.values()?.into();
            }
        }
        total_entropy += census.entropy();
        record("entropy", census.entropy())?;
        record("mean_entropy", total_entropy / street.units_at(frame))?;
        record("panic", census.mean_panic())?;
        for (behaviour, count) in Behaviour::ALL.into_iter().zip(census.behaviours) {
            record(behaviour.name(), f64::from(count) / f64::from(street.people()))?;
        }
        record("entered", census.entered)?;
        record("left", census.left)?;
        if parameter("checksum")? {
            record("checksum", census.checksum)?;
        }
    }
    Ok(())
}

/// The walls on either side of the entrance.
fn draw(street: &Street) -> Result {
    let (size, middle, door) = (street.size(), street.entrance().y, street.doorway());
    for (wall, post) in [(0.0, middle - door), (size.y, middle + door)] {
        let corners = [(0.0, wall), (size.x, wall), (size.x, post)];
        map::outline("street", corners.map(|(x, y)| (f64::from(x), f64::from(y))))?;
    }
    Ok(())
}
