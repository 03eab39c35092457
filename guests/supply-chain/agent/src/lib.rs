//! An agent: it orders every day and a half, and once far more than usual.

use supply_chain_common::{Order, count_of, work_for_a_day};
use wasmfed_sdk::prelude::*;

federate!(run);

const FIRST_ORDER_DAY: f64 = 4.0;
const DAYS_BETWEEN_ORDERS: f64 = 1.5;
/// An order is issued up to this many days before it reaches the factory.
const DAYS_IN_THE_POST: f64 = 2.0;

async fn run(mut federate: Federate) -> Result {
    Order::publish()?;
    let latest = Order::register()?;
    federate.regulate(1.0).await?;

    let (agent, agents) = (rti::get_identity().index as i32, count_of("agent"));
    let mut issued = 0;
    loop {
        let today = federate.time();
        loop {
            let (arrival, size) = plan_order(issued)?;
            if arrival > today + DAYS_IN_THE_POST {
                break;
            }
            let order = Order { index: issued * agents + agent, size };
            latest.update(&order, arrival.max(today + 1.0))?;
            issued += 1;
            record("orders_issued", issued)?;
        }
        work_for_a_day()?;
        federate.advance_to(today + 1.0).await?;
    }
}

/// An order's day of arrival and its size. The large order replaces the routine one nearest its day.
fn plan_order(number: i32) -> Result<(f64, i32)> {
    let large_day: f64 = parameter("large_order_day")?;
    let large_number = ((large_day - FIRST_ORDER_DAY) / DAYS_BETWEEN_ORDERS).round().max(0.0);
    if f64::from(number) == large_number {
        return Ok((large_day, parameter("large_order_size")?));
    }
    let size = Random::keyed(number as u64, 0).uniform(100.0, 160.0).round();
    Ok((FIRST_ORDER_DAY + DAYS_BETWEEN_ORDERS * f64::from(number), size as i32))
}
