//! The supply chain follows the timeline of the book that it comes from, and is exact.

use std::collections::HashSet;

use serde_json::Value;

use crate::example::{Example, metric};

const THREE_POLICIES: &str = "--choose policy=normal,overtime,subcontract";

fn supply_chain() -> Example {
    Example::new("guests/supply-chain")
}

/// Each new clone as `federate kind time`.
fn clonings(results: &Value) -> Vec<String> {
    let describe = |cloning: &Value| {
        let [federate, kind] = ["federate", "kind"].map(|key| cloning[key].as_str().unwrap());
        format!("{federate} {kind} {}", cloning["time"].as_f64().unwrap())
    };
    results["clonings"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn the_factory_clones_at_83_transport_at_101_and_the_agent_never() {
    let example = supply_chain();
    let results = example.results(THREE_POLICIES);
    let (factory, transport) = ("factory active 83", "transport passive 101");
    assert_eq!(clonings(&results), [factory, factory, transport, transport]);
    assert_eq!(results["stats"]["clones_peak"], 7);
    let entire = example.results(&format!("{THREE_POLICIES} --cloning entire"));
    assert_eq!(entire["stats"]["clones_peak"], 9);
}

#[test]
fn each_policy_has_its_own_result_however_it_is_run() {
    let scenarios = supply_chain().exact_scenarios("");
    let policies: Vec<_> = scenarios.iter().map(|one| &one["choices"]["policy"]).collect();
    assert_eq!(policies, ["normal", "overtime", "subcontract", "expand"]);
    for scenario in &scenarios {
        assert_eq!(metric(scenario, "agent.orders_issued"), 240.0);
        assert_eq!(metric(scenario, "factory.orders_received"), 239.0);
    }
    assert_eq!(scenarios.iter().map(|one| &one["digest"]).collect::<HashSet<_>>().len(), 4);
    let costs = scenarios.iter().map(|one| metric(one, "factory.cost").to_bits());
    assert_eq!(costs.collect::<HashSet<_>>().len(), 4);

    // The sooner a policy's extra capacity comes, and the more of it, the less is late.
    let [normal, overtime, subcontract, expand] =
        [0, 1, 2, 3].map(|policy| metric(&scenarios[policy], "factory.penalties"));
    assert!(subcontract < overtime && overtime < expand && expand < normal);
    assert_eq!(metric(&scenarios[0], "factory.cost"), normal);
}

#[test]
fn carriers_split_18_days_after_the_large_order_wherever_it_falls() {
    let example = supply_chain();
    for (day, count) in [(80, 1), (203, 1), (320, 1), (203, 3)] {
        let results = example.results(&format!(
            "{THREE_POLICIES} --set agent.large_order_day={day} \
             --set agent.count={count} --set transport.count={count}"
        ));
        let clonings = clonings(&results);
        let (factories, carriers) = clonings.split_at(2);
        assert_eq!(factories, vec![format!("factory active {day}"); 2]);
        assert_eq!(carriers.len(), 2 * count);
        let split = format!(" passive {}", day + 18);
        assert!(carriers.iter().all(|one| one.starts_with("transport") && one.ends_with(&split)));
        let received = metric(&results["scenarios"][0], "factory.orders_received");
        assert_eq!(received, 239.0 * count as f64);
    }
}
