//! A company's office: the haulier's `billing` keeps an account, and any other federate reads it.

use supply_chain_common::{DeliveryReport, DeliveryStatus};
use wasmfed_sdk::prelude::*;

fom!("../accounts.xml");
federate!(run);

async fn run(federate: Federate) -> Result {
    match &*rti::get_identity().federate_type {
        "billing" => keep_account(federate).await,
        _ => read_account(federate).await,
    }
}

/// Charges for each delivery, and posts the totals whenever they have changed.
async fn keep_account(mut federate: Federate) -> Result {
    DeliveryReport::subscribe()?;
    Account::publish()?;
    let posted = Account::register()?;
    let days_to_post = parameter("days_to_post")?;
    federate.regulate_and_constrain(days_to_post).await?;

    let mut account = Account { billed: 0.0, costs: 0.0 };
    loop {
        let today = federate.time() + 1.0;
        let events = federate.advance_to(today).await?;
        let mut has_changed = false;
        for report in events.iter().filter_map(Event::interaction::<DeliveryReport>) {
            let DeliveryReport { amount, status, .. } = report.values()?;
            let units = f64::from(amount);
            account.billed += units * parameter::<f64>("rate")?;
            account.costs += units * parameter::<f64>("unit_cost")?;
            if status == DeliveryStatus::Late {
                account.costs += parameter::<f64>("late_handling")?;
            }
            has_changed = true;
        }
        if has_changed {
            posted.update(&account, today + days_to_post)?;
        }
    }
}

/// Subscribes to the whole account, and records whatever arrives of it.
async fn read_account(mut federate: Federate) -> Result {
    Account::subscribe()?;
    federate.constrain().await?;

    let mut account = Account { billed: 0.0, costs: 0.0 };
    loop {
        let events = federate.advance_to(federate.time() + 1.0).await?;
        for update in events.iter().filter_map(Event::reflection::<Account>) {
            update.apply_to(&mut account)?;
            record("billed", account.billed)?;
            if update.has(Account::COSTS) {
                record("costs", account.costs)?;
            }
        }
    }
}
