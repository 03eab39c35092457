//! How much CPU time cloning saves on the supply chain, when computation dominates.
//!
//! `cargo bench --bench cloning [FILTER]` runs the cases, such as `day-203/policies-3/federates-3`,
//! whose names match. One iteration runs a case in all three modes in turn, so that a drift in the
//! machine's speed cancels in their ratios. Criterion reports the incremental mode's CPU time; the
//! table at the end gives the median savings against `--cloning none`.

mod support;

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use wasmfed_study::{CloningMode, Plan};

use crate::support::run;

const EXAMPLE: &str = "supply-chain";
const POLICIES: [&str; 4] = ["normal", "overtime", "subcontract", "expand"];
/// The CPU time of one scenario, to which `work` is tuned. All cases then take under three minutes.
const SCENARIO_SECONDS: f64 = 0.14;

#[derive(Clone, Copy)]
struct Case {
    /// The day of the large order.
    day: u32,
    policies: usize,
    /// The number of agents, and also of carriers.
    partners: u32,
}

impl Case {
    fn all() -> impl Iterator<Item = Self> {
        let forks = [80, 203, 320].into_iter().flat_map(|day| {
            (2..=POLICIES.len()).map(move |policies| Self { day, policies, partners: 1 })
        });
        forks.chain((2..=6).map(|partners| Self { day: 203, policies: 3, partners }))
    }

    fn federates(self) -> u32 {
        1 + 2 * self.partners
    }

    fn name(self) -> String {
        format!("day-{}/policies-{}/federates-{}", self.day, self.policies, self.federates())
    }

    fn plan(self, work: u64) -> Plan {
        let Self { day, policies, partners } = self;
        let settings = [
            format!("agent.large_order_day={day}"),
            format!("agent.count={partners}"),
            format!("transport.count={partners}"),
            format!("agent.work={work}"),
            format!("factory.work={work}"),
            format!("transport.work={work}"),
        ];
        let mut plan = support::load(EXAMPLE, &settings);
        let options = POLICIES[..policies].iter().map(ToString::to_string).collect();
        plan.choose.insert("policy".to_owned(), options);
        plan
    }

    /// The `work` at which one scenario takes [`SCENARIO_SECONDS`] on this machine.
    fn tune(self) -> u64 {
        let alone = Self { policies: 1, ..self };
        let seconds = |work| run(&alone.plan(work), CloningMode::None).0.as_secs_f64();
        let idle = seconds(0);
        let mut work = 1;
        loop {
            let computing = seconds(work) - idle;
            if computing > (SCENARIO_SECONDS / 4.0).max(idle) {
                return (work as f64 * SCENARIO_SECONDS / computing).ceil() as u64;
            }
            work *= 4;
        }
    }
}

/// The CPU time of one run in each mode.
struct Sample {
    none: Duration,
    entire: Duration,
    incremental: Duration,
}

impl Sample {
    fn take(plan: &Plan) -> Self {
        let runs = [CloningMode::None, CloningMode::Entire, CloningMode::Incremental]
            .map(|cloning| run(plan, cloning));
        let (_, separate) = &runs[0];
        assert_eq!(separate.scenarios.len(), plan.choose["policy"].len());
        runs.iter().for_each(|(_, outcome)| support::assert_agrees(outcome, separate));
        let [none, entire, incremental] = runs.map(|(time, _)| time);
        Self { none, entire, incremental }
    }
}

/// Measures a case, unless the filter leaves it out, and returns its row of the table.
fn measure(criterion: &mut Criterion, case: Case) -> Option<String> {
    let (mut tuned, mut samples) = (None, Vec::new());
    let mut group = criterion.benchmark_group("cloning");
    group.sampling_mode(SamplingMode::Flat).bench_function(case.name(), |bencher| {
        let (_, plan) = tuned.get_or_insert_with(|| {
            let work = case.tune();
            (work, case.plan(work))
        });
        bencher.iter_custom(|iterations| {
            let first = samples.len();
            samples.extend((0..iterations).map(|_| Sample::take(plan)));
            samples[first..].iter().map(|sample| sample.incremental).sum()
        });
    });
    group.finish();

    let (work, _) = tuned?;
    let median = |figure: fn(&Sample) -> f64| {
        let mut figures: Vec<_> = samples.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures[figures.len() / 2]
    };
    Some(format!(
        "| {:>3} | {:>8} | {:>9} | {work:>9} | {:>6.0} ms | {:>11.1}% | {:>16.1}% |",
        case.day,
        case.policies,
        case.federates(),
        median(|sample| 1e3 * sample.none.as_secs_f64()),
        median(|sample| 100.0 * (1.0 - sample.entire.div_duration_f64(sample.none))),
        median(|sample| 100.0 * (1.0 - sample.incremental.div_duration_f64(sample.none))),
    ))
}

fn main() {
    support::build(EXAMPLE);

    // One iteration for each sample is plenty. Criterion warns that it overruns these times.
    let brief = Duration::from_millis(1);
    let criterion =
        Criterion::default().sample_size(10).warm_up_time(brief).measurement_time(brief);
    let mut criterion = criterion.configure_from_args();
    let rows: Vec<_> = Case::all().filter_map(|case| measure(&mut criterion, case)).collect();

    println!(
        "| Day | Policies | Federates |    `work` |    `none` | Entire saves | Incremental saves |"
    );
    println!(
        "|----:|---------:|----------:|----------:|----------:|-------------:|------------------:|"
    );
    println!("{}", rows.join("\n"));
}
