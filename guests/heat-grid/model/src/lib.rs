//! A square of patches that pass heat to their neighbours, and a heater that warms one of them.

mod grid;
mod heater;
mod patch;

use wasmfed_sdk::prelude::*;

fom!("../heat-grid.xml");
federate!(run);

async fn run(federate: Federate) -> Result {
    match rti::get_identity().federate_type.as_str() {
        "heater" => heater::run(federate).await,
        _ => patch::run(federate).await,
    }
}
