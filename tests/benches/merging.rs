//! How much CPU time merging saves on P-Hold, and what checking costs when it finds nothing.
//!
//! `cargo bench --bench merging [FILTER]` runs the cases, such as `converging-600`, whose names
//! contain the filter. A case runs with and without merging. The two runs take turns, a few units of
//! logical time each, so that a drift in the machine's speed cancels in their ratio.

mod support;

use std::{env, time::Duration};

use wasmfed_study::{Advanced, CloningMode, Options, Pause, Run, Stats};

const EXAMPLE: &str = "phold-converging";
/// When the example's trigger clones every process.
const CLONED_AT: f64 = 500.0;
/// How much logical time a run covers in one turn.
const TURN: f64 = 20.0;

struct Case {
    name: &'static str,
    converge_at: f64,
    /// Whether the clones send different messages until then. If not, only checks tell them apart.
    show_mark: bool,
}

const CASES: [Case; 4] = [
    Case { name: "converging-600", converge_at: 600.0, show_mark: true },
    Case { name: "converging-1200", converge_at: 1200.0, show_mark: true },
    Case { name: "converging-1600", converge_at: 1600.0, show_mark: true },
    Case { name: "never", converge_at: 1e9, show_mark: false },
];

impl Case {
    /// Its row of the table.
    fn measure(&self) -> String {
        let Self { name, converge_at, show_mark } = self;
        let settings = [
            format!("process.converge_at={converge_at}"),
            format!("process.show_mark={show_mark}"),
        ];
        let plan = support::load(EXAMPLE, &settings);
        let merging = support::options(CloningMode::Incremental);
        let mut runs = [merging, Options { merging: None, ..merging }]
            .map(|options| (Run::start(&plan, &options).unwrap(), Duration::ZERO));
        for turn in 1.. {
            let pause = Pause { before: Some(f64::from(turn) * TURN), ..Pause::default() };
            let have_ended = runs.each_mut().map(|(run, spent)| {
                let (time, advanced) = support::timed(|| run.advance(pause).unwrap());
                *spent += time;
                advanced == Advanced::ToEnd
            });
            if have_ended == [true; 2] {
                break;
            }
        }
        let [(merged, merged_time), (apart, apart_time)] =
            runs.map(|(run, spent)| (run.finish().unwrap(), spent.as_secs_f64()));
        assert_eq!(apart.scenarios.len(), 2);
        support::assert_agrees(&merged, &apart);

        let Stats { steps_run, merge_checks, .. } = merged.stats;
        let speed_up = apart_time / merged_time;
        let limit = apart.stats.steps_run as f64 / steps_run as f64;
        let work_if_merged_at = |time: f64| plan.until + time.min(plan.until) - CLONED_AT;
        let ideal = work_if_merged_at(plan.until) / work_if_merged_at(*converge_at);
        format!(
            "| {name:<15} | {apart_time:>10.2} s | {merged_time:>7.2} s | {speed_up:>8.3} | \
             {limit:>10.3} | {:>11.1}% | {ideal:>5.3} | {merge_checks:>7} |",
            100.0 * speed_up / limit,
        )
    }
}

fn main() {
    support::build(EXAMPLE);
    let filter =
        env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!(
        "| Case            | `--no-merge` |   Merging | Speed-up | Step limit | Of the limit | Ideal |  Checks |\n\
         |:----------------|-------------:|----------:|---------:|-----------:|-------------:|------:|--------:|"
    );
    for case in CASES.iter().filter(|case| case.name.contains(&filter)) {
        println!("{}", case.measure());
    }
}
