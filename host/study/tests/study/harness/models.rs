//! Federates made of a closure and a state, and ways to run them.

use std::{collections::BTreeMap, fmt::Debug, num::NonZeroUsize, sync::Arc};

use wasmfed_contract::{Callback, DecisionOption, Fault, Fingerprint, Guest, Host, Snapshot, Work};
use wasmfed_study::{
    CloningMode, Crash, Digest, Drawing, Federate, Options, Outcome, Pause, Plan, Run, Scenario,
    Status, StepTrace,
};

use super::names::FOM;

/// A federate that reacts to each callback in turn. States that print alike are equal.
pub fn model<S: Clone + Debug + Send + Sync + 'static>(
    name: &str,
    state: S,
    react: impl Fn(&mut S, &mut dyn Host, &Callback) -> Result<(), Fault> + Send + Sync + 'static,
) -> Federate {
    Federate::new(name, Arc::new(Model { state, react: Arc::new(react) }))
}

type React<S> = dyn Fn(&mut S, &mut dyn Host, &Callback) -> Result<(), Fault> + Send + Sync;

#[derive(Clone)]
struct Model<S> {
    state: S,
    react: Arc<React<S>>,
}

impl<S: Clone + Debug + Send + Sync + 'static> Guest for Model<S> {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        for callback in callbacks {
            (self.react)(&mut self.state, host, callback)?;
            host.check_limits()?;
        }
        // Claiming to be slow gets steps sent to other threads.
        Ok(Work(1 << 32))
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Ok(Arc::new(self.clone()))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Ok(fingerprint(&self.state))
    }
}

impl<S: Clone + Debug + Send + Sync + 'static> Snapshot for Model<S> {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(self.clone()))
    }
}

/// A hash of how a state prints.
pub fn fingerprint(state: &impl Debug) -> Fingerprint {
    Fingerprint { hash: blake3::hash(format!("{state:?}").as_bytes()).into(), work: Work(1) }
}

/// Raises a decision whose options have no probabilities.
pub fn decide(host: &mut dyn Host, decision: &str, key: Option<&str>, options: &[&str]) {
    let option = |name: &&str| DecisionOption { name: name.to_string(), probability: None };
    host.study()
        .decide(decision, key.map(Into::into), options.iter().map(option).collect())
        .unwrap();
}

pub fn plan(federates: impl IntoIterator<Item = Federate>) -> Plan {
    Plan::new("traffic", FOM.clone(), federates.into_iter().collect())
}

pub fn options(cloning: CloningMode, threads: usize) -> Options {
    Options { cloning, threads: NonZeroUsize::new(threads).unwrap(), ..Options::default() }
}

/// Runs a plan with incremental cloning, on one thread.
pub fn run(plan: &Plan) -> Outcome {
    run_with(plan, &options(CloningMode::Incremental, 1))
}

pub fn run_with(plan: &Plan, options: &Options) -> Outcome {
    wasmfed_study::run(plan, options, &|_| {}).unwrap()
}

/// Runs a plan of one scenario, and keeps its steps.
pub fn run_traced(plan: &Plan) -> (Results, Vec<StepTrace>) {
    let mut run = Run::start(plan, &options(CloningMode::Incremental, 1)).unwrap();
    run.trace(None);
    run.advance(Pause::default()).unwrap();
    let trace = run.take_trace();
    let [only] = &run.finish().unwrap().scenarios[..] else { panic!("there are more scenarios") };
    (Results::of(plan, only), trace)
}

pub fn results(plan: &Plan, outcome: &Outcome) -> Vec<Results> {
    outcome.scenarios.iter().map(|scenario| Results::of(plan, scenario)).collect()
}

pub fn results_of(plan: &Plan) -> Vec<Results> {
    results(plan, &run(plan))
}

/// Like [`run`], and checks that no other mode or number of threads gives other results.
#[track_caller]
pub fn run_every_way(plan: &Plan) -> Outcome {
    let outcome = run(plan);
    for cloning in [CloningMode::Incremental, CloningMode::Entire, CloningMode::None] {
        for options in [1, 3].map(|threads| options(cloning, threads)) {
            let other = run_with(plan, &options);
            assert_eq!(results(plan, &other), results(plan, &outcome), "with {options:?}");
        }
    }
    outcome
}

/// All that must be the same about a scenario, however it was run.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    pub id: String,
    pub choices: Vec<(String, String)>,
    pub choice_times: Vec<Option<f64>>,
    pub weight: f64,
    pub status: Status,
    pub digest: Digest,
    pub metrics: BTreeMap<String, f64>,
    pub samples: Vec<(u32, String, f64, f64)>,
    pub drawings: Vec<(u32, Drawing)>,
    pub resignations: Vec<Crash>,
    pub idle: Vec<u32>,
    pub output: Vec<String>,
}

impl Results {
    pub fn of(plan: &Plan, scenario: &Scenario) -> Self {
        let output = |federate| scenario.output(federate).collect::<Vec<_>>().concat();
        let federates = 0..plan.federates.len() as u32;
        Self {
            id: scenario.id.clone(),
            choices: scenario.choices.clone(),
            choice_times: scenario.choice_times.clone(),
            weight: scenario.weight,
            status: scenario.status.clone(),
            digest: scenario.digest,
            metrics: scenario.metrics.clone(),
            samples: (scenario.samples())
                .map(|sample| (sample.federate, sample.metric.into(), sample.time, sample.value))
                .collect(),
            drawings: (scenario.sheets())
                .flat_map(|sheet| sheet.drawings().map(move |it| (sheet.federate(), it)))
                .collect(),
            resignations: scenario.resignations.clone(),
            idle: scenario.idle.clone(),
            output: federates
                .map(|federate| String::from_utf8(output(federate)).unwrap())
                .collect(),
        }
    }
}
