//! Following the metrics and attributes that the plan reads, and acting on them: conditions fire
//! triggers and prune, and rankings prune.

use std::{cmp::Ordering, collections::BTreeMap};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, LogicalTime, ObjectClassHandle, ObjectInstanceHandle, Reflection,
};
use wasmfed_rti::{ByScenario, Observed, Round, ScenarioSet, Span};

use super::{
    Execution,
    timeline::Event,
    view::{Trial, View},
};
use crate::{Condition, Error, Plan, Ranking, Status, When, inspection::LastValues};

/// What each scenario has seen, and which triggers have fired in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Watch {
    /// One for each time from which something is watched, the earliest first.
    views: Vec<View>,
    /// By trigger.
    has_fired: Vec<ByScenario<bool>>,
    /// Only in a run that can be inspected.
    pub last_values: Option<LastValues>,
}

/// A condition of a plan.
#[derive(Clone, Copy)]
struct Watched<'a> {
    condition: &'a Condition,
    /// The place of the trigger that it fires. Without one, it prunes.
    trigger: Option<usize>,
    /// The time of its view.
    since: LogicalTime,
}

impl Watched<'_> {
    fn attributes(self) -> impl Iterator<Item = AttributeHandle> {
        self.condition.attributes.iter().flat_map(|(_, attributes)| attributes).copied()
    }
}

fn conditions(plan: &Plan) -> impl Iterator<Item = Watched<'_>> {
    let triggers = plan.triggers.iter().enumerate();
    let firing = triggers.filter_map(|(place, trigger)| match &trigger.when {
        When::Condition(condition) => {
            Some(Watched { condition, trigger: Some(place), since: trigger.since() })
        }
        When::At(_) | When::After { .. } => None,
    });
    let pruning =
        plan.prune.iter().map(|condition| Watched { condition, trigger: None, since: 0.0 });
    pruning.chain(firing)
}

/// The views that a plan needs, with nothing in them.
fn views(plan: &Plan) -> Vec<View> {
    let ranked = plan.rankings.iter().map(|it| (0.0, std::slice::from_ref(&it.metric)));
    let mut read: Vec<_> =
        conditions(plan).map(|it| (it.since, &*it.condition.metrics)).chain(ranked).collect();
    read.sort_by(|a, b| a.0.total_cmp(&b.0));
    let together = read.chunk_by(|a, b| a.0 == b.0);
    together.map(|it| View::new(it[0].0, it.iter().flat_map(|it| it.1).collect())).collect()
}

/// The attributes that a plan reads.
pub(super) fn attributes(plan: &Plan) -> Vec<AttributeHandle> {
    conditions(plan).flat_map(Watched::attributes).collect()
}

/// Whether this would have been observed if only the plan's attributes were watched.
pub(super) fn concerns(plan: &Plan, what: &Observed) -> bool {
    let mut watched = conditions(plan).flat_map(Watched::attributes);
    match what {
        Observed::Update(_, update) => {
            watched.any(|attribute| update.values.iter().any(|it| it.handle == attribute))
        }
        Observed::Deletion(_) | Observed::Retraction(_) => watched.next().is_some(),
        Observed::Save(..) | Observed::Restore(..) => true,
    }
}

impl Watch {
    pub fn new(plan: &Plan) -> Self {
        let has_fired = vec![ByScenario::default(); plan.triggers.len()];
        Self { views: views(plan), has_fired, last_values: None }
    }

    /// Notes that a trigger fires, and returns those of `scenarios` in which it had not before.
    pub fn disarm(&mut self, trigger: usize, scenarios: &ScenarioSet) -> ScenarioSet {
        let armed = self.armed(trigger, scenarios);
        self.has_fired[trigger].assign(&armed, &true);
        armed
    }

    /// Follows a deletion that was sent at some time.
    pub fn forget(
        &mut self,
        object: ObjectInstanceHandle,
        scenarios: &ScenarioSet,
        sent: LogicalTime,
    ) {
        self.views_at(sent).for_each(|view| view.forget(object, scenarios));
    }

