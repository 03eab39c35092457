//! A sushi restaurant, in which a serving changes owner as it moves from chef to boat to diner.
//!
//! One component plays all five federates; its entry's name in the manifest says which.

mod consumption;
mod manager;
mod production;
mod transport;
mod viewer;

use wasmfed_sdk::prelude::*;

fom!("../restaurant.xml");
federate!(run);

/// The canal is a ring of this many berths. The chefs stand along its first half.
const BERTHS: i32 = 24;

/// The synchronization points.
const READY_TO_RUN: &str = "ReadyToRun";
const READY_TO_RESIGN: &str = "ReadyToResign";

async fn run(mut federate: Federate) -> Result {
    match &*rti::get_identity().federate_type {
        "manager" => manager::run(&mut federate).await?,
        "production" => production::run(&mut federate).await?,
        "transport" => transport::run(&mut federate).await?,
        "consumption" => consumption::run(&mut federate).await?,
        "viewer" => viewer::run(&mut federate).await?,
        other => return Err(format!("the restaurant has no federate `{other}`").into()),
    }
    federate.synchronize(READY_TO_RESIGN).await
}

/// Waits until every federate has made its declarations and manages its time.
async fn open(federate: &mut Federate) -> Result {
    Closing::subscribe()?;
    federate.regulate_and_constrain(1.0).await?;
    federate.synchronize(READY_TO_RUN).await
}

/// Advances by a second and returns its events, or none if the restaurant closes.
async fn next_second(federate: &mut Federate) -> Result<Option<Vec<Event>>> {
    let events = federate.advance_to(federate.time() + 1.0).await?;
    let closes = events.iter().any(|event| event.interaction::<Closing>().is_some());
    Ok((!closes).then_some(events))
}
