//! The federates that `cargo xtask bench` times. The parameter `role` picks one, and each folder
//! beside `src` holds a federation of them.

mod models;
mod traffic;
mod work;

use wasmfed_sdk::prelude::*;

fom!("bench.xml");
federate!(run);

async fn run(federate: Federate) -> Result {
    let steps = parameter("steps")?;
    match parameter::<String>("role")?.as_str() {
        "ticker" => traffic::tick(federate, steps).await,
        "player" => traffic::rally(federate, steps).await,
        "sender" => traffic::send(federate, steps).await,
        "receiver" => traffic::receive(federate, steps).await,
        "heap" => models::change_heap(federate, steps).await,
        "plume" => models::spread_plume(federate, steps).await,
        other => Err(format!("there is no role `{other}`").as_str().into()),
    }
}
