//! A carrier: it takes its share of the factory's consignments to the customers, and reports back.

use supply_chain_common::*;
use wasmfed_sdk::prelude::*;

federate!(run);

async fn run(mut federate: Federate) -> Result {
    Products::subscribe()?;
    DeliveryReport::publish()?;
    federate.regulate_and_constrain(1.0).await?;

    let (carrier, carriers) = (rti::get_identity().index as i32, count_of("transport"));
    let (mut carried, mut late) = (0, 0);
    loop {
        work_for_a_day()?;
        let today = federate.time() + 1.0;
        for event in federate.advance_to(today).await? {
            let Some(products) = event.reflection::<Products>() else { continue };
            let Products { amount, index, date } = products.values()?;
            if index % carriers != carrier {
                continue;
            }
            // Keyed by the order, so that its customer is as far away under every policy.
            let trip = Random::keyed(index as u64, 0)
                .uniform(parameter("shortest_trip")?, parameter("longest_trip")?);
            let arrival = today + trip;
            let status =
                if arrival <= date { DeliveryStatus::OnTime } else { DeliveryStatus::Late };
            DeliveryReport { index, amount, status }.send(arrival)?;
            carried += amount;
            if status == DeliveryStatus::Late {
                late += amount;
            }
        }
        record("units_carried", carried)?;
        record("units_late", late)?;
    }
}
