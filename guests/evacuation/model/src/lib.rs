//! A crowd leaves a square, by two underpasses and four crosswalks.
//!
//! These are the federates, which take their roles from their entries in the manifest. How people
//! and vehicles move is in `evacuation-kernel`.

mod clock;
mod ground;
mod roads;
mod square;

use wasmfed_sdk::prelude::*;

fom!("../evacuation.xml");
federate!(run);

async fn run(federate: Federate) -> Result {
    let clock = clock::Clock::start(federate).await?;
    match rti::get_identity().federate_type.as_str() {
        "assembly" => square::assembly::run(clock).await,
        "partition" => square::partition::run(clock).await,
        "fire" => square::fire::run(clock).await,
        "census" => square::census::run(clock).await,
        "lights" => roads::lights::run(clock).await,
        "crosswalk" => roads::crosswalk::run(clock).await,
        "road" => roads::road::run(clock).await,
        other => Err(format!("the evacuation has no role `{other}`").into()),
    }
}

/// The federate's place among those of its entry, of which the site needs exactly so many.
fn place_among(count: usize) -> Result<usize> {
    let rti::Identity { federate_type, index, .. } = rti::get_identity();
    if rti::get_federates_of_type(&federate_type).len() != count {
        return Err(format!("the site needs a `count` of {count} for `{federate_type}`").into());
    }
    Ok(index as usize)
}

/// A parameter that must lie in a range.
fn bounded(name: &str, range: std::ops::RangeInclusive<u32>) -> Result<u32> {
    let (least, most) = (range.start(), range.end());
    match parameter(name)? {
        value if range.contains(&value) => Ok(value),
        _ => Err(format!("parameter `{name}` must be from {least} to {most}").into()),
    }
}
