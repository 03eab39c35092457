//! What the 1,024 scenarios of the heat grid cost, against running each of them alone.
//!
//! `cargo bench --bench heat_grid` runs the whole study, and then 16 of its scenarios from time
//! zero. The cost of 1,024 separate runs is estimated from those, and their digests are compared.

mod support;

use std::fs;

use wasmfed_study::{CloningMode, Stats};

const EXAMPLE: &str = "heat-grid";
const SWEEP: &str = "heater.target";
const SAMPLES: usize = 16;

/// The most resident memory that this process has had, where the system says.
fn peak_mebibytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<u64>().ok()? / 1024)
}

fn main() {
    support::build(EXAMPLE);
    let mut plan = support::load(EXAMPLE, &[]);
    let (study_time, study) = support::run(&plan, CloningMode::Incremental);
    let memory = peak_mebibytes().map_or("unknown".into(), |peak| format!("{peak} MiB"));

    // Evenly spread from the first corner to the last.
    let scenarios = study.scenarios.len();
    let targets = (0..SAMPLES).map(|sample| sample * (scenarios - 1) / (SAMPLES - 1));
    plan.choose.insert(SWEEP.into(), targets.map(|target| target.to_string()).collect());
    let (sample_time, samples) = support::run(&plan, CloningMode::None);
    assert_eq!(samples.scenarios.len(), SAMPLES);
    support::assert_agrees(&study, &samples);

    let study_time = study_time.as_secs_f64();
    let separate_time = sample_time.as_secs_f64() * scenarios as f64 / SAMPLES as f64;
    let Stats { steps_run, steps_unshared, clones_peak, .. } = study.stats;
    let rows = [
        ("Scenarios".into(), scenarios.to_string()),
        ("CPU time of the study".into(), format!("{study_time:.2} s")),
        (format!("Of separate runs, estimated from {SAMPLES}"), format!("{separate_time:.0} s")),
        ("Their ratio".into(), format!("1/{:.0}", separate_time / study_time)),
        ("`steps_unshared / steps_run`".into(), (steps_unshared / steps_run).to_string()),
        ("`clones_peak`".into(), clones_peak.to_string()),
        ("Peak resident memory".into(), memory),
    ];
    println!("| {:<36} | {:>9} |\n|:{:-<37}|{:->10}:|", "Heat grid", "Measured", "", "");
    for (figure, value) in rows {
        println!("| {figure:<36} | {value:>9} |");
    }
}
