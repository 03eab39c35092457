//! Where a run's time and memory go.
//!
//! Each thread says what it is doing, and a [`Profiler`] looks a thousand times a second. Reading
//! a clock around each step would cost as much as a small step, and so change what it measures.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use wasmfed_contract::FederateHandle;

const INTERVAL: Duration = Duration::from_millis(1);
/// Weighing memory takes at most one part in so many of the time.
const WEIGHING_DIVISOR: u32 = 20;

static IS_ON: AtomicBool = AtomicBool::new(false);
static SIGNS: Mutex<Vec<Weak<Sign>>> = Mutex::new(Vec::new());
static WEIGHINGS: Mutex<Weighings> = Mutex::new(Weighings { next: None, heaviest: None });

/// What one thread is doing.
type Sign = AtomicU64;

thread_local! {
    static SIGN: Arc<Sign> = {
        let sign = Arc::new(Sign::new(Part::Nothing.to_bits()));
        lock(&SIGNS).push(Arc::downgrade(&sign));
        sign
    };
}

/// What time and memory are spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// A federate's steps, with its calls and their hashing; what its running clones have written.
    Federate(FederateHandle),
    /// Granting, routing and comparing inputs; queues and the tables of objects.
    Rti,
    /// Taking and restoring snapshots; their pages.
    Cloning,
    /// Hashing, comparing and uniting clones.
    Merging,
    /// Decisions, triggers and results; the output and metrics so far.
    Study,
    /// Capturing and writing checkpoints.
    Checkpoints,
    /// Waiting, which is not counted.
    Nothing,
}

impl Part {
    const OF_HOST: [Self; 6] =
        [Self::Rti, Self::Cloning, Self::Merging, Self::Study, Self::Checkpoints, Self::Nothing];

    /// This thread's time goes to this part until the result is dropped.
    #[inline]
    #[must_use]
    pub fn enter(self) -> Stay {
        Stay(IS_ON.load(Relaxed).then(|| show(self.to_bits())))
    }

    fn to_bits(self) -> u64 {
        match self {
            Self::Federate(federate) => Self::OF_HOST.len() as u64 + u64::from(federate),
            _ => Self::OF_HOST.iter().take_while(|&&part| part != self).count() as u64,
        }
    }

    fn from_bits(bits: u64) -> Self {
        let federate = || Self::Federate((bits - Self::OF_HOST.len() as u64) as FederateHandle);
        Self::OF_HOST.get(bits as usize).copied().unwrap_or_else(federate)
    }
}

/// Goes back to the outer [`Part`] when it is dropped.
pub struct Stay(Option<u64>);

impl Drop for Stay {
    #[inline]
    fn drop(&mut self) {
        if let Some(outer) = self.0 {
            show(outer);
        }
    }
}

#[cold]
fn show(part: u64) -> u64 {
    SIGN.with(|sign| sign.swap(part, Relaxed))
}

/// What a [`Profiler`] has found.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// Added up over the threads.
    pub times: BTreeMap<Part, Duration>,
    /// How many looks the times rest on.
    pub samples: u64,
    /// The weighing that found the most.
    pub memory: Weighing,
}

/// The memory of a run at one time.
#[derive(Clone, Debug, Default)]
pub struct Weighing {
    /// Bytes by part.
    pub bytes: BTreeMap<Part, usize>,
    /// Clones by federate.
    pub clones: BTreeMap<FederateHandle, u64>,
    /// The bytes of the whole process.
    pub resident: u64,
}

struct Weighings {
    next: Option<Instant>,
    heaviest: Option<Weighing>,
}

/// Watches every run of the process.
pub struct Profiler(JoinHandle<Profile>);

impl Profiler {
    /// Starts to watch. A process has one profiler at a time.
    pub fn start() -> Self {
        IS_ON.store(true, Relaxed);
        Self(thread::spawn(sample))
    }

    /// Stops watching.
    pub fn finish(self) -> Profile {
        IS_ON.store(false, Relaxed);
        let memory = lock(&WEIGHINGS).heaviest.take().unwrap_or_default();
        Profile { memory, ..self.0.join().expect("sampling does not panic") }
    }
}

fn sample() -> Profile {
    let (mut profile, mut last_look) = (Profile::default(), Instant::now());
    while IS_ON.load(Relaxed) {
        thread::sleep(INTERVAL);
        let passed = std::mem::replace(&mut last_look, Instant::now()).elapsed();
        for sign in lock(&SIGNS).iter().filter_map(Weak::upgrade) {
            let part = Part::from_bits(sign.load(Relaxed));
            if part != Part::Nothing {
                *profile.times.entry(part).or_default() += passed;
                profile.samples += 1;
            }
        }
    }
    profile
}

/// Whether a profiler is watching.
#[inline]
pub(crate) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// Has a run weighed, if a profiler is watching and that is due or the `last` chance.
pub(crate) fn offer_weighing(last: bool, weigh: impl FnOnce() -> Weighing) {
    if !is_on() {
        return;
    }
    let _uncounted = Part::Nothing.enter();
    let Weighings { next, heaviest } = &mut *lock(&WEIGHINGS);
    let started = Instant::now();
    if last || next.is_none_or(|next| next <= started) {
        let total = |weighing: &Weighing| weighing.bytes.values().sum::<usize>();
        *heaviest = heaviest.take().into_iter().chain([weigh()]).max_by_key(total);
        *next = Some(started + started.elapsed() * WEIGHING_DIVISOR);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
