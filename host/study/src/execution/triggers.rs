//! Firing triggers: branching, and carrying out what each option says.

use std::{collections::BTreeMap, sync::Arc};

use rustc_hash::FxHashMap;
use wasmfed_contract::{DecisionOption, FederateHandle, LogicalTime};
use wasmfed_rti::{CloneId, ScenarioSet, Span};

use super::{Execution, neighbours::News, timeline::Event};
use crate::{
    Action, Cause, CloningKind, Error, Trigger, TriggerOption, When,
    context::Context,
    services::{Change, Question},
};

/// An option, and the scenarios that have taken it.
type Taken<'a> = (&'a TriggerOption, ScenarioSet);

impl Trigger {
    /// The time before which nothing counts towards its firing.
    pub(crate) fn since(&self) -> LogicalTime {
        self.added.as_ref().map_or(0.0, |scope| scope.time)
    }

    pub(crate) fn question(&self) -> Question {
        let option = |it: &TriggerOption| DecisionOption {
            name: it.name.clone(),
            probability: it.probability,
        };
        Question {
            decision: self.name.clone(),
            key: None,
            options: self.options.iter().map(option).collect(),
        }
    }
}

impl TriggerOption {
    /// The parameters of one federate that it sets.
    fn settings(&self, federate: FederateHandle) -> impl Iterator<Item = &str> {
        self.actions.iter().filter_map(move |action| match action {
            Action::Set { federates, parameter, .. } if federates.contains(&federate) => {
                Some(&**parameter)
            }
            _ => None,
        })
    }

    fn change(&self, decision: &str, federate: FederateHandle, context: &mut Context) {
        for action in &self.actions {
            match action {
                Action::Set { federates, parameter, value } if federates.contains(&federate) => {
                    context.set_parameter(parameter, value.clone());
                }
                Action::Reseed => context.random.reseed(decision, &self.name),
                Action::Set { .. } | Action::Send { .. } => {}
            }
        }
    }
}

impl Execution<'_> {
    pub(super) fn fire(&mut self, place: usize, scenarios: ScenarioSet) -> Result<(), Error> {
        let plan = self.setting.plan;
        let trigger = &plan.triggers[place];
        self.federation.skip_to(self.now);
        let mut scenarios = self.watch.disarm(place, &scenarios);
        if let Some(scope) = &trigger.added {
            scenarios = self.tree.within(&scenarios, &scope.choices);
        }
        let mut answers: BTreeMap<_, _> =
            self.branch(scenarios, &trigger.question(), None)?.into_iter().collect();
        self.separate_branches();
        let taken: Vec<Taken<'_>> =
            trigger.options.iter().filter_map(|it| Some((it, answers.remove(&it.name)?))).collect();
        let fired = taken.iter().flat_map(|(_, scenarios)| scenarios.spans()).copied().collect();
        self.announce(&fired, || News::Fired(place));

        let mut affecting = BTreeMap::<FederateHandle, Vec<&Taken<'_>>>::new();
        for entry @ (option, scenarios) in &taken {
            let mut affected = Vec::new();
            for action in &option.actions {
                match action {
                    Action::Set { federates, .. } => affected.extend(federates.iter()),
                    Action::Reseed => affected.extend(0..plan.federates.len() as FederateHandle),
                    Action::Send { class, values } => {
                        self.federation.inject(scenarios, self.now, *class, values.clone());
                    }
                }
            }
            affected.sort_unstable();
            affected.dedup();
            affected
                .into_iter()
                .for_each(|federate| affecting.entry(federate).or_default().push(entry));
        }
        affecting.retain(|&federate, _| self.setting.charter.beyond(federate).is_none());
        for (federate, options) in affecting {
            self.change_federate(trigger, federate, &options);
        }
        Ok(())
    }

    fn change_federate(
        &mut self,
        trigger: &Trigger,
        federate: FederateHandle,
        options: &[&Taken<'_>],
    ) {
        let mut by_clone = BTreeMap::<CloneId, Vec<&Taken<'_>>>::new();
        for taken in options {
            for clone in self.federation.clones_of(federate, &taken.1) {
                by_clone.entry(clone).or_default().push(taken);
            }
        }
        let mut parameters: Vec<_> =
            options.iter().flat_map(|it| it.0.settings(federate)).collect();
        parameters.sort_unstable();
        parameters.dedup();
        let federate_type = &self.setting.plan.federates[federate as usize].federate_type;
        let change = |parameter: &str| Change {
            trigger: trigger.name.clone(),
            federate_type: federate_type.clone(),
            parameter: parameter.to_owned(),
        };
        let changes: Vec<_> = parameters.into_iter().map(change).map(Arc::new).collect();
        self.usage.changed.extend(changes.iter().cloned());
        for (clone, options) in by_clone {
            self.change_clone(trigger, clone, &options, &changes);
        }
    }

    /// Splits a clone into one per distinct context. An option that changes nothing makes none.
    fn change_clone(
        &mut self,
        trigger: &Trigger,
        clone: CloneId,
        options: &[&Taken<'_>],
        changes: &[Arc<Change>],
    ) {
        let runner = self.runner(clone);
        let (federate, served) = (runner.federate(), &runner.journal.scenarios);
        let changed = options.iter().map(|(option, scenarios)| {
            let mut context = runner.context.clone();
            option.change(&trigger.name, federate, &mut context);
            (context, served.intersection(scenarios))
        });
        let changed: Vec<_> = changed.collect();
        let touched =
            changed.iter().flat_map(|(_, scenarios)| scenarios.spans()).copied().collect();
        let untouched = (runner.context.clone(), served.difference(&touched));

        let mut groups: Vec<(Context, Vec<Span>)> = Vec::new();
        let mut alike = FxHashMap::<u128, Vec<usize>>::default();
        for (context, scenarios) in
            [untouched].into_iter().chain(changed).filter(|it| !it.1.is_empty())
        {
            let candidates = alike.entry(context.summary()).or_default();
            match candidates.iter().find(|&&group| groups[group].0 == context) {
                Some(&group) => groups[group].1.extend(scenarios.spans()),
                None => {
                    candidates.push(groups.len());
                    groups.push((context, scenarios.spans().to_vec()));
                }
            }
        }
        let shares = groups.iter().map(|(_, spans)| spans.iter().copied().collect()).collect();
        let cause = Cause::Decision(trigger.name.as_str().into());
        let heirs = self.divide(clone, shares, CloningKind::Active, &cause);
        for (heir, (context, _)) in heirs.into_iter().zip(groups) {
            let runner = self.runner(heir);
            runner.context = context;
            if !runner.journal.scenarios.intersection(&touched).is_empty() {
                runner.note_changes(changes.iter().cloned());
            }
        }
    }

    /// Schedules the triggers that follow a decision which has just been raised in `scenarios`.
    pub(super) fn schedule_followers(
        &mut self,
        scenarios: &ScenarioSet,
        question: &Question,
        label: &str,
    ) {
        for (place, trigger) in self.setting.plan.triggers.iter().enumerate() {
            if let When::After { decision, option, delay } = &trigger.when
                && (decision == label || *decision == question.decision)
                && trigger.since() <= self.now
            {
                let leaves = self.tree.leaves(scenarios);
                let due = leaves
                    .filter(|it| option.is_none() || it.path.option_of(label) == option.as_deref());
                self.timeline.schedule(
                    self.now + delay,
                    due.map(|it| it.span).collect(),
                    Event::Fire(place),
                );
            }
        }
    }
}
