//! The cost of a region update follows the number of overlaps, and not the number of regions.
//!
//! Square regions lie at random on a plane that grows with their number, so each overlaps about two
//! of the other kind. Federates take turns, one update per unit of logical time. The time of an
//! update includes its grant and the steps of those who hear of it; setting up is left out.

use std::{
    num::NonZeroUsize,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use fastrand::Rng;
use wasmfed_contract::{
    Advisory, AttributeRegions, Bytes, Callback, Exception, Fault, Fingerprint, Guest, HandleValue,
    Host, RangeBounds, Rti, Snapshot, Timestamp, Work,
};
use wasmfed_fom::{Fom, Module};
use wasmfed_study::{Federate, Options, Plan, Status};

const SIZES: [u64; 2] = [1_000, 10_000];
const SIDE: u64 = 100;
const SAMPLES: usize = 5;
/// Enough for every federate to have had a turn, so that the aftermath of setting up is over.
const WARM_UP: u64 = 5_000;
const UPDATES: u64 = 20_000;

#[derive(Clone, Copy, Debug)]
enum Update {
    MoveUpdateRegion,
    MoveSubscription,
    SendThroughRegion,
}

#[derive(Clone, Copy, Debug)]
enum Spread {
    TenFederates,
    TwoRegionsPerFederate,
}

struct Experiment {
    update: Update,
    regions: u64,
    federates: u64,
    /// When the first timed turn began, and the one after the last.
    marks: Mutex<Vec<Instant>>,
}

#[derive(Clone, Copy)]
struct Area {
    region: u64,
    home: [u64; 2],
}

/// Has vehicles, each with an update region, and as many subscription regions.
#[derive(Clone)]
struct Fleet {
    experiment: Arc<Experiment>,
    dice: Rng,
    first_turn: u64,
    axes: [u32; 2],
    position: u32,
    vehicles: Vec<(u64, Area, Area)>,
}

impl Fleet {
    fn set_up(&mut self, rti: &mut dyn Rti) -> Result<(), Exception> {
        let class = rti.get_object_class_handle("Vehicle")?;
        let position = rti.get_attribute_handle(class, "Position")?;
        self.position = position;
        self.axes = [rti.get_dimension_handle("X")?, rti.get_dimension_handle("Y")?];
        rti.publish_object_class_attributes(class, vec![position])?;
        // With this on, every move must find all the overlaps that begin and end.
        rti.enable_advisory_switch(Advisory::AttributeScope)?;
        let within = |area: Area| {
            vec![AttributeRegions { attributes: vec![position], regions: vec![area.region] }]
        };
        for _ in 0..self.experiment.regions / self.experiment.federates / 2 {
            let (here, view) = (self.new_area(rti)?, self.new_area(rti)?);
            let vehicle = rti.register_object_instance_with_regions(class, within(here), None)?;
            rti.subscribe_object_class_attributes_with_regions(class, within(view), false)?;
            self.vehicles.push((vehicle, here, view));
        }
        rti.time_advance_request(self.first_turn as f64)
    }

    fn new_area(&mut self, rti: &mut dyn Rti) -> Result<Area, Exception> {
        let plane = (self.experiment.regions * SIDE * SIDE).isqrt();
        let home = [self.dice.u64(..plane), self.dice.u64(..plane)];
        let area = Area { region: rti.create_region(self.axes.to_vec())?, home };
        self.wander(rti, area)?;
        Ok(area)
    }

    fn wander(&mut self, rti: &mut dyn Rti, area: Area) -> Result<(), Exception> {
        for (axis, home) in self.axes.into_iter().zip(area.home) {
            let lower = home + self.dice.u64(..SIDE);
            rti.set_range_bounds(area.region, axis, RangeBounds { lower, upper: lower + SIDE })?;
        }
        rti.commit_region_modifications(vec![area.region])
    }

    fn take_turn(&mut self, rti: &mut dyn Rti, turn: u64) -> Result<(), Exception> {
        if turn == WARM_UP + 1 || turn > WARM_UP + UPDATES {
            self.experiment.marks.lock().unwrap().push(Instant::now());
        }
        let (vehicle, here, view) = self.vehicles[self.dice.usize(..self.vehicles.len())];
        match self.experiment.update {
            Update::MoveUpdateRegion => self.wander(rti, here)?,
            Update::MoveSubscription => self.wander(rti, view)?,
            Update::SendThroughRegion => {
                let value =
                    HandleValue { handle: self.position, value: turn.to_be_bytes()[..].into() };
                rti.update_attribute_values(
                    vehicle,
                    vec![value],
                    Bytes::default(),
                    Timestamp::Untimed,
                )?;
            }
        }
        rti.time_advance_request((turn + self.experiment.federates) as f64)
    }
}

impl Guest for Fleet {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        let done = match callbacks {
            [Callback::Joined(_), ..] => self.set_up(host.rti()),
            [.., Callback::TimeAdvanceGrant(turn)] => self.take_turn(host.rti(), *turn as u64),
            _ => Ok(()),
        };
        done.map(|()| Work(1)).map_err(|exception| Fault::new(exception.to_string()))
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Ok(Arc::new(self.clone()))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Err(Fault::new("a single scenario has nothing to merge"))
    }
}

impl Snapshot for Fleet {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(self.clone()))
    }
}

fn measure(fom: &Arc<Fom>, update: Update, spread: Spread, regions: u64) -> Duration {
    let federates = match spread {
        Spread::TenFederates => 10,
        Spread::TwoRegionsPerFederate => regions / 2,
    };
    let experiment = Arc::new(Experiment { update, regions, federates, marks: Mutex::default() });
    let fleets = (1..=federates).map(|first_turn| {
        let (experiment, dice) = (experiment.clone(), Rng::with_seed(first_turn));
        let fleet =
            Fleet { experiment, dice, first_turn, axes: [0; 2], position: 0, vehicles: vec![] };
        Federate::new(format!("fleet{first_turn}"), Arc::new(fleet))
    });
    let plan = Plan {
        until: (WARM_UP + UPDATES + 1) as f64,
        ..Plan::new("traffic", fom.clone(), fleets.collect())
    };
    let options = Options { threads: NonZeroUsize::MIN, ..Options::default() };
    let outcome = wasmfed_study::run(&plan, &options, &|_| {}).unwrap();
    assert_eq!(outcome.scenarios[0].status, Status::Finished);
    let marks = experiment.marks.lock().unwrap();
    (marks[1] - marks[0]) / UPDATES as u32
}

fn main() {
    let xml = include_bytes!("../tests/study/harness/traffic.xml");
    let fom = Arc::new(Fom::merge(&[Module::parse("traffic.xml", xml).unwrap()]).unwrap());
    let [few, many] = SIZES;
    println!("| Update | Spread | {few} regions | {many} regions | Ratio |\n|---|---|--:|--:|--:|");
    for update in [Update::MoveUpdateRegion, Update::MoveSubscription, Update::SendThroughRegion] {
        for spread in [Spread::TenFederates, Spread::TwoRegionsPerFederate] {
            // The sizes take turns, so that a drift in the machine's speed cancels in their ratio.
            let sample = |_| SIZES.map(|regions| measure(&fom, update, spread, regions));
            let mut samples: [_; SAMPLES] = std::array::from_fn(sample);
            let ratio = |[few, many]: &[Duration; 2]| many.div_duration_f64(*few);
            samples.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let median @ [few, many] = &samples[SAMPLES / 2];
            println!("| {update:?} | {spread:?} | {few:.1?} | {many:.1?} | {:.2} |", ratio(median));
        }
    }
}
