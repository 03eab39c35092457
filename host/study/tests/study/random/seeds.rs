//! Tries a property on many seeds, on all cores.

use std::{env, panic, thread};

use super::coverage::Coverage;

/// Checks the first `cases` seeds, which must between them reach all `features`.
pub fn for_all_seeds(cases: u64, features: &str, check: fn(u64, &Coverage)) {
    let number = |name| env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let seeds = match number("WASMFED_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..number("WASMFED_CASES").unwrap_or(cases),
    };
    let workers = thread::available_parallelism().map_or(1, usize::from);
    let coverage = Coverage::default();
    let work = |worker| {
        let mut own = seeds.clone().skip(worker).step_by(workers);
        own.find(|&seed| panic::catch_unwind(|| check(seed, &coverage)).is_err())
    };
    let failed = thread::scope(|scope| {
        let workers: Vec<_> = (0..workers).map(|n| scope.spawn(move || work(n))).collect();
        workers.into_iter().filter_map(|worker| worker.join().unwrap()).min()
    });
    if let Some(seed) = failed {
        panic!("to see this failure alone, set WASMFED_SEED={seed}");
    }
    if seeds.count() as u64 >= cases {
        coverage.assert_reaches(features);
    }
}
