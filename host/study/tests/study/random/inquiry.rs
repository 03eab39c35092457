//! A random study: federates that converge, save and restore, and an analyst's questions.

use fastrand::Rng;
use wasmfed_study::{Federate, Merging};

use super::{federation::Federation, questions::Analyst, trace::Log};
use crate::harness::*;

/// So many decisions in a row leave a scenario room for at most two descendants.
pub const CLIMB: usize = 63;

pub struct Inquiry {
    pub plan: Plan,
    pub analyst: Analyst,
}

impl Inquiry {
    pub fn generate(seed: u64) -> Self {
        Self::about(&Federation::converging(seed), seed)
    }

    pub fn about(federation: &Federation, seed: u64) -> Self {
        let mut dice = Rng::with_seed(!seed);
        let mut plan = federation.plan(&Log::default(), false);
        let agents = plan.federates.len() as u32 - 2;
        let mut first = 0.0;
        // The climb comes first, where it is cheap, so the scenarios are spread again in mid-run.
        if dice.u32(..4) == 0 {
            first = 0.5;
            plan.federates.iter_mut().for_each(|federate| federate.start += first);
            plan.federates.push(climber());
        }
        let mut analyst = Analyst { dice, agents, times: [first, plan.until - 1.0] };
        plan.triggers = analyst.triggers();
        if analyst.dice.u32(..3) == 0 {
            plan.prune.push(analyst.condition(24));
        }
        plan.limits.restores = 2;
        Self { plan, analyst }
    }

    /// Any way to run it that allows checkpoints.
    pub fn options(&mut self) -> Options {
        let dice = &mut self.analyst.dice;
        let cloning =
            if dice.u32(..5) == 0 { CloningMode::Entire } else { CloningMode::Incremental };
        let merging = Merging { interval: [0.0, 0.0, 1.0][dice.usize(..3)], approximate: false };
        let merging = (dice.u32(..4) > 0).then_some(merging);
        Options { merging, ..options(cloning, [1, 1, 3][dice.usize(..3)]) }
    }
}

/// Raises decision after decision, of which one option is fatal.
fn climber() -> Federate {
    model("climber", 0, |depth, host, callback| {
        match callback {
            Callback::Decided(choice) if choice.chosen == "fall" => return Err(Fault::new("fell")),
            _ if *depth == CLIMB => ok!(host.resign_federation_execution(ResignAction::NoAction)),
            _ => decide(host, "climb", Some(&depth.to_string()), &["on", "fall"]),
        }
        *depth += 1;
        Ok(())
    })
}

/// Compares two runs scenario by scenario, and shows only the first that differs.
#[track_caller]
pub fn assert_same(found: &[Results], expected: &[Results], what: &str) {
    for (found, expected) in found.iter().zip(expected) {
        let fate = |it: &Results| (it.choices.clone(), it.choice_times.clone(), it.status.clone());
        assert_eq!(fate(found), fate(expected), "{what}");
        assert_eq!(found.output, expected.output, "{what}: {}", found.id);
        assert_eq!(found, expected, "{what}");
    }
    assert_eq!(found.len(), expected.len(), "{what}: the number of scenarios");
}
