//! The native baselines. Each runs in a fresh process of this program, and prints as a peer does.

pub mod system;
/// A link to the file that the federates compile.
mod work;

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    env,
    hint::black_box,
    io::{self, Read, Write},
    process::Command,
    time::{Duration, Instant},
};

use anyhow::{Error, Result, bail, ensure};
use confrontation_kernel::{Cordon, Kernel, Orders, Sector, Street};

use self::work::{Heap, Noise, Plume};
use crate::{contest::Sample, process::Cores};

/// The first argument of this program when it is a baseline.
pub const COMMAND: &str = "--native";

/// The time taken, the count and the checksum.
type Outcome = (Duration, u64, u64);

/// Runs a baseline in a process of its own.
pub fn sample(cores: Cores, baseline: &str, numbers: &[u32]) -> Result<Sample> {
    let mut command = Command::new(env::current_exe()?);
    cores.sample(command.args([COMMAND, baseline]).args(numbers.iter().map(u32::to_string)))
}

/// Runs a baseline in this process.
pub fn run(words: &[&str]) -> Result<()> {
    let numbers = words.iter().skip(1).map(|word| word.parse()).collect::<Result<Vec<_>, _>>()?;
    let (time, count, checksum) = match (words.first(), &numbers[..]) {
        (Some(&"phold"), &[processes, messages, until]) => phold(processes, messages, until.into()),
        (Some(&"fork"), &[kibibytes, options]) => fork(kibibytes, options)?,
        (Some(&"heaps"), &[kibibytes, options, steps]) => heaps(kibibytes, options, steps),
        (Some(&"plume"), &[steps]) => plume(steps),
        (Some(&"confrontation"), &[people, seed, frames]) => confrontation(people, seed, frames)?,
        _ => bail!("there is no baseline {words:?}"),
    };
    println!("{} {count} {checksum}", time.as_secs_f64());
    Ok(())
}

/// `guests/phold`, on one binary heap.
fn phold(processes: u32, messages: u32, until: f64) -> Outcome {
    let started = Instant::now();
    let mut noise = Noise(0);
    // The bits of times sort as the times do.
    let mut pass_on = |now: f64| {
        let time = now + 1.0 - noise.unit().ln();
        Reverse((time.to_bits(), (((noise.bits() >> 32) * u64::from(processes)) >> 32) as u32))
    };
    let mut queue: BinaryHeap<_> = (0..messages).map(|_| pass_on(0.0)).collect();
    let mut events = vec![0_u64; processes as usize];
    // Replacing the first message sifts once, where taking it and adding another would twice.
    while let Some(mut first) = queue.peek_mut().filter(|first| first.0.0 <= until.to_bits()) {
        let Reverse((time, process)) = *first;
        events[process as usize] += 1;
        *first = pass_on(f64::from_bits(time));
    }
    (started.elapsed(), events.iter().sum(), 0)
}

/// Forks for each option, and times up to the end of the copy's step, without the copy's exit.
fn fork(kibibytes: u32, options: u32) -> Result<Outcome> {
    let mut heap = Heap::new(kibibytes as usize);
    let (mut reader, mut writer) = io::pipe()?;
    let (mut time, mut total) = (Duration::ZERO, 0);
    for option in 1..=options {
        let started = Instant::now();
        let copy = system::fork(|| {
            let checksum = heap.change(option);
            let nanoseconds = started.elapsed().as_nanos() as u64;
            writer.write_all([nanoseconds, checksum.into()].map(u64::to_le_bytes).as_flattened())
        })?;
        ensure!(system::wait(copy)?.0.success(), "a forked process failed");
        let mut answer = [[0; 8]; 2];
        reader.read_exact(answer.as_flattened_mut())?;
        let [nanoseconds, checksum] = answer.map(u64::from_le_bytes);
        time += Duration::from_nanos(nanoseconds);
        total += checksum;
    }
    Ok((time, options.into(), total))
}

/// Runs each option from the start.
fn heaps(kibibytes: u32, options: u32, steps: u32) -> Outcome {
    let started = Instant::now();
    let checksums = (1..=options).map(|option| {
        let mut heap = Heap::new(kibibytes as usize);
        (0..steps).fold(0, |_, _| u64::from(heap.change(option)))
    });
    let total = checksums.sum();
    (started.elapsed(), options.into(), total)
}

fn plume(steps: u32) -> Outcome {
    let started = Instant::now();
    let mut plume = Plume::new();
    // The federate learns its option as it runs, and records every checksum.
    let checksum = (0..steps).fold(0, |_, _| black_box(plume.advance(black_box(0))));
    (started.elapsed(), 1, checksum.into())
}

/// `guests/confrontation` in one sector, up to a frame before the police get new orders.
fn confrontation(people: u32, seed: u32, frames: u32) -> Result<Outcome> {
    let started = Instant::now();
    let street = Street::new(people, seed).map_err(Error::msg)?;
    let mut sector = Sector::new(street, 0, 1).map_err(Error::msg)?;
    let mut cordon = Cordon::default();
    for _ in 0..frames {
        sector.advance(Kernel::Simd, &cordon);
        cordon.advance(&street, Orders { officers: 22, is_advancing: false });
    }
    let census = sector.census();
    Ok((started.elapsed(), u64::from(census.people()) * u64::from(frames), census.checksum.into()))
}
