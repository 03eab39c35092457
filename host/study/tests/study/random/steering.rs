//! A run that is looked into and steered equals separate runs, from time zero, of its last plan.

use wasmfed_study::{Checkpoint, Pause, Run, Scope, Trigger, When};

use super::{
    coverage::{Coverage, when},
    inquiry::{Inquiry, assert_same},
    seeds::for_all_seeds,
};
use crate::harness::*;

const FEATURES: &str = "cut narrow-scope fired-at fired-when fired-after";

#[test]
fn a_steered_run_equals_separate_runs_with_its_interventions() {
    for_all_seeds(40, FEATURES, |seed, coverage| {
        // Other seeds than those of the other properties.
        let mut inquiry = Inquiry::generate(seed + (2 << 32));
        let mut times = [(); 3].map(|()| inquiry.analyst.time());
        times.sort_by(f64::total_cmp);
        let mut checkpoints = Vec::new();
        for time in times {
            checkpoints.push(intervene(&mut inquiry, checkpoints.last().cloned(), time, coverage));
        }

        let (options, plan) = (inquiry.options(), &inquiry.plan);
        let separate = results(plan, &run_with(plan, &self::options(CloningMode::None, 1)));
        // From the last it is the steered run, and from the first one that was killed and resumed.
        for place in [2, 0] {
            let run = Run::resume(plan, &options, checkpoints[place].clone()).unwrap();
            assert_same(&results(plan, &run.finish().unwrap()), &separate, "steered");
        }
        for trigger in plan.triggers.iter().filter(|trigger| trigger.added.is_some()) {
            let mut choices = separate.iter().flat_map(|scenario| &scenario.choices);
            coverage.count(when(
                choices.any(|(decision, _)| *decision == trigger.name),
                match trigger.when {
                    When::At(_) => "fired-at",
                    When::Condition(_) => "fired-when",
                    When::After { .. } => "fired-after",
                },
            ));
        }
    });
}

/// Runs up to a time and adds something to the plan. Returns the state from before that.
fn intervene(
    inquiry: &mut Inquiry,
    from: Option<Checkpoint>,
    time: f64,
    coverage: &Coverage,
) -> Checkpoint {
    let plan = inquiry.plan.clone();
    let mut run = Run::keeping_values(&plan, &inquiry.options(), from).unwrap();
    run.advance(Pause { before: Some(time), ..Pause::default() }).unwrap();
    run.outcome_so_far();

    let analyst = &mut inquiry.analyst;
    let running = Vec::from_iter(run.running());
    let chosen = analyst.dice.choice(running).filter(|_| analyst.dice.bool());
    let scope = Scope { time, choices: chosen.map(|it| it.choices()).unwrap_or_default() };
    coverage.count(when(!scope.choices.is_empty(), "narrow-scope"));
    let fires = match analyst.dice.u32(..6) {
        0 | 1 if !scope.choices.is_empty() => None,
        0..3 => Some(When::At(time)),
        3 => Some(after(&plan.triggers[analyst.dice.usize(..plan.triggers.len())].name, None, 0.5)),
        _ => Some(When::Condition(analyst.condition(4))),
    };
    coverage.count(when(fires.is_none(), "cut"));
    match fires {
        None => inquiry.plan.cuts.push(scope),
        Some(when) => {
            let options = analyst.dice.usize(1..=2);
            let trigger = analyst.trigger(&format!("added{}", plan.triggers.len()), when, options);
            inquiry.plan.triggers.push(Trigger { added: Some(scope), ..trigger });
        }
    }
    run.checkpoint().unwrap()
}
