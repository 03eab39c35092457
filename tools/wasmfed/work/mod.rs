//! `wasmfed work`: the process in which a service carries out one federation, or one replay.
//!
//! It speaks the service's [protocol](wasmfed_centre::running::protocol), and is not for people.

mod bulletins;
mod errand;
mod finish;
mod flags;

use std::{
    fs, io, process,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use anyhow::{Context, Result};
use wasmfed_centre::{
    api::{Replay, Replayed},
    running::protocol::{Notice, Order, Task},
};
use wasmfed_study::Limits;

pub use self::flags::Flags;
use crate::{
    explain::replay,
    run::{Interrupted, interruption},
    terminal,
};

/// How long a worker has to save its run. After that, the checkpoint before must do.
const GRACE: Duration = Duration::from_secs(30);

/// Whether this process has a run in memory that is worth saving.
static HAS_STATE: AtomicBool = AtomicBool::new(false);

pub fn execute() -> Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let order = serde_json::from_str(&line).context("only `wasmfed serve` starts this command")?;
    // If memory runs out in spite of the limits, Linux is to end a worker and not the service.
    let _ = fs::write("/proc/self/oom_score_adj", "1000");
    thread::Builder::new().spawn(leave_when_dismissed)?;
    tell(&match obey(order) {
        Ok(notice) => notice,
        Err(error) if error.is::<Interrupted>() => Notice::Left,
        Err(error) => Notice::Failed(format!("{error:#}")),
    })
}

fn obey(Order { folder, memory, task }: Order) -> Result<Notice> {
    match task {
        Task::Finish(how) => finish::finish(&folder, *how, memory).map(Notice::Finished),
        Task::Replay(Replay { scenario, federate, .. }) => {
            let question = replay::Arguments { run: folder, scenario, federate, component: None };
            let found = replay::compare(&question, |limits| _ = cap_memory(limits, memory))?;
            let difference = found.difference.map(|(_, text)| text);
            Ok(Notice::Replayed(Replayed { equal_steps: found.equal_steps, difference }))
        }
    }
}

/// Whether the service's limit is now the one that holds. A manifest can only ask for less.
fn cap_memory(limits: &mut Limits, most: u64) -> bool {
    let own = limits.total_memory.filter(|&own| own < most);
    limits.total_memory = own.or(Some(most));
    own.is_none()
}

fn leave_when_dismissed() {
    let _ = io::copy(&mut io::stdin(), &mut io::sink());
    interruption::raise();
    if HAS_STATE.load(Ordering::SeqCst) {
        thread::sleep(GRACE);
    }
    process::exit(Interrupted::CODE.into());
}

fn tell(notice: &Notice) -> Result<()> {
    terminal::out(&terminal::json_line(notice)?)
}
