//! Ending scenarios early: by a condition, and by rank.

use wasmfed_contract::Callback::*;
use wasmfed_study::{Error, Ranking, Trigger};

use crate::harness::*;

/// Each day, records its costs so far. With a negative `price` it keeps no books.
fn shop(triggers: Vec<Trigger>) -> Plan {
    let shop = daily("shop", 0, |cost, host, callback| {
        let price = parameter(host, "price");
        if matches!(callback, TimeAdvanceGrant(_)) && price >= 0 {
            *cost += price + parameter(host, "luck");
            host.study().record_metric("cost", *cost as f64).unwrap();
        }
    });
    Plan { triggers, ..plan_until(5.0, [shop]) }
}

fn cheapest(keep: usize) -> Ranking {
    keep_lowest(keep, metric(0, "cost"), 2.0)
}

fn survivors(triggers: Vec<Trigger>, ranking: Ranking) -> Vec<String> {
    let scenarios = run(&Plan { rankings: vec![ranking], ..shop(triggers) }).scenarios;
    scenarios.into_iter().filter(|it| it.status == Status::Finished).map(|it| it.id).collect()
}

#[test]
fn a_scenario_is_pruned_as_soon_as_a_condition_holds() {
    let prune = vec![on_metric(metric(0, "cost"), |cost| cost > 5.0)];
    let outcome = run_every_way(&Plan { prune, ..shop(vec![sweep("price", 0.0, &[1, 2, 3])]) });
    let ends = Vec::from_iter(
        outcome.scenarios.iter().map(|it| (it.status.clone(), it.metrics["shop.cost"])),
    );
    assert_eq!(
        ends,
        [(Status::Finished, 5.0), (Status::Pruned(3.0), 6.0), (Status::Pruned(2.0), 6.0)]
    );
}

#[test]
fn a_ranking_keeps_the_best_and_those_without_the_metric_come_last() {
    let prices = || vec![sweep("price", 0.0, &[-1, 3, 1, 2])];
    assert_eq!(survivors(prices(), cheapest(2)), ["price=1", "price=2"]);
    assert_eq!(
        survivors(prices(), Ranking { is_highest_best: true, ..cheapest(2) }),
        ["price=3", "price=2"]
    );
    assert_eq!(survivors(prices(), cheapest(9)).len(), 4);
}

#[test]
fn a_ranking_waits_until_its_time_has_closed() {
    // The prices differ only from the last round before the ranking on.
    let plan = Plan { rankings: vec![cheapest(1)], ..shop(vec![sweep("price", 2.0, &[1, 0])]) };
    let [loser, winner] = &results_of(&plan)[..] else { panic!() };
    assert_eq!((&loser.status, &winner.status), (&Status::Pruned(2.0), &Status::Finished));
    let alone = run(&Plan { until: 2.0, ..plan.only(&loser.choices) });
    assert_eq!(alone.scenarios[0].digest, loser.digest);
}

#[test]
fn ties_go_by_name() {
    let triggers = vec![sweep("colour", 0.0, &[3, 1, 4, 2])];
    assert_eq!(survivors(triggers, cheapest(2)), ["colour=1", "colour=2"]);
}

#[test]
fn samples_are_ranked_together_by_their_weighted_mean() {
    let best = |chances: &[f64]| {
        let luck = with_probabilities(sweep("luck", 0.0, &[0, 10]), chances);
        let insure = trigger(
            "insured",
            after("luck", None, 0.0),
            [("no", vec![]), ("yes", vec![set(&[0], "luck", 4)])],
        );
        survivors(vec![Trigger { is_sampling: true, ..luck }, insure], cheapest(1))
    };
    assert_eq!(best(&[]), ["insured=yes,luck=0", "insured=yes,luck=10"]);
    assert_eq!(best(&[0.75, 0.25]), ["insured=no,luck=0", "insured=no,luck=10"]);
}

#[test]
fn a_scenario_that_has_gone_back_to_a_save_is_no_longer_ranked() {
    let mut plan = Plan { rankings: vec![cheapest(1)], ..shop(vec![sweep("price", 0.0, &[1, 2])]) };
    plan.federates.push(daily("regretter", false, |was_restored, host, callback| match callback {
        Joined(_) => ok!(host.request_federation_save("a", None)),
        FederationRestored(_) => *was_restored = true,
        TimeAdvanceGrant(1.0) if !*was_restored => ok!(host.request_federation_restore("a")),
        _ => {}
    }));
    // The scenarios share the save only if they share the federate that asks for it.
    for cloning in [CloningMode::Incremental, CloningMode::Entire] {
        let scenarios = run_with(&plan, &options(cloning, 1)).scenarios;
        assert!(scenarios.iter().all(|it| it.status == Status::Finished), "{cloning:?}");
    }
}

#[test]
fn a_ranking_needs_cloning_and_a_valid_time() {
    let plan = Plan { rankings: vec![cheapest(1)], ..shop(vec![]) };
    let separate = wasmfed_study::run(&plan, &options(CloningMode::None, 1), &|_| {});
    assert!(matches!(separate, Err(Error::NeedsCloning(_))));
    let plan = Plan { rankings: vec![Ranking { time: -1.0, ..cheapest(1) }], ..plan };
    assert!(matches!(error_of(&plan), Error::InvalidTime { .. }));
}
