//! The federates around the model in `../kernel`: sectors that move the crowd, the police, and one
//! that calls the crowd together and measures it.

mod crowd;
mod police;
mod sector;
mod wire;

use confrontation_kernel::Street;
use wasmfed_sdk::prelude::*;

fom!("../confrontation.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    let role = rti::get_identity().federate_type;
    let Muster { people, seed } =
        if role == "crowd" { call()? } else { hear(&mut federate).await? };
    let street = Street::new(people, seed)?;
    // Half a frame, so that rounding never puts the next frame within the lookahead.
    federate.regulate_and_constrain(Street::seconds_at(1) / 2.0).await?;
    match role.as_str() {
        "crowd" => crowd::run(federate, street).await,
        "police" => police::run(federate, street).await,
        _ => sector::run(federate, street).await,
    }
}

/// All sectors draw from one seed, so that an agent's luck does not depend on where it is.
fn call() -> Result<Muster> {
    let muster = Muster { people: parameter("people")?, seed: Random::stream().bits() as u32 };
    if parameter("checksum")? {
        record("seed", muster.seed)?;
    }
    Muster::publish()?;
    muster.send(Stamp::UNTIMED)?;
    Ok(muster)
}

async fn hear(federate: &mut Federate) -> Result<Muster> {
    Muster::subscribe()?;
    loop {
        if let Some(muster) = federate.next_event().await.interaction::<Muster>() {
            return muster.values();
        }
    }
}
