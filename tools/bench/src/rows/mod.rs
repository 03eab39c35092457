//! What is measured. Each group of rows has a name by which the command line picks it.

mod clinic;
mod cloning;
mod cluster;
mod confrontation;
mod evacuation;
mod models;
mod scaling;
mod service;
mod traffic;

use anyhow::Result;

use crate::{
    contest::{self, Sample, Side},
    table::Row,
    wasmfed::{Federation, Wasmfed},
};

type Measure = fn(&Bench) -> Result<Vec<Row>>;

/// The peak memory of a child is never less than this program's own, so `scaling` comes before the
/// groups that read the results of many scenarios.
pub const GROUPS: [(&str, Measure); 21] = [
    ("grants", traffic::grants),
    ("latency", traffic::latency),
    ("updates", traffic::updates),
    ("phold", models::phold),
    ("scaling", scaling::ten_times),
    ("evacuation", evacuation::full_size),
    ("clones", cloning::one_clone),
    ("clinic-clones", clinic::one_clone),
    ("clinic-study", clinic::study),
    ("clinic-start", clinic::start),
    ("compute", models::compute),
    ("threads", models::threads),
    ("confrontation", confrontation::kernel),
    ("nodes", cluster::two_nodes),
    ("faults", cluster::faults),
    ("lockstep", traffic::lockstep),
    ("scenarios", cloning::scenarios),
    ("crowd", cloning::crowd),
    ("service", service::operations),
    ("service-listing", service::listing),
    ("service-pace", service::pace),
];

/// What all groups work with.
pub struct Bench {
    wasmfed: Wasmfed,
    is_trial: bool,
}

impl Bench {
    pub fn new(is_trial: bool) -> Result<Self> {
        Ok(Self { wasmfed: Wasmfed::find()?, is_trial })
    }

    /// Builds one of the federations that exist for the benchmark.
    fn own(&self, name: &str) -> Result<Federation<'_>> {
        self.wasmfed.build(format!("tests/guests/bench/{name}"))
    }

    fn example(&self, name: &str) -> Result<Federation<'_>> {
        self.wasmfed.build(format!("guests/{name}"))
    }

    /// An amount of work, which a trial cuts down.
    fn size(&self, full: u32) -> u32 {
        if self.is_trial { (full / 100).max(2) } else { full }
    }

    fn take_turns<const N: usize>(&self, rounds: usize, sides: [Side; N]) -> Result<[Sample; N]> {
        contest::take_turns(if self.is_trial { 1 } else { rounds }, sides)
    }
}
