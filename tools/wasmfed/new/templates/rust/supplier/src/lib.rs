//! A supplier that delivers each order after a few days.

use wasmfed_sdk::prelude::*;

fom!("../shop.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    Order::subscribe()?;
    Delivery::publish()?;
    federate.regulate_and_constrain(1.0).await?;

    let mut deliveries = 0;
    loop {
        for event in federate.next_message(f64::INFINITY).await? {
            if let Some(order) = event.interaction::<Order>() {
                let Order { size } = order.values()?;
                let (shortest, longest) = (parameter("shortest_trip")?, parameter("longest_trip")?);
                let trip = Random::stream().uniform(shortest, longest);
                Delivery { size }.send(federate.time() + trip)?;
                deliveries += 1;
                record("deliveries", deliveries)?;
            }
        }
    }
}
