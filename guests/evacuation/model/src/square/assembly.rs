//! The assembly area, where the crowd is a continuum. It stands still until the ceremony ends.

use evacuation_kernel::{
    continuum::{CAPACITY, CELL, COLUMNS, Continuum},
    site::{ASSEMBLY, GATES, RESTRICTED, SQUARE},
};
use wasmfed_sdk::prelude::*;

use crate::{
    Dismissal, Inflow, Outflow, bounded,
    clock::{Clock, RECORDS, SECOND, STEP, duration},
    ground::{outline, point, region},
};

pub async fn run(mut clock: Clock) -> Result {
    Dismissal::publish()?;
    Outflow::publish()?;
    Inflow::subscribe()?;
    let mouths = GATES.iter().map(|gate| region(gate.strip(0.0, 1.0)));
    let mouths: Vec<_> = mouths.collect::<Result<_>>()?;
    RESTRICTED.into_iter().chain([SQUARE]).try_for_each(|area| outline("site", area))?;

    let people = bounded("people", 1..=CAPACITY)?;
    let mut crowd = Continuum::new(people);
    draw(&crowd)?;
    record("people", people)?;
    clock.advance_to(duration("ceremony")?).await?;
    Dismissal { people: people as i32 }.send(clock.after(STEP))?;

    let (mut returned, mut drawn) = (0, people);
    loop {
        let people = crowd.people();
        if clock.is_at_frame()? && people + drawn > 0 {
            draw(&crowd)?;
            drawn = people;
        }
        if clock.is_at(RECORDS) {
            record("people", people)?;
            record("returned", returned)?;
        }
        let leaving = if people > 0 { crowd.step() } else { Default::default() };
        for (gate, people) in (0..).zip(leaving).filter(|&(_, people)| people > 0) {
            let mouth = mouths[usize::from(gate)];
            Outflow { gate, people: people as i32 }.send_in(&[mouth], clock.after(SECOND))?;
        }
        let events = clock.advance_to(clock.next(SECOND)).await?;
        for inflow in events.iter().filter_map(Event::interaction::<Inflow>) {
            crowd.join(inflow.values()?.gate.into());
            returned += 1;
        }
    }
}

fn draw(crowd: &Continuum) -> Result {
    let densities = Vec::from_iter(crowd.densities());
    map::grid("crowd", point(ASSEMBLY.low), CELL.into(), COLUMNS as u32, &densities)
}
