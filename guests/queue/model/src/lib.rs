//! One busy period of an M/M/1 queue: from the first customer until it is empty or overflows.

use wasmfed_sdk::prelude::*;

federate!(run);

async fn run(mut federate: Federate) -> Result {
    // The branches of a split have different random streams, so they never converge.
    set_merge_checks(false);
    let mut length = 1_u32;
    loop {
        record("length", length)?;
        if length == 0 || length >= parameter("overflow")? {
            return Ok(());
        }
        let (arrivals, services) = (rate("arrival_rate")?, rate("service_rate")?);
        let wait = Random::stream().exponential((arrivals + services).recip());
        federate.advance_to(federate.time() + wait).await?;
        // Drawn after the wait, so that the branches of a split differ from their first event on.
        let is_arrival = Random::stream().chance(arrivals / (arrivals + services));
        length = if is_arrival { length + 1 } else { length - 1 };
    }
}

fn rate(name: &str) -> Result<f64> {
    match parameter(name)? {
        rate if rate > 0.0 => Ok(rate),
        _ => Err(format!("parameter `{name}` must be above 0").into()),
    }
}
