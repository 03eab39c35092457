//! Checks one stored scenario against a separate run, and narrows down the cause of a mismatch.

use std::{num::NonZeroUsize, sync::OnceLock};

use anyhow::Result;
use serde::Serialize;
use wasmfed_contract::Callback;
use wasmfed_sandbox::Runtime;
use wasmfed_store::{Diagnostic, StoredResults, StoredRun, StoredScenario};
use wasmfed_study::{Failure, Plan, Scenario, Status};

use super::{
    rerun::{Rerun, plan_of},
    result::{Difference, differences},
};
use crate::run::cache;

/// What became of one scenario. Its keys may be added to, but never changed or removed.
#[derive(Serialize)]
pub struct Check<'a> {
    pub id: &'a str,
    pub verdict: Verdict,
    /// Why the verdict rests on the cloning runtime, if it does.
    pub not_stock: Option<NotStock>,
    /// Of a mismatch.
    pub cause: Option<Cause>,
    pub differences: Vec<Difference>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Exact,
    /// The stored scenario hit a limit, so nothing is promised of it.
    Limit,
    /// It differs, and the run merged approximately.
    Approximate,
    Mismatch,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum NotStock {
    /// A model goes back to a save, and the stock runtime takes no snapshots.
    Restore,
    /// The stock runtime, which counts fuel in its own way, hit a limit.
    Limit,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// Separate runs on the two runtimes disagree.
    Runtimes,
    /// No separate run gives the stored result, and the run merged clones.
    Merging,
    /// No separate run gives the stored result, though nothing was merged.
    Unknown,
}

pub struct Checker<'a> {
    pub run: &'a StoredRun,
    pub results: &'a StoredResults,
    /// The study, on the stock runtime.
    pub stock: &'a Plan,
    /// The study on the cloning runtime, which most runs never need to compile for.
    pub cloning: OnceLock<Result<Plan, Diagnostic>>,
    /// For each scenario.
    pub threads: NonZeroUsize,
}

impl Checker<'_> {
    pub fn check<'s>(&self, stored: &'s StoredScenario) -> Result<Check<'s>> {
        let check = |verdict, differences| Check {
            id: &stored.id,
            verdict,
            not_stock: None,
            cause: None,
            differences,
        };
        let again = Rerun::untraced(&plan_of(self.stock, stored), self.threads)?.finish();
        let stock_hit_limit = again.as_ref().is_ok_and(hit_limit);
        let on_stock = differences(stored, again)?;
        if on_stock.is_empty() {
            let verdict = if stored.hit_limit { Verdict::Limit } else { Verdict::Exact };
            return Ok(check(verdict, on_stock));
        }

        let (on_cloning, restores) = self.run_on_cloning_runtime(stored)?;
        let not_stock = match restores {
            true => Some(NotStock::Restore),
            false => (stock_hit_limit && on_stock != on_cloning).then_some(NotStock::Limit),
        };
        let runtimes_disagree = not_stock.is_none() && on_stock != on_cloning;
        let found = if not_stock.is_some() { on_cloning } else { on_stock };
        let (verdict, cause) = if stored.hit_limit {
            (Verdict::Limit, None)
        } else if found.is_empty() {
            (Verdict::Exact, None)
        } else if runtimes_disagree {
            (Verdict::Mismatch, Some(Cause::Runtimes))
        } else if self.results.merged.is_empty() {
            (Verdict::Mismatch, Some(Cause::Unknown))
        } else if self.results.is_approximate {
            (Verdict::Approximate, None)
        } else {
            (Verdict::Mismatch, Some(Cause::Merging))
        };
        Ok(Check { not_stock, cause, ..check(verdict, found) })
    }

    /// Also says whether the scenario goes back to a save.
    fn run_on_cloning_runtime(&self, stored: &StoredScenario) -> Result<(Vec<Difference>, bool)> {
        let load = || Ok(self.run.federation(Runtime::Cloning, cache())?.plan);
        let plan = plan_of(self.cloning.get_or_init(load).as_ref().map_err(Clone::clone)?, stored);
        let mut rerun = Rerun::traced(&plan, None)?;
        let mut received = rerun.by_ref().flatten().flat_map(|step| step.received);
        let restores = received.any(|it| matches!(it, Callback::FederationRestored(_)));
        Ok((differences(stored, rerun.finish())?, restores))
    }
}

fn hit_limit(scenario: &Scenario) -> bool {
    let Status::Failed(failure) = &scenario.status else { return false };
    matches!(&**failure, Failure::Crash(crash) if crash.fault.is_limit)
}
