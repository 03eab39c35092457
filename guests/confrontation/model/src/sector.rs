//! Moves the agents in one strip of the street, and trades those at its borders in every frame.

use confrontation_kernel::{Behaviour::*, Cordon, Kernel, Sector, Side, Street};
use wasmfed_sdk::prelude::*;

use crate::{Border, Line, Tally, wire::on_map};

pub async fn run(mut federate: Federate, street: Street) -> Result {
    let index = rti::get_identity().index as usize;
    let count = rti::get_federates_of_type("sector").len();
    let mut sector = Sector::new(street, index, count)?;
    let mut neighbours = Vec::new();
    if index > 0 {
        neighbours.push((Side::Below, region(index - 1)?));
    }
    if index + 1 < count {
        neighbours.push((Side::Above, region(index + 1)?));
    }
    Border::publish()?;
    Tally::publish()?;
    Border::subscribe_in(&region(index)?)?;
    Line::subscribe()?;

    let mut cordon = Cordon::default();
    for frame in street.frames() {
        if frame % street.frames_in_unit() == 0 {
            draw(&sector)?;
        }
        sector.advance(if parameter("simd")? { Kernel::Simd } else { Kernel::Scalar }, &cordon);

        let next = Street::seconds_at(frame + 1);
        for (side, region) in &neighbours {
            let agents = sector.border(*side).map(Into::into).collect();
            Border { agents }.send_in(region, next)?;
        }
        if (frame + 1) % street.frames_in_unit() == 0 {
            Tally::from(sector.census()).send(next)?;
        }
        for event in federate.advance_to(next).await? {
            if let Some(border) = event.interaction::<Border>() {
                border.values()?.agents.into_iter().for_each(|agent| sector.admit(agent.into()));
            } else if let Some(line) = event.interaction::<Line>() {
                cordon = line.values()?.into();
            }
        }
    }
    Ok(())
}

fn region(index: usize) -> Result<[Region; 1]> {
    Ok([Region::new(&[(Dimension::named("Sector")?, index as u64..index as u64 + 1)])?])
}

/// A layer for each behaviour. Of a large crowd it draws the same few all along.
fn draw(sector: &Sector) -> Result {
    let mapped: u32 = parameter("mapped")?;
    let agents = Vec::from_iter(sector.members().filter(|agent| agent.id < mapped));
    // The commonest come first, since the map's first colours are the easiest to tell apart.
    for behaviour in [Following, Confrontation, Retreat, Avoiding, Adjusting] {
        let alike = agents.iter().filter(|agent| agent.behaviour == behaviour);
        map::positions(behaviour.name(), alike.map(|agent| on_map(agent.place)), &[])?;
    }
    Ok(())
}
