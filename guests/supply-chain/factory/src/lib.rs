//! The factory: it makes orders in turn, and chooses a policy when one is above its limit.

mod policy;

use std::collections::VecDeque;

use policy::Policy;
use supply_chain_common::*;
use wasmfed_sdk::prelude::*;

federate!(run);

/// From the start of a unit's manufacture until a carrier can take it.
const DAYS_TO_MAKE: f64 = 18.0;

/// An order that is not yet fully delivered.
struct Job {
    index: i32,
    due: f64,
    to_start: i32,
    to_deliver: i32,
}

async fn run(mut federate: Federate) -> Result {
    Order::subscribe()?;
    DeliveryReport::subscribe()?;
    Products::publish()?;
    let dock = Products::register()?;
    federate.regulate_and_constrain(1.0).await?;

    let mut jobs = VecDeque::<Job>::new();
    let mut policy = None;
    let (mut received, mut penalties, mut capacity_cost) = (0, 0.0, 0.0);
    loop {
        work_for_a_day()?;
        let today = federate.time() + 1.0;
        for event in federate.advance_to(today).await? {
            if let Some(order) = event.reflection::<Order>() {
                let Order { index, size } = order.values()?;
                let due = today + parameter::<f64>("promised_days")?;
                jobs.push_back(Job { index, due, to_start: size, to_deliver: size });
                received += 1;
                if policy.is_none() && size > parameter("limit")? {
                    policy = Some((federate.decide("policy", &Policy::ALL).await?, today));
                }
            } else if let Some(report) = event.interaction::<DeliveryReport>() {
                let DeliveryReport { index, amount, .. } = report.values()?;
                let job = jobs.iter_mut().find(|job| job.index == index);
                job.ok_or("a carrier delivered what was never ordered")?.to_deliver -= amount;
                jobs.retain(|job| job.to_deliver > 0);
            }
        }

        let backlog = jobs.iter().map(|job| job.to_start).sum();
        let (policy, since) = policy.unwrap_or((Policy::Normal, 0.0));
        let mut shift = policy.plan_shift(backlog, today - since)?;
        for job in &mut jobs {
            let amount = job.to_start.min(shift.units);
            if amount > 0 {
                let products = Products { amount, index: job.index, date: job.due };
                dock.update(&products, today + DAYS_TO_MAKE)?;
                job.to_start -= amount;
                shift.units -= amount;
            }
        }

        let overdue: i32 =
            jobs.iter().filter(|job| job.due <= today).map(|job| job.to_deliver).sum();
        penalties += f64::from(overdue) * parameter::<f64>("penalty")?;
        capacity_cost += shift.extra_cost;
        record("orders_received", received)?;
        record("backlog", backlog)?;
        record("penalties", penalties)?;
        record("cost", penalties + capacity_cost)?;
    }
}
