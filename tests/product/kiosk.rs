//! A federation of one kiosk, for asking questions whose answers are known.

use std::{path::PathBuf, sync::LazyLock};

use serde_json::Value;

use crate::command::{Ran, Scratch, built_guest, entry, repository};

static KIOSK: LazyLock<PathBuf> = LazyLock::new(|| built_guest("kiosk"));

/// A federation of `tests/guests/kiosk`, called `corner-shop`. The study's first line is line 10.
pub fn kiosk(study: &str) -> Scratch {
    let (folder, fom) = (Scratch::new(), repository("tests/guests/kiosk/kiosk.xml"));
    let parameters = "parameters = { days = 6, price = 2.0, size = 10, open = true, sign = 'Hi' }";
    folder
        .manifest(&format!("fom = [{fom:?}]\n{}{study}", entry("corner-shop", &KIOSK, parameters)));
    folder
}

impl Ran {
    /// The last value of one of the kiosk's metrics in each scenario.
    #[track_caller]
    pub fn metric(&self, name: &str) -> Vec<f64> {
        let metrics = self.each("metrics");
        let value = |metrics: &Value| metrics[format!("corner-shop.{name}")].as_f64().unwrap();
        metrics.as_array().unwrap().iter().map(value).collect()
    }

    /// What a unit sold for in each scenario, on the last day, where the size is 10.
    #[track_caller]
    pub fn prices(&self) -> Vec<f64> {
        let takings = self.metric("net-takings").into_iter().zip(self.metric("luck"));
        takings.map(|(takings, luck)| takings / (10.0 + luck)).collect()
    }

    /// The lines of standard output, with single spaces between their words.
    pub fn words(&self) -> Vec<String> {
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
        self.stdout.lines().map(words).collect()
    }
}
