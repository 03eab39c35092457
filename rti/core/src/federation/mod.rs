//! What clones have in common, and the round that drives them.

mod advisories;
mod audience;
mod backlog;
mod border;
mod clones;
mod inbox;
mod instances;
mod intervention;
mod management;
mod names;
mod outlook;
mod ownership;
mod queue;
mod region_index;
mod routing;
mod sharing;
mod standstill;
mod stored;
mod survey;
mod synchronization;
mod weighing;

use std::{mem, ops::Range, sync::Arc};

use wasmfed_contract::{Callback, Choice, FederateHandle, LogicalTime};

use self::{
    advisories::Reviews, audience::Audiences, border::Border, clones::Clones, instances::Instances,
    intervention::Tap, management::Management, names::Names, routing::Recipients,
    synchronization::Roster,
};
pub use self::{
    backlog::Backlog,
    border::{Breach, Letter, Outgoing},
    clones::CloneId,
    intervention::{Observation, Observed},
    standstill::{Awaited, Standstill, Wait},
    stored::StoredFederation,
    survey::{Registered, Timing},
};
pub(crate) use self::{
    inbox::{Due, Entry},
    instances::Instance,
};
use crate::{Ambassador, ByScenario, Charter, Moment, ScenarioSet, effect::Effect};

/// A federation execution, in all its scenarios.
///
/// It starts with one clone of each of its federates. Drive it in rounds:
///
/// 1. [`begin_round`](Self::begin_round) lists the clones to copy, and then the steps to take.
/// 2. Take the steps in any order, or at once, each with its clone's [`Ambassador`].
/// 3. [`answer`](Self::answer) their decisions, and [`retire`](Self::retire) failed scenarios.
/// 4. [`end_round`](Self::end_round) makes what the steps did visible.
/// 5. In a community, [`take_letters`](Self::take_letters), and [`read`](Self::read) others'.
#[derive(Debug)]
pub struct Federation {
    charter: Arc<Charter>,
    clones: Clones,
    audiences: Audiences,
    instances: Instances,
    names: Names,
    roster: ByScenario<Arc<Roster>>,
    recipients: Recipients,
    reviews: Reviews,
    management: Management,
    tap: Tap,
    border: Border,
    /// Spare room for what one clone is about to get.
    due: Vec<Entry>,
}

/// The work of one moment. Reuse it from round to round, and it stops allocating.
#[derive(Debug, Default)]
pub struct Round {
    /// The clones to copy before any step is taken.
    pub splits: Vec<Split>,
    /// The steps, by rising federate.
    pub steps: Vec<Step>,
    callbacks: Vec<Callback>,
    woken: Vec<CloneId>,
    /// Whether anything happened that could set a waiting federate free.
    progressed: bool,
}

/// A clone whose scenarios have parted.
#[derive(Debug)]
pub struct Split {
    /// The clone, which keeps some of its scenarios.
    pub parent: CloneId,
    /// New clones with its state, for the others.
    pub children: Vec<CloneId>,
    /// Whether they part over the answer to its own decision.
    pub is_active: bool,
}

/// One step to take.
#[derive(Debug)]
pub struct Step {
    /// The federate.
    pub federate: FederateHandle,
    /// Its clone.
    pub clone: CloneId,
    batch: Range<usize>,
}

impl Round {
    /// The callbacks of one of the round's steps.
    #[inline]
    pub fn callbacks(&self, step: &Step) -> &[Callback] {
        &self.callbacks[step.batch.clone()]
    }
}

impl Federation {
    /// A federation in which nobody has joined yet.
    pub fn new(charter: Arc<Charter>) -> Self {
        let mut federation = Self {
            clones: Clones::new(&charter),
            audiences: Audiences::new(&charter.fom),
            instances: Instances::default(),
            names: Names::default(),
            roster: ByScenario::default(),
            recipients: Recipients::default(),
            reviews: Reviews::new(charter.fom.switches()),
            management: Management::new(&charter),
            tap: Tap::default(),
            border: Border::new(&charter),
            due: Vec::new(),
            charter,
        };
        federation.register_federation_object();
        federation
    }

    /// The moment of the next round, unless nothing is left to do.
    #[inline]
    pub fn next_moment(&self) -> Option<Moment> {
        self.clones.next_wake()
    }

    /// Plans the next round, if there is one at or before the time `until`, and returns its moment.
    pub fn begin_round(&mut self, until: LogicalTime, round: &mut Round) -> Option<Moment> {
        let moment = self.next_moment().filter(|moment| moment.time() <= until)?;
        round.splits.clear();
        round.steps.clear();
        round.callbacks.clear();
        round.progressed = false;

        let mut woken = mem::take(&mut round.woken);
        self.clones.wake(moment, &mut woken);
        // Delivering changes ambassadors, so all that depends on others is worked out first.
        let outlooks = self.outlooks(moment, &woken);
        if outlooks.as_ref().is_none_or(|it| it.nobody_lags()) {
            self.recipients.expire(moment);
        }
        for clone in woken.drain(..) {
            self.serve(clone, moment, outlooks.as_ref().map(|it| it.of(clone)), round);
        }
        round.woken = woken;
        if round.steps.len() > 1 {
            round.steps.sort_by_key(|step| step.federate);
        }
        Some(moment)
    }

