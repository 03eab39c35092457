//! Ctrl-C and SIGTERM: the first asks the run to save itself, and the second ends it at once.

use std::{
    fmt, io,
    path::PathBuf,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, Ordering},
    },
};

use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag,
};

static HAS_COME: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Until this is called, either signal ends the process, which a run folder survives too.
///
/// SIGHUP is left alone, so that `nohup` works.
pub fn listen() -> io::Result<()> {
    [SIGINT, SIGTERM].into_iter().try_for_each(listen_for)
}

pub fn listen_for(signal: std::ffi::c_int) -> io::Result<()> {
    flag::register_conditional_shutdown(signal, Interrupted::CODE.into(), HAS_COME.clone())?;
    flag::register(signal, HAS_COME.clone()).map(drop)
}

/// What the first signal sets.
pub fn flag() -> &'static AtomicBool {
    &HAS_COME
}

/// Has the effect of a first signal.
pub fn raise() {
    HAS_COME.store(true, Ordering::Relaxed);
}

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}

/// A run was stopped on request, and has saved a checkpoint.
#[derive(Debug)]
pub struct Interrupted {
    pub time: f64,
    pub folder: PathBuf,
}

impl Interrupted {
    /// The exit code that shells give to a command that Ctrl-C has ended.
    pub const CODE: u8 = 130;
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (time, folder) = (self.time, self.folder.display());
        write!(f, "Interrupted, and saved at time {time}. Carry on with `wasmfed resume {folder}`")
    }
}

impl std::error::Error for Interrupted {}
