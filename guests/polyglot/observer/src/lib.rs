//! An observer: it sends nothing, and measures how long customers wait for their orders.

use std::collections::BTreeMap;

use wasmfed_sdk::prelude::*;

fom!("../../supply-chain/supply-chain.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    Order::subscribe()?;
    DeliveryReport::subscribe()?;
    federate.constrain().await?;

    let mut ordered_on = BTreeMap::new();
    let (mut units, mut unit_days, mut longest) = (0.0, 0.0, 0.0_f64);
    loop {
        for event in federate.next_message(f64::INFINITY).await? {
            if let Some(order) = event.reflection::<Order>() {
                ordered_on.insert(order.values()?.index, federate.time());
            } else if let Some(report) = event.interaction::<DeliveryReport>() {
                let DeliveryReport { index, amount, .. } = report.values()?;
                let since = ordered_on.get(&index).ok_or("a delivery was never ordered")?;
                let wait = federate.time() - since;
                units += f64::from(amount);
                unit_days += f64::from(amount) * wait;
                longest = longest.max(wait);
                record("mean_wait", unit_days / units)?;
                record("longest_wait", longest)?;
            }
        }
    }
}
