//! Answering decisions, and branching scenarios at new ones.

use std::{collections::BTreeMap, mem, sync::Arc};

use wasmfed_contract::{Choice, Fault, LogicalTime};
use wasmfed_rti::{CloneId, ScenarioSet, Span};

use super::Execution;
use crate::{
    Crash, Error, Failure, Status,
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
        let served = |this: &Self| this.federation.scenarios(clone).cloned().unwrap_or_default();
        if served(self).is_empty() {
            return Ok(());
        }
        let federate = self.runner(clone).federate();
        let scenarios = self.branch(served(self), question)?;
        if matches!(self.exploration, Exploration::Entire) {
            self.branched.push((scenarios.clone(), federate));
        }

        let mut answers = BTreeMap::<String, Vec<Span>>::new();
        for leaf in self.tree.leaves(&scenarios) {
            let chosen = leaf.path.option_of(&label).expect("every scenario has branched");
            answers.entry(chosen.to_owned()).or_default().push(leaf.span);
        }
        for (chosen, spans) in answers {
            let scenarios = spans.into_iter().collect();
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

    /// Branches those of `scenarios` that have not yet taken a decision. That may move the edges of
    /// all scenarios, so the set is handed back.
    fn branch(
        &mut self,
        mut scenarios: ScenarioSet,
        question: &Question,
    ) -> Result<ScenarioSet, Error> {
        let label: Arc<str> = question.label().into();
        let is_open = |leaf: &&Leaf| leaf.path.option_of(&label).is_none();
        let open = self.tree.leaves(&scenarios).filter(is_open);
        let Some(narrowest) = open.map(|leaf| leaf.span.width()).min() else {
            return Ok(scenarios);
        };
        self.raised.extend([question.decision.clone(), label.to_string()]);
        let mut branches = self.branches(question, &label)?;
        if let Exploration::Single { prefix, passed_over } = &mut self.exploration {
            let so_far = self.tree.leaves(&scenarios).flat_map(|leaf| leaf.path.ranks());
            let so_far: Vec<_> = so_far.collect();
            let rank = prefix.get(so_far.len()).copied().unwrap_or_else(|| {
                passed_over.extend((1..branches.len()).map(|rank| [&so_far[..], &[rank]].concat()));
                0
            });
            branches = vec![branches.swap_remove(rank.min(branches.len() - 1))];
        }
        if narrowest < branches.len() as u64 {
            self.spread_scenarios(&mut scenarios);
        }

        let open: Vec<_> = self.tree.leaves(&scenarios).filter(is_open).map(|it| it.span).collect();
        let limit = self.setting.plan.limits.scenarios;
        if (self.tree.len() + open.len() * (branches.len() - 1)) as u64 > limit {
            return Err(Error::TooManyScenarios { decision: label.to_string(), limit });
        }
        open.into_iter().for_each(|scenario| self.tree.branch(scenario, &branches));
        Ok(scenarios)
    }

    /// The options of a decision that the plan explores, in the decision's own order.
    fn branches(&self, question: &Question, label: &Arc<str>) -> Result<Vec<Arc<Branch>>, Error> {
        let choose = &self.setting.plan.choose;
        let chosen = choose.get(&**label).or(choose.get(&question.decision));
        let chosen = chosen.map_or(&[][..], Vec::as_slice);
        let offered = || question.options.iter().map(|option| option.name.clone());
        if let Some(unknown) = chosen.iter().find(|&name| offered().all(|option| option != *name)) {
            let (decision, option) = (label.to_string(), unknown.clone());
            return Err(Error::UnknownOption { decision, option, options: offered().collect() });
        }
        let explored = offered().filter(|option| chosen.is_empty() || chosen.contains(option));
        let branch = |(rank, option)| Arc::new(Branch { decision: label.clone(), option, rank });
        Ok(explored.enumerate().map(branch).collect())
    }

    /// Makes room when a long chain of decisions has left a scenario too narrow to divide.
    fn spread_scenarios(&mut self, in_hand: &mut ScenarioSet) {
        let new_edge = self.tree.spread();
        self.federation.rescale(&new_edge);
        self.ledger.rescale(&new_edge);
        let journals = self.runners.iter_mut().flatten().map(|it| &mut it.journal.scenarios);
        let branched = self.branched.iter_mut().map(|(scenarios, _)| scenarios);
        journals.chain(branched).chain([in_hand]).for_each(|it| it.rescale(&new_edge));
    }

    /// Entire cloning: gives each new scenario its own clone of every federate.
    pub(super) fn separate_branches(&mut self, time: LogicalTime) {
        for (scenarios, decider) in mem::take(&mut self.branched) {
            let parts: Vec<_> = self.tree.leaves(&scenarios).map(|leaf| leaf.span.into()).collect();
            for mut split in self.federation.separate(&parts) {
                split.is_active = self.runner(split.parent).federate() == decider;
                self.fork(time, &split);
            }
        }
    }
}
