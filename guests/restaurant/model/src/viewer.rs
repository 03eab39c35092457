//! The viewer follows the servings, whoever owns them, and now and then prints the canal.

use std::collections::BTreeMap;

use wasmfed_sdk::prelude::*;

use crate::{BERTHS, Place, Serving, next_second, open};

pub async fn run(federate: &mut Federate) -> Result {
    Serving::subscribe()?;
    open(federate).await?;

    let mut servings = BTreeMap::new();
    let (mut eaten, mut next_picture) = (0, 0.0);
    while let Some(events) = next_second(federate).await? {
        for event in events {
            let Some(serving) = event.object::<Serving>() else { continue };
            if let Some(update) = event.reflection::<Serving>() {
                servings.insert(serving, update.values()?);
            } else if event.removal::<Serving>().is_some() {
                let last = servings.remove(&serving);
                eaten += i32::from(last.is_some_and(|last| last.place == Place::Table));
            }
        }
        record("eaten", eaten)?;
        if federate.time() >= next_picture {
            println!("{:>5} s  {}", federate.time(), picture(&servings));
            next_picture += parameter::<f64>("interval")?;
        }
    }
    Ok(())
}

/// The canal, a character for each berth, and the numbers of servings beside it.
fn picture(servings: &BTreeMap<Object<Serving>, Serving>) -> String {
    let at = |place| servings.values().filter(move |serving| serving.place == place);
    let berth =
        |berth| if at(Place::Boat).any(|serving| serving.position == berth) { 'o' } else { '~' };
    let canal: String = (0..BERTHS).map(berth).collect();
    format!(
        "{canal}  {} on the counter, {} on tables",
        at(Place::Counter).count(),
        at(Place::Table).count()
    )
}