    /// Makes the effects of the round's steps visible, and drops the clones that have resigned.
    pub fn end_round(&mut self, round: &Round) {
        let steps = || round.steps.iter().map(|step| step.clone);
        if steps().filter_map(|clone| self.clones.get(clone)).any(|it| it.ambassador.has_tuned()) {
            self.tune_in(steps());
        }
        for clone in steps() {
            let Some(state) = self.clones.get_mut(clone) else { continue };
            if state.ambassador.effect_count() == 0 {
                continue;
            }
            let (federate, scenarios) = (state.federate(), state.scenarios.clone());
            for effect in state.ambassador.take_effects() {
                self.observe(federate, &scenarios, &effect);
                match self.border.exists() {
                    false => self.apply(federate, &scenarios, effect),
                    true => self.carry(None, federate, &scenarios, effect),
                }
            }
        }
        self.advise();
        for clone in steps() {
            self.clones.reschedule(clone);
        }
        if round.progressed {
            self.clones.wake_blocked();
        }
    }

    fn apply(&mut self, sender: FederateHandle, scenarios: &ScenarioSet, effect: Effect) {
        match effect {
            Effect::Tune(_) | Effect::Save { .. } | Effect::Restore { .. } => {}
            Effect::Resign { delete_objects } => {
                self.abandon_objects(sender, scenarios, delete_objects);
                if self.charter.beyond(sender).is_none() {
                    self.names.release_all(sender, scenarios);
                    self.leave_roster(sender, scenarios);
                    self.manage_resignation(sender, scenarios);
                    self.report_demand(scenarios);
                }
                self.reviews.review_everything(scenarios);
            }
            Effect::RegisterPoint { point, members } => {
                self.register_point(sender, scenarios, &point, &members);
            }
            Effect::AchievePoint { label, successfully } => {
                self.achieve_point(sender, scenarios, &label, successfully);
            }
            Effect::Publish { class, attributes } => {
                self.repeat_offers(sender, scenarios, class, &attributes);
            }
            Effect::ReserveNames(names) => self.reserve_names(sender, scenarios, &names),
            Effect::ReleaseNames(names) => self.names.release(&names, scenarios),
            Effect::Register(registration) => self.register(sender, scenarios, *registration),
            Effect::Place { object, footprints } => {
                self.place(sender, scenarios, object, &footprints)
            }
            Effect::Update { reflection, footprints } => {
                self.route_update(scenarios, &reflection, &footprints);
            }
            Effect::Interact { interaction, footprint } => match interaction.target {
                Some(target) => self.route_directed(scenarios, &interaction, target),
                None => self.route_interaction(scenarios, &interaction, &footprint),
            },
            Effect::Delete(removal) => self.delete(scenarios, &removal),
            Effect::Retract { message, time } => self.retract(scenarios, message, time),
            Effect::RequestValues(request) => self.request_values(sender, scenarios, &request),
            Effect::Ownership(action, about) => self.negotiate(sender, scenarios, action, &about),
            Effect::QueryOwner { object, attribute } => {
                self.report_owner(sender, scenarios, object, attribute);
            }
            Effect::SwitchTiming => self.manage_timing(sender, scenarios),
        }
    }

    /// The scenarios that a clone serves; none if it has resigned or been retired.
    #[inline]
    pub fn scenarios(&self, clone: CloneId) -> Option<&ScenarioSet> {
        self.clones.get(clone).map(|state| &state.scenarios)
    }

    /// The ambassador of a live clone.
    #[inline]
    pub fn ambassador(&mut self, clone: CloneId) -> &mut Ambassador {
        &mut self.clones[clone].ambassador
    }

    /// The ambassadors of several live clones, which must be given in rising order.
    pub fn ambassadors(
        &mut self,
        clones: impl Iterator<Item = CloneId>,
    ) -> impl Iterator<Item = &mut Ambassador> {
        self.clones.pick_mut(clones).map(|state| &mut state.ambassador)
    }

    /// Tells a federate, in the next round, which option its decision takes in `scenarios`.
    pub fn answer(&mut self, federate: FederateHandle, scenarios: &ScenarioSet, choice: Choice) {
        self.clones.tell(federate, scenarios, Callback::Decided(Arc::new(choice)));
    }

    /// The live clones, in rising order.
    pub fn clones(&self) -> impl Iterator<Item = CloneId> {
        self.clones.iter().map(|(clone, _)| clone)
    }

    /// The clones of a federate that serve any of `scenarios`.
    pub fn clones_of(&self, federate: FederateHandle, scenarios: &ScenarioSet) -> Vec<CloneId> {
        self.clones.serving(federate, scenarios).into_vec()
    }

    /// Between rounds, divides all of a clone's scenarios into `shares`. It keeps the first, and a
    /// new clone is returned for each of the others.
    pub fn divide(&mut self, clone: CloneId, shares: Vec<ScenarioSet>) -> Vec<CloneId> {
        let children = self.clones.split(clone, shares);
        children.iter().for_each(|&child| self.clones.reschedule(child));
        children
    }

    /// Between rounds, lets `survivor` take over the scenarios and the queue of another clone of
    /// its federate, if the RTI's state is the same for both. Returns whether it was.
    pub fn merge(&mut self, survivor: CloneId, other: CloneId) -> bool {
        let is_alike = self.clones[survivor].ambassador.is_like(&self.clones[other].ambassador);
        if is_alike {
            self.clones.merge(survivor, other);
        }
        is_alike
    }

    /// Ends some scenarios. Returns the clones that served them, of which some may now be gone.
    pub fn retire(&mut self, scenarios: &ScenarioSet) -> Vec<CloneId> {
        let clones = self.clones.serving_any(scenarios);
        clones.iter().for_each(|&clone| self.clones.withdraw(clone, scenarios));
        clones
    }

    /// Moves the edges of all scenarios, by a function that keeps their order.
    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.clones.rescale(new_edge);
        self.audiences.rescale(new_edge);
        self.instances.rescale(new_edge);
        self.names.rescale(new_edge);
        self.roster.rescale(new_edge);
        self.border.rescale(new_edge);
    }
}
