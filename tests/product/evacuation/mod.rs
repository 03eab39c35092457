//! The evacuation keeps its rules at every step. The tests watch one run's drawings and messages, and
//! hold them against a plan of the site that is their own.

mod film;

use std::sync::LazyLock;

use self::film::{Frame, Point, RATE};
use crate::example::{Example, metric};

/// From west to east, and from south to north.
type Area = [[f64; 2]; 2];

const PARTITIONS: [Area; 6] = [
    [[-2.0, 400.0], [200.0, 420.0]],
    [[400.0, 802.0], [200.0, 420.0]],
    [[0.0, 400.0], [420.0, 552.0]],
    [[400.0, 800.0], [420.0, 552.0]],
    [[0.0, 400.0], [-2.0, 200.0]],
    [[400.0, 800.0], [-2.0, 200.0]],
];
const ASSEMBLY: Area = [[340.0, 460.0], [380.0, 460.0]];
const FLAG: Area = [[390.0, 410.0], [430.0, 450.0]];
const RESTRICTED: [Area; 5] = [
    ASSEMBLY,
    [[370.0, 430.0], [270.0, 330.0]],
    [[330.0, 470.0], [60.0, 160.0]],
    [[200.0, 260.0], [460.0, 500.0]],
    [[540.0, 600.0], [460.0, 500.0]],
];
const GATES: [Point; 4] = [[361.0, 380.0], [439.0, 380.0], [340.0, 444.0], [460.0, 444.0]];
const CROSSWALKS: [Area; 4] = [
    [[145.0, 155.0], [558.0, 572.0]],
    [[645.0, 655.0], [558.0, 572.0]],
    [[195.0, 205.0], [-22.0, -8.0]],
    [[595.0, 605.0], [-22.0, -8.0]],
];
const FIRE: Point = [280.0, 215.0];
/// Nobody gets further in a step.
const STRIDE: f64 = 0.5;
const VEHICLE_LENGTH: f64 = 4.5;

const PEOPLE: usize = 150;
const SECONDS: usize = 440;
const LETHAL_RADIUS: f64 = 28.0;
/// The western underpass closes at this time.
const CLOSING: usize = 340;

static FILM: LazyLock<Vec<Frame>> = LazyLock::new(|| {
    let example = Example::new("guests/evacuation");
    example.results(&format!(
        "--set assembly.people={PEOPLE} --set assembly.ceremony=0 --until {SECONDS} \
         --set fire.at=245 --set fire.lethal_radius={LETHAL_RADIUS} \
         --vary partition.closed=1@{CLOSING} --set road.traffic=700 \
         --set assembly.map_interval=1 --set partition.map_interval=0.2 \
         --set crosswalk.map_interval=0.2 --set road.map_interval=1"
    ));
    film::frames(&example.ask("trace run --json").exits(0).stdout, SECONDS)
});

fn is_in([xs, ys]: Area, [x, y]: Point) -> bool {
    xs[0] <= x && x < xs[1] && ys[0] <= y && y < ys[1]
}

fn grown(area: Area, margin: f64) -> Area {
    area.map(|[low, high]| [low - margin, high + margin])
}

fn is_near(a: Point, b: Point, reach: f64) -> bool {
    (a[0] - b[0]).abs() <= reach && (a[0] - b[0]).hypot(a[1] - b[1]) <= reach
}

#[test]
fn at_every_step_everybody_is_in_the_continuum_an_agent_or_gone() {
    let (mut continuum, mut gone) = (0, 0);
    for (step, frame) in FILM.iter().enumerate() {
        if let Some(densities) = &frame.densities {
            // A cell has 4 m². A part of one person may be on its way through the gates.
            continuum = (4.0 * densities.iter().sum::<f64>() - 1e-9).ceil() as usize;
        }
        let agents = frame.agents().count() + frame.crossing.len() + frame.under_way;
        assert_eq!(continuum + agents + gone, PEOPLE, "at step {step}");
        gone += frame.leaving.values().sum::<usize>();
    }
    assert!(FILM.iter().any(|frame| frame.returning > 0), "nobody went back");
}

#[test]
fn agents_appear_only_at_gates_and_vanish_only_at_open_exits_or_in_the_fire() {
    for (step, pair) in FILM.windows(2).enumerate() {
        let before = Vec::from_iter(pair[0].agents());
        for at in pair[1].agents() {
            let is_new = GATES.iter().any(|&gate| is_near(gate, at, 12.0));
            assert!(
                is_new || before.iter().any(|&was| is_near(was, at, STRIDE)),
                "{at:?} at {step}"
            );
        }
        for (fate, &people) in &pair[0].leaving {
            let could_have = |&[x, y]: &Point| match fate.as_str() {
                "Underpass" => x > 802.0 - STRIDE || x < STRIDE - 2.0 && step < CLOSING * RATE,
                "Crosswalk" => !(STRIDE - 22.0..=572.0 - STRIDE).contains(&y),
                _ => is_near([x, y], FIRE, LETHAL_RADIUS + STRIDE),
            };
            let candidates = before.iter().chain(&pair[0].crossing).copied().filter(could_have);
            assert!(people <= candidates.count(), "{fate} at step {step}");
        }
    }
    for fate in ["Underpass", "Crosswalk", "Fire"] {
        assert!(FILM.iter().any(|frame| frame.leaving.contains_key(fate)), "no {fate}");
    }
}

