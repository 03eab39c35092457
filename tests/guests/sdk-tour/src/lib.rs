//! Goes through the SDK's typed services. The receiver prints all that it gets; the sender's
//! parameter `act` says what that is.

mod receiver;
mod sender;

use wasmfed_sdk::prelude::*;

fom!("tour.xml");
federate!(run);

const END: f64 = 10.0;

async fn run(federate: Federate) -> Result {
    match &*rti::get_identity().name {
        "sender" => sender::run(federate).await,
        _ => receiver::run(federate).await,
    }
}

fn region(range: std::ops::Range<u64>) -> Result<Region> {
    Region::new(&[(Dimension::named("X")?, range)])
}