    /// Takes on a plan that may have gained triggers, unless it would have watched other things by
    /// the time that the run has `reached`.
    pub fn adopt(&mut self, plan: &Plan, reached: Option<LogicalTime>) -> bool {
        self.has_fired.resize_with(plan.triggers.len(), ByScenario::default);
        let has_begun = |view: &View| reached.is_some_and(|time| view.since <= time);
        let (begun, to_come): (Vec<_>, Vec<_>) = views(plan).into_iter().partition(has_begun);
        self.views.retain(has_begun);
        let classes = plan.fom.object_classes().len();
        let fits = self.views.len() == begun.len()
            && self.views.iter().zip(&begun).all(|(view, new)| view.fits(new, classes));
        self.views.extend(to_come);
        fits
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.views.iter_mut().for_each(|view| view.rescale(new_edge));
        self.has_fired.iter_mut().for_each(|fired| fired.rescale(new_edge));
        self.last_values.iter_mut().for_each(|values| values.rescale(new_edge));
    }

    fn armed(&self, trigger: usize, scenarios: &ScenarioSet) -> ScenarioSet {
        self.has_fired[trigger].within(scenarios).filter(|it| !it.1).map(|it| it.0).collect()
    }

    fn view(&self, since: LogicalTime) -> &View {
        self.views.iter().find(|view| view.since == since).expect("what is watched has a view")
    }

    /// The views that see what is done at some time.
    fn views_at(&mut self, time: LogicalTime) -> impl Iterator<Item = &mut View> {
        self.views.iter_mut().take_while(move |view| view.since <= time)
    }
}

