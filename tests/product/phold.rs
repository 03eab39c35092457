//! P-Hold keeps its messages in flight, and spreads them evenly.

use crate::example::{Example, metric};

#[test]
fn events_come_at_the_rate_that_the_delays_give() {
    let example = Example::new("guests/phold");
    let flags = "--set process.count=8 --set process.messages=60 --until 200";
    let [scenario] = &example.exact_scenarios(flags)[..] else { panic!("P-Hold decides nothing") };

    // 60 messages with a mean delay of 2 make 6,000 events, 750 for each process.
    let events = (0..8).map(|index| metric(scenario, &format!("process-{index}.events")));
    assert!(events.clone().all(|events| (events - 750.0).abs() < 120.0), "{scenario}");
    let events: f64 = events.sum();
    assert!((events - 6000.0).abs() < 180.0, "{events}");

    // An eighth of them go from a process to itself, without the RTI.
    let delivered = example.results(flags)["stats"]["messages"].as_f64().unwrap();
    assert!((delivered / events - 0.875).abs() < 0.02, "{delivered} of {events}");
}

#[test]
fn a_lone_process_with_fixed_delays_counts_exactly() {
    let results = Example::new("guests/phold").results(
        "--set process.count=1 --set process.messages=3 --set process.mean_delay=0 --until 100",
    );
    assert_eq!(metric(&results["scenarios"][0], "process.events"), 300.0);
}
