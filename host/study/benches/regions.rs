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

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use fastrand::Rng;
use wasmfed_contract::{
    Advisory, AttributeRegions, Bytes, Callback, Exception, Fault, Fingerprint, Guest, HandleValue,
    Host, RangeBounds, Rti, Snapshot, Timestamp, Work,
};
use wasmfed_fom::{Fom, Module};
use wasmfed_study::{Federate, Options, Plan, Status};

const SIZES: [u64; 2] = [1_000, 10_000];
const SIDE: u64 = 100;
const SAMPLES: usize = 10;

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
    updates: u64,
    /// When the first turn began, and the one after the last.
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
        if turn == 1 || turn > self.experiment.updates {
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

fn measure(fom: &Arc<Fom>, update: Update, spread: Spread, regions: u64, updates: u64) -> Duration {
    let federates = match spread {
        Spread::TenFederates => 10,
        Spread::TwoRegionsPerFederate => regions / 2,
    };
    let experiment =
        Arc::new(Experiment { update, regions, federates, updates, marks: Mutex::default() });
    let fleets = (1..=federates).map(|first_turn| {
        let (experiment, dice) = (experiment.clone(), Rng::with_seed(first_turn));
        let fleet =
            Fleet { experiment, dice, first_turn, axes: [0; 2], position: 0, vehicles: vec![] };
        Federate::new(format!("fleet{first_turn}"), Arc::new(fleet))
    });
    let plan =
        Plan { until: (updates + 1) as f64, ..Plan::new("traffic", fom.clone(), fleets.collect()) };
    let options = Options { threads: NonZeroUsize::MIN, ..Options::default() };
    let outcome = wasmfed_study::run(&plan, &options, &|_| {}).unwrap();
    assert_eq!(outcome.scenarios[0].status, Status::Finished);
    let marks = experiment.marks.lock().unwrap();
    marks[1] - marks[0]
}

fn regions(criterion: &mut Criterion) {
    let xml = include_bytes!("../tests/study/harness/traffic.xml");
    let fom = Arc::new(Fom::merge(&[Module::parse("traffic.xml", xml).unwrap()]).unwrap());
    let mut ratios = Vec::new();
    for update in [Update::MoveUpdateRegion, Update::MoveSubscription, Update::SendThroughRegion] {
        for spread in [Spread::TenFederates, Spread::TwoRegionsPerFederate] {
            let name = format!("{update:?}/{spread:?}");
            let mut group = criterion.benchmark_group(&name);
            group.sample_size(SAMPLES).sampling_mode(SamplingMode::Flat);
            let medians = SIZES.map(|regions| {
                let mut costs = Vec::new();
                group.bench_function(regions.to_string(), |bencher| {
                    bencher.iter_custom(|updates| {
                        let time = measure(&fom, update, spread, regions, updates);
                        costs.push(time.as_secs_f64() / updates as f64);
                        time
                    });
                });
                // The runs before these were the warm-up.
                let samples = costs.last_chunk_mut::<SAMPLES>()?;
                samples.sort_by(f64::total_cmp);
                Some(samples[SAMPLES / 2])
            });
            group.finish();
            if let [Some(few), Some(many)] = medians {
                ratios.push(format!("{name}: {:.2}", many / few));
            }
        }
    }
    if !ratios.is_empty() {
        println!("Cost at {} regions over cost at {}:\n{}", SIZES[1], SIZES[0], ratios.join("\n"));
    }
}

criterion_group!(benches, regions);
criterion_main!(benches);
