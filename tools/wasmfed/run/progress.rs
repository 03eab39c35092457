//! One line on standard error that shows how far a run has come, if that is a terminal.

use std::{
    fmt::Write,
    sync::{Arc, Mutex},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use wasmfed_study::Progress;

use super::table::number;
use crate::terminal::counted;

/// Redraws itself from the latest report, so a report costs the run next to nothing. Dropping it
/// clears the line.
pub struct ProgressLine {
    latest: Arc<Mutex<Progress>>,
    _bar: ProgressBar,
}

impl ProgressLine {
    pub fn loading() -> Self {
        Self::new(|_| "compiling the components".to_owned())
    }

    pub fn running(until: f64) -> Self {
        Self::new(move |Progress { time, scenarios, clones, steps }| {
            let end = if until.is_finite() { format!(" of {}", number(until)) } else { "".into() };
            let counts = [(scenarios, "scenario"), (clones, "clone"), (steps, "step")];
            let counts = counts.map(|(count, noun)| counted(count, noun)).join(", ");
            format!("time {}{end}: {counts}", number(time))
        })
    }

    fn new(describe: impl Fn(Progress) -> String + Clone + Send + Sync + 'static) -> Self {
        let latest = Arc::new(Mutex::new(Progress::default()));
        let shared = Arc::clone(&latest);
        let status = move |_: &ProgressState, line: &mut dyn Write| {
            let progress = shared.lock().map(|latest| *latest).unwrap_or_default();
            let _ = line.write_str(&describe(progress));
        };
        let style = ProgressStyle::with_template("{spinner} {elapsed} {status}")
            .expect("the template is well formed")
            .with_key("status", status);
        let bar =
            ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self { latest, _bar: bar }
    }

    pub fn show(&self, progress: Progress) {
        // If the line is being drawn just now, the next report will do.
        if let Ok(mut latest) = self.latest.try_lock() {
            *latest = progress;
        }
    }
}