#[test]
fn nobody_enters_a_restricted_zone() {
    let mut brushed = 0;
    for frame in FILM.iter() {
        for (at, zone) in frame.agents().flat_map(|at| RESTRICTED.map(|zone| (at, zone))) {
            assert!(!is_in(zone, at), "{at:?}");
            brushed += usize::from(is_in(grown(zone, 3.0), at));
        }
        for (cell, &density) in frame.densities.iter().flatten().enumerate() {
            let centre = [341 + 2 * (cell % 60), 381 + 2 * (cell / 60)].map(|it| it as f64);
            assert!(density == 0.0 || !is_in(FLAG, centre), "{density} at {centre:?}");
        }
    }
    assert!(brushed > 100);
}

#[test]
fn a_partition_owns_those_on_its_ground_and_sees_just_those_near_it() {
    let (mut transfers, mut sightings) = (0, 0);
    for (step, frame) in FILM.iter().enumerate() {
        for (place, area) in PARTITIONS.into_iter().enumerate() {
            let seen = &frame.seen[place];
            assert!(frame.partitions[place].iter().all(|&at| is_in(area, at)), "at step {step}");
            assert!(seen.iter().all(|&at| is_in(grown(area, 3.0 + STRIDE), at)), "at step {step}");
            let newcomers = seen.iter().filter(|&&at| is_in(area, at)).count();
            assert_eq!(frame.acquired[place], newcomers, "at step {step}");
            transfers += newcomers;
            // Of one who has only just left it, it knows without being told.
            let is_beyond =
                |&at: &Point| is_in(grown(area, 3.0), at) && !is_in(grown(area, STRIDE), at);
            for at in frame.agents().filter(is_beyond) {
                assert!(seen.iter().any(|&it| is_near(it, at, 1e-3)), "{at:?} at step {step}");
                sightings += 1;
            }
        }
    }
    assert!(transfers > 50 && sightings > 1000, "{transfers} and {sightings}");
}

#[test]
fn neither_pedestrians_nor_vehicles_cross_on_red() {
    let (mut crossed, mut waited) = (0, 0);
    for (step, frame) in FILM.iter().enumerate() {
        let is_pedestrians_minute = step / RATE / 60 % 2 == 1;
        for [xs, ys] in CROSSWALKS {
            if is_pedestrians_minute {
                // A point is the front of a vehicle, and those on the northern road go west.
                let behind = if ys[0] > 0.0 { VEHICLE_LENGTH } else { -VEHICLE_LENGTH };
                let mut ends = frame.vehicles.iter().flat_map(|&[x, y]| [[x, y], [x + behind, y]]);
                assert!(!ends.any(|end| is_in([xs, ys], end)), "at step {step}");
                crossed += frame.crossing.iter().filter(|&&at| is_in([xs, ys], at)).count();
            } else {
                assert!(frame.crossing.is_empty(), "at step {step}");
                waited += frame.agents().filter(|&at| is_in(grown([xs, ys], 7.0), at)).count();
            }
        }
    }
    assert!(crossed > 500 && waited > 500, "{crossed} and {waited}");
}

#[test]
fn vehicles_queue_but_never_overlap() {
    let gaps = FILM.iter().flat_map(|frame| {
        let mut vehicles = frame.vehicles.clone();
        vehicles.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        let in_one_lane = vehicles.windows(2).filter(|pair| pair[0][1] == pair[1][1]);
        Vec::from_iter(in_one_lane.map(|pair| pair[1][0] - pair[0][0] - VEHICLE_LENGTH))
    });
    let least = gaps.fold(f64::INFINITY, f64::min);
    assert!(least > 0.0 && least < 2.5, "the least gap is {least} m");
}

#[test]
fn every_cloning_mode_gives_the_same_three_scenarios() {
    let example = Example::new("guests/evacuation");
    let flags = "--set assembly.people=100 --set assembly.ceremony=720 --until 980";
    let scenarios = example.results(&format!("{flags} --threads 2"))["scenarios"].take();
    for cloning in ["entire", "none"] {
        let results = example.results(&format!("{flags} --cloning {cloning} --threads 1"));
        assert_eq!(results["scenarios"], scenarios, "{cloning}");
    }
    let of = |option: &str, name| {
        let mut all = scenarios.as_array().unwrap().iter();
        metric(all.find(|it| it["choices"]["measure"] == option).unwrap(), name)
    };
    assert!(of("longer-green", "road-0.time_lost") > of("none", "road-0.time_lost"));
    assert_ne!(of("close-underpass", "partition-0.moves"), of("none", "partition-0.moves"));
}

#[test]
fn a_parameter_out_of_range_is_named() {
    let example = Example::new("guests/evacuation");
    for (setting, complaint) in [
        ("assembly.people=50000", "`people` must be from 1 to 40000"),
        ("partition.closed=3", "`closed` must be from 0 to 2"),
        ("partition.count=4", "a `count` of 6 for `partition`"),
        ("road.map_interval=0.3", "`map_interval` must be a multiple of 0.2"),
    ] {
        example.run(&format!("--set {setting} --until 1")).exits(1).says(&[complaint]);
    }
}
