//! Owns a ship, subscribes to everything, and prints what it can read of each event.

use wasmfed_sdk::prelude::*;

use crate::{Buoy, END, Hail, Mayday, Ship, Vehicle, region};

pub async fn run(mut federate: Federate) -> Result {
    let near = [region(0..10)?];
    Ship::publish()?;
    Ship::subscribe()?;
    Buoy::subscribe_in(&[Buoy::LIT], &near)?;
    Hail::subscribe_in(&near)?;
    Hail::subscribe_directed::<Vehicle>()?;
    Mayday::subscribe()?;
    let own = Ship::register()?;
    federate.constrain().await?;

    let mut state = Ship::default();
    while federate.time() < END {
        // Events are taken as they come, so that the sender is answered before the grant.
        rti::next_message_request(END)?;
        loop {
            let event = federate.next_event().await;
            match event.callback() {
                Callback::TimeAdvanceGrant(_) => break,
                Callback::RequestAttributeOwnershipRelease(wanted) => {
                    if wanted.attributes == [Ship::SPEED.handle()?] {
                        own.divest(&[Ship::SPEED])?;
                    } else {
                        own.deny_release(&[Ship::FLAG])?;
                    }
                }
                _ => {
                    if let Some(line) = describe(&event, own, &mut state)? {
                        println!("{}: {line}", federate.time());
                    }
                }
            }
        }
    }
    Ok(())
}

fn describe(event: &Event, own: Object<Ship>, state: &mut Ship) -> Result<Option<String>> {
    Ok(Some(if let Some(update) = event.reflection::<Ship>() {
        update.apply_to(state)?;
        let whole = update.values().map(drop).map_err(|error| error.to_string());
        let (tag, has_flag) = (update.tag().escape_ascii(), update.has(Ship::FLAG));
        let vehicle = event.reflection::<Vehicle>().ok_or("a ship is a vehicle")?.values()?;
        format!("{state:?} as {vehicle:?}, tag \"{tag}\", flag sent {has_flag}, {whole:?}")
    } else if let Some(update) = event.reflection::<Buoy>() {
        format!("{:?}", update.values()?)
    } else if let Some(hail) = event.interaction::<Hail>() {
        let mayday = event.interaction::<Mayday>().map(|mayday| mayday.has(Mayday::SOULS));
        let is_at_own = hail.target() == Some(own.handle());
        format!("{:?}, directed {is_at_own}, souls sent {mayday:?}", hail.values()?)
    } else if event.discovery::<Vehicle>().is_some() {
        "discovered a vehicle".into()
    } else if event.removal::<Ship>().is_some() {
        "a ship is gone".into()
    } else {
        return Ok(None);
    }))
}
