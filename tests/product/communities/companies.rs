//! Divided into companies, the supply chain has the same results, and every command works on it.

use serde_json::{Value, json};

use crate::{
    example::{Example, metric},
    saving::copy_of,
};

/// Long enough for each policy to show in every company.
const SHORT: &str = "--until 130";

fn companies() -> Example {
    Example::new("guests/community")
}

#[test]
fn each_policy_has_the_metrics_of_the_flat_supply_chain_however_it_is_run() {
    let scenarios = companies().exact_scenarios(SHORT);
    let flat = Example::new("guests/supply-chain").results(SHORT);
    assert_eq!(scenarios.len(), 4);
    for (scenario, flat) in scenarios.iter().zip(flat["scenarios"].as_array().unwrap()) {
        assert_eq!(scenario["id"], flat["id"]);
        for (name, value) in flat["metrics"].as_object().unwrap() {
            assert_eq!(&scenario["metrics"][name], value, "{name} in {}", flat["id"]);
        }
    }
}

#[test]
fn only_the_hauliers_own_controller_learns_its_costs() {
    for scenario in companies().results(SHORT)["scenarios"].as_array().unwrap() {
        assert!(metric(scenario, "controller.costs") > 0.0);
        assert_eq!(scenario["metrics"]["purchasing.costs"], Value::Null);
        assert_eq!(metric(scenario, "purchasing.billed"), metric(scenario, "controller.billed"));
    }
}

#[test]
fn remote_federates_are_shared_until_their_inputs_differ() {
    let results = companies().results(&format!("{SHORT} --choose policy=normal,overtime"));
    let first_cloned = |federate: &str| {
        let mut clonings = results["clonings"].as_array().unwrap().iter();
        clonings.find(|it| it["federate"] == federate).map(|it| it["time"].as_f64().unwrap())
    };
    let times = ["factory", "transport", "agent"].map(first_cloned);
    assert_eq!(times, [Some(83.0), Some(101.0), None]);
}

#[test]
fn a_trip_shorter_than_the_lookahead_fails_the_run_and_says_why() {
    let ran = companies().run("--set transport.shortest_trip=1 --set transport.longest_trip=1.5");
    ran.exits(1).says(&["transport", "deliveryReport", "lookahead", "`manufacturer`"]);
}

#[test]
fn a_run_is_verified_traced_compared_replayed_and_reported() {
    let example = companies();
    example.results(&format!("{SHORT} --choose policy=normal,overtime"));
    example.ask("verify run").exits(0).shows(&["2 exact"]);
    example.ask("replay run overtime purchasing").exits(0);

    let trace = |federate| example.ask(&format!("trace run normal --federate {federate}")).exits(0);
    let purchasing = trace("purchasing").stdout;
    assert!(purchasing.contains("Billed: ") && !purchasing.contains("Costs"), "{purchasing}");
    assert!(trace("controller").stdout.contains("Costs: "));

    let diff = example.ask("diff run normal overtime --json").exits(0).json();
    let spread = diff["spread"].as_array().unwrap().iter();
    let spread = Value::from_iter(spread.take(2).map(|it| json!([it["time"], it["federate"]])));
    assert_eq!(spread, json!([[83.0, "factory"], [101.0, "transport"]]));
    assert_eq!(diff["unaffected"], json!(["agent"]));

    example.ask("report run -o again.html").exits(0);
    let report = example.read("again.html");
    assert!(report.contains("controller.costs") && !report.contains("purchasing.costs"));
}

#[test]
fn a_fork_may_change_one_member_while_a_decision_is_on_its_way_to_it() {
    let example = companies();
    let change = "--vary billing.rate=2,3";
    let direct = example.results(&format!("{SHORT} {change}@84"));
    example.results(SHORT);
    let fork = example.ask(&format!("fork run --at 84 {change} --out fork --json")).exits(0).json();
    assert_eq!(fork["scenarios"].as_array().unwrap().len(), 8);
    assert_eq!(fork["scenarios"], direct["scenarios"]);
}

#[test]
fn a_condition_cannot_mix_one_members_metric_with_anothers_attribute() {
    let folder = copy_of("guests/community");
    let manifest = folder.read("sources/main/federation.toml");
    let run = |metric: &str, flags: &str| {
        let prune = format!("[[prune]]\nwhen = '{metric} >= 0 && Order.Size > 2000'");
        folder.write("sources/main/federation.toml", format!("{manifest}\n{prune}"));
        folder.run(&format!("sources/main {SHORT} {flags}"))
    };
    for flags in ["--threads 1", "--threads 3", "--cloning none"] {
        run("factory.cost", flags).refuses(&["cannot test", "`manufacturer`", "`retailer`"]);
    }
    let own = run("agent.orders_issued", "").exits(0);
    assert_eq!(own.each("pruned_at")[0], 83.0);
}
