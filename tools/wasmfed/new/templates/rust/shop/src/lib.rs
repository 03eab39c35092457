//! A shop that sells from its stock, and orders more when that runs low.

use wasmfed_sdk::prelude::*;

fom!("../shop.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    Order::publish()?;
    Delivery::subscribe()?;
    federate.regulate_and_constrain(1.0).await?;

    let (mut stock, mut on_order, mut reorder_at) = (60, 0, 40);
    let (mut profit, mut lost_sales) = (0.0, 0);
    loop {
        let today = federate.time() + 1.0;
        for event in federate.advance_to(today).await? {
            if let Some(delivery) = event.interaction::<Delivery>() {
                let Delivery { size } = delivery.values()?;
                stock += size;
                on_order -= size;
            }
        }
        if today == 30.0 {
            // The shop is cloned here, and each clone goes on with one of the options.
            reorder_at = federate.decide("reorder_at", &[20, 40, 60]).await?;
        }

        let demand = Random::stream().below(17) as i32;
        let sold = demand.min(stock);
        stock -= sold;
        lost_sales += demand - sold;
        let (margin, holding_cost): (f64, f64) = (parameter("margin")?, parameter("holding_cost")?);
        profit += margin * f64::from(sold) - holding_cost * f64::from(stock);
        record("profit", profit)?;
        record("lost_sales", lost_sales)?;

        if stock + on_order <= reorder_at {
            let size = parameter("order_size")?;
            Order { size }.send(today + 1.0)?;
            on_order += size;
        }
    }
}
