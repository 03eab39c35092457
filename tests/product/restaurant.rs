//! The restaurant's servings pass from owner to owner, exactly, across a decision.

use serde_json::json;

use crate::example::{Example, metric};

#[test]
fn servings_change_hands_and_none_is_lost() {
    let example = Example::new("guests/restaurant");
    let scenarios = example.exact_scenarios(
        "--set manager.rush_time=100 --set manager.closing_time=300 --set transport.freshness=70",
    );
    let chefs: Vec<_> = scenarios.iter().map(|one| &one["choices"]["chefs"]).collect();
    assert_eq!(chefs, ["2", "4", "6"]);

    for (scenario, chefs) in scenarios.iter().zip([2.0, 4.0, 6.0]) {
        assert_eq!(scenario["idle"], json!([]), "all resign at closing time");
        let count = |name| metric(scenario, name);
        assert_eq!(count("production.handed_over"), count("transport.loaded"));
        assert_eq!(count("transport.handed_over"), count("consumption.served"));
        let on_counter = count("production.made") - count("transport.loaded");
        let on_boats =
            count("transport.loaded") - count("transport.handed_over") - count("transport.wasted");
        let on_tables = count("consumption.served") - count("viewer.eaten");
        assert!((0.0..=chefs).contains(&on_counter), "{scenario}");
        assert!((0.0..=12.0).contains(&on_boats), "{scenario}");
        assert!((0.0..=8.0).contains(&on_tables), "{scenario}");
        assert!(count("viewer.eaten") > 10.0, "{scenario}");
    }
    let [few, more] = [0, 1].map(|at| metric(&scenarios[at], "consumption.hungry_seconds"));
    assert!(more < few);
    assert!(metric(&scenarios[2], "transport.wasted") > 0.0);
    assert!(example.output("chefs=4", "viewer").contains("~o"));
}
