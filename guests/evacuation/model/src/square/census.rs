//! Counts those who have left, and how long they took from the end of the ceremony.

use wasmfed_sdk::prelude::*;

use crate::{
    Departure, Dismissal, Fate,
    clock::{Clock, PAVEMENT_TIME, RECORDS, STEP, Tick, seconds, ticks},
};

const FATES: [(Fate, &str); 3] = [
    (Fate::Underpass, "by_underpass"),
    (Fate::Crosswalk, "by_crosswalk"),
    (Fate::Fire, "perished"),
];

/// Tells the census of those who are gone by the next step, if any are.
pub fn report(clock: &Clock, fate: Fate, people: usize) -> Result {
    if people > 0 {
        Departure { fate, people: people as i32 }.send(clock.after(STEP + PAVEMENT_TIME))?;
    }
    Ok(())
}

pub async fn run(mut clock: Clock) -> Result {
    Dismissal::subscribe()?;
    Departure::subscribe()?;
    let events = clock.federate.next_message(f64::INFINITY).await?;
    let Some(dismissal) = events.iter().find_map(Event::interaction) else { return Ok(()) };
    let Dismissal { people } = dismissal.values()?;
    clock.now = ticks(clock.federate.time());
    let start = clock.now - STEP;
    let minutes = |tick: Tick| seconds(tick.saturating_sub(start + PAVEMENT_TIME)) / 60.0;

    let (mut gone, mut remaining) = ([0; FATES.len()], people);
    let (mut minutes_spent, mut last_out) = (0.0, 0.0);
    while remaining > 0 {
        let events = clock.advance_to(clock.next(RECORDS)).await?;
        for departure in events.iter().filter_map(Event::interaction) {
            let Departure { fate, people } = departure.values()?;
            last_out = minutes(departure.envelope().time.map_or(clock.now, ticks));
            minutes_spent += last_out * f64::from(people);
            gone[fate as usize] += people;
            remaining -= people;
        }
        FATES.iter().try_for_each(|&(fate, metric)| record(metric, gone[fate as usize]))?;
        record("remaining", remaining)?;
        record("last_out", last_out)?;
        // Those who remain count with their time so far.
        let so_far = minutes(clock.now) * f64::from(remaining);
        record("mean_time", (minutes_spent + so_far) / f64::from(people))?;
    }
    Ok(())
}
