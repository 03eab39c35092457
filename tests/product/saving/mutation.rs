//! Snapshots that are changed at random, and sealed again, are refused or run; they never panic.
//!
//! `WASMFED_MUTATIONS=N` tries N times as many.

use std::{env, fs, num::NonZeroUsize, ops::Range, panic, path::Path};

use fastrand::Rng;
use wasmfed_store::{Federation, Results, SnapshotFile};
use wasmfed_study::{Advanced, Options, Pause, Run};

use super::{Saving, copy_of, fixtures, layout};
use crate::command::Scratch;

/// How far a file got.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Refused,
    Ran,
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..bytes.len());
    let end = bytes.len().min(at + random.usize(1..12));
    match random.u8(..10) {
        0 | 1 => bytes[at] ^= 1 << random.u8(..8),
        2 | 3 => bytes[at] = bytes[at].wrapping_add_signed(random.i8(-2..=2)),
        4 | 5 => bytes[at] = [0, 1, 2, 0x7f, 0x80, 0xff][random.usize(..6)],
        6 => bytes[at..end].fill([0, 0xff][random.usize(..2)]),
        // The largest number that there is, in place of a small one.
        7 => drop(bytes.splice(at..=at, [0xff; 9].into_iter().chain([1]))),
        8 => drop(bytes.drain(at..end)),
        _ => {
            let to = random.usize(..=bytes.len() - (end - at));
            bytes.copy_within(at..end, to);
        }
    }
}

fn load(inputs: &wasmfed_store::Inputs) -> Option<Federation> {
    inputs.federation(Default::default(), None).ok()
}

/// Does what `fork` does, for some rounds. A `known` federation saves compiling the file's own.
fn carry_on(path: &Path, known: Option<&Federation>) -> Option<()> {
    let (file, inputs) = SnapshotFile::open(path).ok()?;
    let own = if known.is_none() { load(&inputs) } else { None };
    let federation = known.or(own.as_ref())?;
    let state = file.load(federation).ok()?;
    let options = Options { threads: NonZeroUsize::MIN, ..Options::default() };
    let mut run = Run::resume(&federation.plan, &options, state.checkpoint).ok()?;
    if run.advance(Pause { after_rounds: Some(60), ..Pause::default() }).ok()? == Advanced::ToEnd {
        Results::new(federation, &run.finish().ok()?).json();
    }
    Some(())
}

/// Mutates the sections that `chosen` picks from so many, and expects both fates to come up.
fn try_mutations(sound: &Path, count: u64, chosen: fn(usize) -> Range<usize>, reload: bool) {
    let sections = layout::sections(&fs::read(sound).unwrap());
    let encoded: Vec<_> = sections.iter().map(|section| layout::encode(section)).collect();
    let known = load(&SnapshotFile::open(sound).unwrap().1).filter(|_| !reload);
    let (folder, mut fates, mut panicked) = (Scratch::new(), Vec::new(), Vec::new());
    let factor = env::var("WASMFED_MUTATIONS").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..count * factor {
        let mut random = Rng::with_seed(seed);
        let place = random.usize(chosen(sections.len()));
        let (mut section, mut body) = (sections[place].clone(), encoded.clone());
        mutate(&mut section, &mut random);
        body[place] = layout::encode(&section);
        folder.write("mutated", layout::seal(&body.concat()));
        let attempt = || carry_on(&folder.path("mutated"), known.as_ref());
        match panic::catch_unwind(panic::AssertUnwindSafe(attempt)) {
            Ok(ran) => fates.push(ran.map_or(Fate::Refused, |()| Fate::Ran)),
            Err(_) => panicked.push(seed),
        }
    }
    assert_eq!(panicked, [0; 0], "these seeds panicked");
    assert!(fates.contains(&Fate::Refused) && fates.contains(&Fate::Ran));
}

fn engine(sections: usize) -> Range<usize> {
    sections - 1..sections
}

#[test]
fn any_section() {
    try_mutations(&fixtures::path("walk.snapshot"), 100, |sections| 0..sections, true);
}

#[test]
fn guests_and_messages_in_flight() {
    let state = |sections| sections - 2..sections;
    try_mutations(&fixtures::path("walk.snapshot"), 1500, state, false);
}

fn try_engine_of(example: &'static str, flags: &str) {
    let folder = copy_of(example);
    folder.does(&format!("snapshot SOURCES {flags} -o sound")).exits(0);
    try_mutations(&folder.path("sound"), 200, engine, false);
}

#[test]
fn objects_and_ownership() {
    try_engine_of("guests/restaurant", "--at 30 --vary manager.price=3,4@10 --until 60");
}

#[test]
fn pending_triggers() {
    try_engine_of("guests/air-traffic", "--at 500 --set airport.count=4 --set airport.aircraft=2");
}

#[test]
fn watched_metrics_and_ended_scenarios() {
    try_engine_of("guests/queue", "--at 0.2 --replications 6");
}
