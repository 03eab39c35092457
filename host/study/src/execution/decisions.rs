//! Answering decisions, and branching scenarios at new ones.

use std::{collections::BTreeMap, mem, sync::Arc};

use wasmfed_contract::{Choice, DecisionOption, Fault, FederateHandle};
use wasmfed_rti::{CloneId, ScenarioSet, Span};

use super::Execution;
use crate::{
    Cause, CloningKind, Crash, Error, Failure, Status,
    services::Question,
    tree::{Branch, Leaf},
};

/// What an execution does at a new decision.
pub(crate) enum Exploration {
    /// It follows every option, and clones federates when their inputs differ.
    Incremental,
    /// It follows every option, and clones every federate at once.
    Entire,
    /// It follows one option, and notes the others.
    Single {
        /// The ranks of the options to take at the first decisions. After those, it takes the first.
        prefix: Vec<usize>,
        /// A prefix for each option passed over after that.
        passed_over: Vec<Vec<usize>>,
    },
}

impl Execution<'_> {
    pub(super) fn decide(&mut self, clone: CloneId, question: &Question) -> Result<(), Error> {
        let label = question.label();
        self.limit_decisions(clone, &label);
        let served = |this: &Self| this.federation.scenarios(clone).cloned().unwrap_or_default();
        if served(self).is_empty() {
            return Ok(());
        }
        let federate = self.runner(clone).federate();
        for (chosen, scenarios) in self.branch(served(self), question, Some(federate))? {
            if question.options.iter().any(|option| option.name == chosen) {
                let (decision, key) = (question.decision.clone(), question.key.clone());
                self.federation.answer(federate, &scenarios, Choice { decision, key, chosen });
            } else {
                let fault = Fault::new(format!(
                    "it raised the decision `{label}` without the option `{chosen}`, \
                     which this scenario had already taken"
                ));
                let crash =
                    Crash { federate, time: self.federation.ambassador(clone).time(), fault };
                self.end(&scenarios, &Status::Failed(Arc::new(Failure::Crash(crash))));
            }
        }
        Ok(())
    }

    /// Branches those of `scenarios` that have not yet taken a decision, and returns the running
    /// ones by the option that they have taken. This may move the edges of all scenarios.
    pub(super) fn branch(
        &mut self,
        mut scenarios: ScenarioSet,
        question: &Question,
        decider: Option<FederateHandle>,
    ) -> Result<Vec<(String, ScenarioSet)>, Error> {
        let label: Arc<str> = question.label().into();
        self.grow_tree(&mut scenarios, question, &label)?;
        self.schedule_followers(&scenarios, question, &label);
        let mut answers = BTreeMap::<&str, Vec<Span>>::new();
        for leaf in self.tree.leaves(&scenarios).filter(|leaf| leaf.is_running()) {
            let chosen = leaf.path.option_of(&label).expect("every running scenario has branched");
            answers.entry(chosen).or_default().push(leaf.span);
        }
        if matches!(self.exploration, Exploration::Entire) {
            self.branched.push((scenarios, decider));
        }
        Ok(answers
            .into_iter()
            .map(|(it, spans)| (it.to_owned(), spans.into_iter().collect()))
            .collect())
    }

    fn grow_tree(
        &mut self,
        scenarios: &mut ScenarioSet,
        question: &Question,
        label: &Arc<str>,
    ) -> Result<(), Error> {
        let is_open = |leaf: &&Leaf| leaf.is_running() && leaf.path.option_of(label).is_none();
        let open = self.tree.leaves(scenarios).filter(is_open);
        let Some(narrowest) = open.map(|leaf| leaf.span.width()).min() else { return Ok(()) };
        self.usage.raised.extend([question.decision.clone(), label.to_string()]);
        let mut branches = self.branches(question, label)?;
        if let Exploration::Single { prefix, passed_over } = &mut self.exploration {
            let so_far = self.tree.leaves(scenarios).flat_map(|leaf| leaf.path.ranks());
            let so_far: Vec<_> = so_far.collect();
            let rank = prefix.get(so_far.len()).copied().unwrap_or_else(|| {
                passed_over.extend((1..branches.len()).map(|rank| [&so_far[..], &[rank]].concat()));
                0
            });
            branches = vec![branches.swap_remove(rank.min(branches.len() - 1))];
        }
        if narrowest < branches.len() as u64 {
            self.spread_scenarios(scenarios);
        }

        let open: Vec<_> = self.tree.leaves(scenarios).filter(is_open).map(|it| it.span).collect();
        let limit = self.setting.plan.limits.scenarios;
        if (self.tree.len() + open.len() * (branches.len() - 1)) as u64 > limit {
            return Err(Error::TooManyScenarios { decision: label.to_string(), limit });
        }
        open.iter().for_each(|&scenario| self.tree.branch(scenario, &branches));

        Ok(())
    }

    /// The options of a decision that the plan explores, in the decision's own order.
    fn branches(&self, question: &Question, label: &Arc<str>) -> Result<Vec<Arc<Branch>>, Error> {
        let plan = self.setting.plan;
        let chosen = plan.chosen(label);
        let offered = || question.options.iter().map(|option| option.name.clone());
        if let Some(unknown) = chosen.iter().find(|&name| offered().all(|option| option != *name)) {
            let (decision, option) = (label.to_string(), unknown.clone());
            return Err(Error::UnknownOption { decision, option, options: offered().collect() });
        }
        let explored = question.options.iter().filter(|it| plan.explores(label, &it.name));
        let branches =
            explored.cloned().enumerate().map(|(rank, DecisionOption { name, probability })| {
                let time = Some(self.now);
                Arc::new(Branch { decision: label.clone(), option: name, rank, probability, time })
            });
        Ok(branches.collect())
    }

    /// Makes room when a long chain of decisions has left a scenario too narrow to divide.
    fn spread_scenarios(&mut self, in_hand: &mut ScenarioSet) {
        let new_edge = self.tree.spread();
        self.federation.rescale(&new_edge);
        self.ledger.rescale(&new_edge);
        self.saves.iter_mut().for_each(|save| save.rescale(&self.setting.charter, &new_edge));
        self.timeline.rescale(&new_edge);
        self.watch.rescale(&new_edge);
        for runner in self.runners.iter_mut().flatten() {
            runner.journal.scenarios.rescale(&new_edge);
            runner.convergence.forget_merge();
        }
        let branched = self.branched.iter_mut().map(|(scenarios, _)| scenarios);
        branched.chain([in_hand]).for_each(|scenarios| scenarios.rescale(&new_edge));
    }

    /// Entire cloning: gives each new scenario its own clone of every federate.
    pub(super) fn separate_branches(&mut self) {
        for (scenarios, decider) in mem::take(&mut self.branched) {
            for federate in 0..self.setting.plan.federates.len() as FederateHandle {
                for clone in self.federation.clones_of(federate, &scenarios) {
                    let served = self.runner(clone).journal.scenarios.clone();
                    let shares = self.tree.leaves(&served).map(|leaf| leaf.span.into()).collect();
                    let is_active = decider == Some(federate);
                    let kind = if is_active { CloningKind::Active } else { CloningKind::Passive };
                    self.divide(clone, shares, kind, &Cause::Entire);
                }
            }
        }
    }
}
