//! Answering decisions, and branching scenarios at new ones.

use std::{collections::BTreeMap, mem, sync::Arc};

use wasmfed_contract::{Choice, DecisionOption, Fault, FederateHandle};
use wasmfed_rti::{CloneId, ScenarioSet, Span};

use super::{Execution, neighbours::News};
use crate::{
    Cause, CloningKind, CloningMode, Crash, Error, Failure, Options, Status,
    forks::Forks,
    services::Question,
    tree::{Branch, Leaf, Tree},
};

/// What an execution does at a new decision.
#[derive(Clone)]
pub(crate) enum Exploration {
    /// It follows every option, and clones federates when their inputs differ.
    Incremental,
    /// It follows every option, and clones every federate at once.
    Entire,
    /// It follows one option, and notes the others.
    Single {
        /// The rank of the option to take at some decisions. At the others, it takes the first.
        prefix: BTreeMap<String, usize>,
        /// How many options each decision had.
        widths: BTreeMap<String, usize>,
    },
}

impl Exploration {
    /// That of a run with cloning.
    pub fn of(options: &Options) -> Result<Self, Error> {
        match options.cloning {
            CloningMode::Incremental => Ok(Self::Incremental),
            CloningMode::Entire => Ok(Self::Entire),
            CloningMode::None => Err(Error::NeedsCloning("a checkpoint")),
        }
    }
}

impl Execution<'_> {
    /// If it follows one option, how many each decision had.
    pub fn widths(&self) -> BTreeMap<String, usize> {
        match &self.exploration {
            Exploration::Single { widths, .. } => widths.clone(),
            Exploration::Incremental | Exploration::Entire => BTreeMap::new(),
        }
    }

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
        let is_open = |leaf: &Leaf| leaf.is_running() && leaf.path.option_of(label).is_none();
        if !self.tree.leaves(scenarios).any(is_open) {
            return Ok(());
        }
        self.usage.raised.extend([question.decision.clone(), label.to_string()]);
        let mut branches = self.branches(question, label)?;
        if let Exploration::Single { prefix, widths } = &mut self.exploration {
            widths.insert(label.to_string(), branches.len());
            let rank = prefix.get(&**label).map_or(0, |&rank| rank.min(branches.len() - 1));
            branches = vec![branches.swap_remove(rank)];
        }
        self.graft(scenarios, &branches, is_open)
    }

    /// Follows a decision that was raised in another member. A scenario that has ended here
    /// branches too, as it went on there until the news of its end came.
    pub(super) fn branch_as_told(
        &mut self,
        mut scenarios: ScenarioSet,
        branches: &[Arc<Branch>],
    ) -> Result<(), Error> {
        let hearsay =
            branches.iter().map(|it| Arc::new(Branch { time: None, ..Branch::clone(it) }));
        let (plan, label) = (self.setting.plan, &branches[0].decision);
        let is_open = |leaf: &Leaf| leaf.path.option_of(label).is_none();
        self.graft(&mut scenarios, &Vec::from_iter(hearsay), is_open)?;
        // A fork may have narrowed the choices while the news was on its way.
        let is_unchosen =
            |it: &&Leaf| it.path.option_of(label).is_some_and(|it| !plan.explores(label, it));
        let unchosen: ScenarioSet =
            self.tree.leaves(&scenarios).filter(is_unchosen).map(|it| it.span).collect();
        self.drop_scenarios(&unchosen);
        if matches!(self.exploration, Exploration::Entire) {
            self.branched.push((scenarios, None));
            self.separate_branches();
        }
        Ok(())
    }

    /// Gives the branches of one decision to those of `scenarios` that are open to it.
    fn graft(
        &mut self,
        scenarios: &mut ScenarioSet,
        branches: &[Arc<Branch>],
        is_open: impl Fn(&Leaf) -> bool,
    ) -> Result<(), Error> {
        let open = |tree: &Tree, scenarios: &ScenarioSet| {
            Vec::from_iter(tree.leaves(scenarios).filter(|it| is_open(it)).map(|it| it.span))
        };
        if open(&self.tree, scenarios).iter().any(|span| span.width() < branches.len() as u64) {
            self.spread_scenarios(scenarios);
        }
        let (open, limit) = (open(&self.tree, scenarios), self.setting.plan.limits.scenarios);
        if (self.tree.len() + open.len() * (branches.len() - 1)) as u64 > limit {
            let decision = branches[0].decision.to_string();
            return Err(Error::TooManyScenarios { decision, limit });
        }
        open.iter().for_each(|&scenario| self.tree.branch(scenario, branches));
        if let Some(neighbours) = &mut self.neighbours {
            let open = open.into();
            self.tree.leaves(&open).for_each(|leaf| neighbours.forks.add(leaf));
            self.announce(&open, || News::Branched(branches.to_vec()));
        }
        Ok(())
    }

    /// Follows a tree that is new, or whose edges have moved.
    pub(super) fn renew_forks(&mut self) {
        self.neighbours.iter_mut().for_each(|it| it.replace_forks(Forks::of(self.tree.iter())));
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
        self.renew_forks();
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
