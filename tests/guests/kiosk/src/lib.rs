//! A test federate whose every number can be worked out by hand.
//!
//! It reads `sign` only at its start. On each of its `days` it records:
//!
//! - `day`;
//! - `luck`, a random digit;
//! - `net-takings`, which are `price` × (`size` + `luck`), or 0 unless it is `open`;
//! - `streak`, the days for which a chance of 1 in 4 has come up without fail;
//! - `alarm`, the level and the distance of an alert added up, if it got one.
//!
//! Its order for day N has the size 100 N and N stops, 1.5 apart. That for day 4 is rushed.

use wasmfed_sdk::prelude::*;

fom!("kiosk.xml");
federate!(run);

async fn run(mut federate: Federate) -> Result {
    parameter::<String>("sign")?;
    Order::publish()?;
    Alert::subscribe()?;
    federate.regulate_and_constrain(1.0).await?;
    let order = Order::register()?;
    let mut streak = 0;
    for day in 1..=parameter("days")? {
        order.update(&order_for(day), f64::from(day))?;
        for event in federate.with_state(&(day, streak)).advance_to(day.into()).await? {
            if let Some(alert) = event.interaction::<Alert>() {
                let Alert { level, origin } = alert.values()?;
                record("alarm", f64::from(level) + origin.distance)?;
            }
        }
        let luck = Random::stream().below(10);
        let price = if parameter("open")? { parameter("price")? } else { 0.0 };
        streak += i32::from(Random::stream().chance(0.25) && streak == day - 1);
        record("day", day)?;
        record("luck", luck)?;
        record("net-takings", price * (parameter::<f64>("size")? + f64::from(luck)))?;
        record("streak", streak)?;
    }
    Ok(())
}

fn order_for(day: i32) -> Order {
    let stop = |n| Stop { distance: 1.5 * f64::from(n), town: format!("town {n}") };
    let urgency = if day == 4 { Urgency::Rush } else { Urgency::Normal };
    Order { size: 100 * day, urgency, route: (1..=day).map(stop).collect() }
}
