//! Plays one act.

use std::{future::poll_fn, task::Poll};

use wasmfed_sdk::prelude::*;

use crate::{Buoy, END, Hail, Mayday, Ship, Vehicle, region};

pub async fn run(mut federate: Federate) -> Result {
    Ship::publish()?;
    Ship::subscribe()?;
    Buoy::publish()?;
    Hail::publish()?;
    Hail::publish_directed::<Vehicle>()?;
    Mayday::publish()?;
    federate.regulate(1.0).await?;
    let other = federate.wait_for(Event::discovery::<Ship>).await;

    match &*parameter::<String>("act")? {
        "objects" => objects(&mut federate).await?,
        "interactions" => interactions(other)?,
        "regions" => regions(&mut federate).await?,
        "ownership" => ownership(&mut federate, other).await?,
        "advances" => advances(&mut federate).await?,
        "impatience" => impatience(&mut federate).await,
        "decisions" => decisions(&mut federate).await?,
        "garble" => garble()?,
        "refusal" => _ = hail("too soon").send(0.5)?,
        "panic" => panic!("the boiler has burst"),
        other => return Err(format!("there is no act `{other}`").into()),
    }
    federate.advance_to(END + 1.0).await?;
    Ok(())
}

fn hail(words: &str) -> Hail {
    Hail { words: words.into() }
}

async fn objects(federate: &mut Federate) -> Result {
    let ship = Ship::register()?;
    federate.advance_to(0.0).await?;
    ship.update(&Ship { speed: 5.0, flag: "Åland".into() }, Stamp::at(1.0).tag(b"all"))?;
    ship.update_only(&[Ship::SPEED], &Ship { speed: 6.0, ..Ship::default() }, 2.0)?;
    // These two arrive in one batch, so the RTI no longer knows the ship when the update is read.
    ship.upcast().update(&Vehicle { speed: 0.0 }, 3.0)?;
    ship.delete(3.0)
}

fn interactions(other: Object<Ship>) -> Result {
    hail("ahoy").send(1.0)?;
    let regretted = hail("never mind").send(Stamp::retractable(2.0))?;
    rti::retract(regretted.ok_or("a retractable message has a handle")?)?;
    hail("you there").send_to(other, 3.0)?;
    let mayday = Mayday { words: "help".into(), souls: 3 };
    mayday.send(4.0)?;
    mayday.send_only(&[Mayday::WORDS], 5.0)?;
    Ok(())
}

async fn regions(federate: &mut Federate) -> Result {
    let drifting = region(50..60)?;
    let buoy = Buoy::register_in(&[Buoy::LIT], &[drifting])?;
    buoy.update(&Buoy { lit: false }, 1.0)?;
    hail("far").send_in(&[drifting], 1.0)?;
    federate.advance_to(1.0).await?;
    drifting.set(&[(Dimension::named("X")?, 9..19)])?;
    federate.advance_to(2.0).await?;
    buoy.update(&Buoy { lit: true }, 3.0)?;
    hail("near").send_in(&[drifting], 3.0)?;
    Ok(())
}

async fn ownership(federate: &mut Federate, other: Object<Ship>) -> Result {
    for (attribute, asks_owner) in [(Ship::SPEED, false), (Ship::FLAG, true), (Ship::SPEED, true)] {
        if asks_owner {
            other.acquire(&[attribute])?;
        } else {
            other.acquire_if_available(&[attribute])?;
        }
        federate.advance_to(federate.time() + 1.0).await?;
        println!("{attribute:?} {}", other.owns(attribute)?);
    }
    Ok(())
}

async fn advances(federate: &mut Federate) -> Result {
    federate.advance_to(1.0).await?;
    print!("{}", federate.time());
    federate.advance_to_available(2.0).await?;
    print!(" {}", federate.time());
    federate.next_message(3.0).await?;
    print!(" {}", federate.time());
    federate.next_message_available(4.0).await?;
    print!(" {}", federate.time());
    federate.flush_queue(5.0).await?;
    print!(" {}", federate.time());
    Ok(())
}

/// Gives up two advances: one before its grant, and one in the step that brings that.
async fn impatience(federate: &mut Federate) {
    for (time, steps) in [(1.0, 0), (2.0, 1)] {
        let mut advance = Box::pin(federate.advance_to(time));
        assert!(poll_fn(|it| Poll::Ready(advance.as_mut().poll(it))).await.is_pending());
        let mut polls = 0..steps;
        poll_fn(|_| polls.next().map_or(Poll::Ready(()), |_| Poll::Pending)).await;
        drop(advance);
        let grant = federate.wait_for(|event| match event.callback() {
            Callback::TimeAdvanceGrant(time) => Some(*time),
            _ => None,
        });
        println!("granted {}", grant.await);
    }
}

async fn decisions(federate: &mut Federate) -> Result {
    let first = federate.decide("course", &[1, 2]).await?;
    let again = federate.decide("course", &[1, 2]).await?;
    let anew = federate.decide_anew("course", "later", &[1, 2]).await?;
    let storm = federate.decide_by_chance("storm", None, &[(0, 0.9), (1, 0.1)]).await?;
    record("digits", first * 1000 + again * 100 + anew * 10 + storm)
}

fn garble() -> Result {
    let value = rti::HandleValue { handle: Hail::WORDS.handle()?, value: vec![0, 0, 0, 9] };
    rti::send_interaction(Hail::handle()?, &[value], &[], rti::Timestamp::At(1.0))?;
    Ok(())
}
