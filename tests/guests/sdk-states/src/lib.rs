//! A federate whose clones converge, or only seem to, and which saves and restores. The parameter
//! `act` says what it does.

use wasmfed_sdk::{prelude::*, rti::DecisionOption};

federate!(run);

/// Long enough for checks that have backed off.
const END: u32 = 200;

async fn run(mut federate: Federate) -> Result {
    federate.regulate_and_constrain(1.0).await?;
    match parameter::<String>("act")?.as_str() {
        "forget" => forget(federate).await,
        "unchecked" => {
            set_merge_checks(false);
            forget(federate).await
        }
        "decay" => decay(federate).await,
        "part" => part(federate).await,
        "leave-unread" => leave_unread(federate).await,
        "mumble" => mumble(federate).await,
        "retry" => retry(federate).await,
        "restore-nothing" => match federate.restore("yesterday").await? {},
        act => Err(format!("there is no act `{act}`").into()),
    }
}

/// The states become equal at time 10, but their memories never do.
async fn forget(mut federate: Federate) -> Result {
    let size = federate.decide_by_chance("size", None, &[(1, 0.75), (1000, 0.25)]).await?;
    let mut stock = vec![size; size];
    for day in 1..=END {
        federate.with_state(&stock).advance_to(day.into()).await?;
        if day == 10 {
            record("stock", stock.len() as f64)?;
            stock.clear();
        }
    }
    Ok(())
}

/// The states come ever closer, but stay apart.
async fn decay(mut federate: Federate) -> Result {
    #[derive(Canonical)]
    struct Level(#[canonical(round = 0.01)] f64);

    let mut level = Level(federate.decide("level", &[1.0, 2.0]).await?);
    for day in 1..=END {
        federate.with_state(&level).advance_to(day.into()).await?;
        level.0 *= 0.9;
    }
    record("level", level.0)
}

/// The clones differ only in where they wait.
async fn part(mut federate: Federate) -> Result {
    if federate.decide("left", &[true, false]).await? {
        for day in 1..=END {
            federate.with_state(&()).advance_to(day.into()).await?;
        }
        record("outcome", 1)
    } else {
        for day in 1..=END {
            federate.with_state(&()).advance_to(day.into()).await?;
        }
        record("outcome", 2)
    }
}

/// The clones differ only in an answer that lies in their inboxes.
async fn leave_unread(mut federate: Federate) -> Result {
    let option = |name: &str| DecisionOption { name: name.into(), probability: None };
    rti::decide("word", None, &[option("yes"), option("no")])?;
    // The second of these steps is alike in both clones, which invites a check.
    for _ in 0..2 {
        rti::query_galt()?;
        let is_answer = |event: &Event| matches!(event.callback(), Callback::InformGalt(_));
        federate.wait_for(|event| is_answer(event).then_some(())).await;
    }
    println!("{:?}", federate.with_state(&()).advance_to(1.0).await?);
    Ok(())
}

/// The clones differ only in a line that they have begun to print.
async fn mumble(mut federate: Federate) -> Result {
    print!("{}", federate.decide("word", &["yes", "no"]).await?);
    for day in 1..=END {
        federate.with_state(&()).advance_to(day.into()).await?;
    }
    println!(".");
    Ok(())
}

/// Lives through the same days twice.
async fn retry(mut federate: Federate) -> Result {
    let mut days = Vec::new();
    federate.advance_to(2.0).await?;
    let save = federate.save("dawn").await?;
    println!("{save:?} at {} after {days:?}", federate.time());
    for day in 3..=4 {
        federate.advance_to(day.into()).await?;
        days.push(day);
    }
    if save == Save::Made && federate.decide("again", &[false, true]).await? {
        federate.restore("dawn").await?;
    }
    println!("done at {} after {days:?}", federate.time());
    Ok(())
}