impl Execution<'_> {
    /// Notes the watched metrics that a round's steps have recorded, and the changes they have read.
    pub(super) fn read_products(&mut self, round: &Round) {
        for step in &round.steps {
            let runner = self.runners[step.clone.index()].as_mut().expect("it is alive");
            if !runner.products.read.is_empty() {
                self.usage.read.extend(runner.products.read.drain(..));
            }
            for view in self.watch.views_at(self.now) {
                for (name, value) in &runner.products.metrics {
                    view.record(step.federate, name, *value, &runner.journal.scenarios);
                }
            }
        }
    }

    /// Tries the conditions whose metrics a round has changed.
    pub(super) fn watch_metrics(&mut self) -> Result<(), Error> {
        let mut has_news = false;
        for metric in self.watch.views.iter().flat_map(View::news) {
            has_news = true;
            if !self.usage.recorded.contains(metric) {
                self.usage.recorded.insert(metric.clone());
            }
        }
        if has_news {
            for watched in conditions(self.setting.plan) {
                let changed = self.watch.view(watched.since).news_of(&watched.condition.metrics);
                self.try_condition(watched, &changed, None)?;
            }
            self.watch.views.iter_mut().for_each(View::end_round);
        }
        Ok(())
    }

    /// Follows an update that was sent at some time, and tries the conditions that read it.
    pub(super) fn watch_update(
        &mut self,
        scenarios: &ScenarioSet,
        (class, update): (ObjectClassHandle, &Reflection),
        sent: LogicalTime,
    ) -> Result<(), Error> {
        let plan = self.setting.plan;
        for view in self.watch.views_at(sent) {
            let own = conditions(plan).filter(|it| it.since == view.since);
            let read: Vec<_> = own.flat_map(Watched::attributes).collect();
            let values: Vec<_> =
                update.values.iter().filter(|it| read.contains(&it.handle)).collect();
            if !values.is_empty() {
                view.update((update.object, class), &values, scenarios);
            }
        }
        let is_updated = |attribute| update.values.iter().any(|value| value.handle == attribute);
        for watched in conditions(plan) {
            if watched.since <= sent && watched.attributes().any(is_updated) {
                match self.out_of_reach(watched.condition, class, update) {
                    Some(cause) => self.cannot_test(watched, cause)?,
                    None => self.try_condition(watched, scenarios, Some(update.object))?,
                }
            }
        }
        Ok(())
    }

    /// Why a condition will never be tried on an update, if its metrics are another member's. No
    /// plan says who updates what, so this cannot be known before the run.
    fn out_of_reach(
        &self,
        condition: &Condition,
        class: ObjectClassHandle,
        update: &Reflection,
    ) -> Option<String> {
        let community = self.setting.plan.community.as_ref()?;
        let recorder = community.member_of(condition.metrics.first()?.federate)?;
        let sender = community.member_of(update.envelope.producer)?;
        let is_read = self.setting.charter.is_a(class, condition.attributes.as_ref()?.0);
        (is_read && sender != recorder).then(|| {
            let [recorder, sender] = [recorder, sender].map(|it| &community.members[it].name);
            format!(
                "it reads a metric of the member `{recorder}` and an attribute that is updated in \
                 `{sender}`; have a federate of `{recorder}` record the attribute as a metric"
            )
        })
    }

    fn cannot_test(&mut self, watched: Watched<'_>, cause: String) -> Result<(), Error> {
        let (condition, time) = (watched.condition.text.clone(), self.now);
        // One that was added cannot be taken back, and so must not be the end of its run.
        if watched.trigger.is_none_or(|it| self.setting.plan.triggers[it].added.is_none()) {
            return Err(Error::Condition { condition, time, cause });
        }
        self.usage.untestable.entry(condition).or_insert(cause);
        Ok(())
    }

    /// Fires or prunes wherever a condition holds: of one object, or else of any.
    fn try_condition(
        &mut self,
        watched @ Watched { condition, trigger, since }: Watched<'_>,
        scenarios: &ScenarioSet,
        only: Option<ObjectInstanceHandle>,
    ) -> Result<(), Error> {
        let scenarios =
            trigger.map_or_else(|| scenarios.clone(), |it| self.watch.armed(it, scenarios));
        let Trial { holding, failure } = self.watch.view(since).test(
            condition,
            (&self.setting.charter, self.now),
            &scenarios,
            only,
        );
        if let Some(cause) = failure {
            self.cannot_test(watched, cause)?;
        }
        let holding: ScenarioSet = holding.into_iter().collect();
        match trigger {
            _ if holding.is_empty() => {}
            Some(place) => self.timeline.schedule(self.now, holding, Event::Fire(place)),
            None => self.end(&holding, &Status::Pruned(self.now)),
        }
        Ok(())
    }

    pub(super) fn rank(&mut self, ranking: &Ranking) {
        #[derive(Default)]
        struct Alternative {
            spans: Vec<Span>,
            sum: f64,
            weight: f64,
        }

        if self.setting.charter.beyond(ranking.metric.federate).is_some() {
            return;
        }
        let triggers = &self.setting.plan.triggers;
        let is_question = |name: &str| !triggers.iter().any(|it| it.is_sampling && it.name == name);
        let sign = if ranking.is_highest_best { -1.0 } else { 1.0 };
        let values = self.watch.view(0.0).values_of(&ranking.metric);
        let mut alternatives = BTreeMap::<String, Alternative>::new();
        for leaf in self.tree.leaves(&ScenarioSet::ALL).filter(|leaf| leaf.is_running()) {
            let alternative = alternatives.entry(leaf.path.id(is_question)).or_default();
            alternative.spans.push(leaf.span);
            if let Some(value) = values.at(leaf.span.start) {
                let weight = leaf.path.weight(|name| !is_question(name));
                alternative.sum += sign * value * weight;
                alternative.weight += weight;
            }
        }
        let cost =
            |it: &Alternative| if it.weight > 0.0 { it.sum / it.weight } else { f64::INFINITY };
        // They come by name, and the sort is stable.
        let mut ranked: Vec<_> = alternatives.into_values().collect();
        ranked.sort_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(Ordering::Equal));
        let losers = ranked.into_iter().skip(ranking.keep).flat_map(|it| it.spans).collect();
        self.end(&losers, &Status::Pruned(self.now));
    }
}
