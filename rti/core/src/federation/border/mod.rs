//! The gateways of a federation that is one member of a community.
//!
//! The members form a tree. Each sends its neighbours [`Letter`]s, which whoever drives it carries
//! over and hands in a lookahead later. Messages spread as far as they are wanted. An instance has
//! one *home*, the member that registered it: requests about it travel there, and its state travels
//! out to copies in the members that know it.

mod arrival;
mod gate;
mod letter;
mod subscriptions;

use std::{mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Callback, FederateHandle, HandleValue, Interaction, LogicalTime, RTI_HANDLE,
};

use self::gate::{Gate, Site};
pub(super) use self::letter::Content;
pub use self::letter::Letter;
use super::{Federation, Instance};
use crate::{Charter, ScenarioSet, charter::maker_of, effect::Effect};

/// A letter for the member beyond a gateway.
#[derive(Clone, Debug)]
pub struct Outgoing {
    /// The gateway's place in the charter.
    pub gateway: usize,
    /// Where it is sent.
    pub scenarios: ScenarioSet,
    /// The letter.
    pub letter: Letter,
}

/// A message that is wanted beyond a gateway, but could not arrive there by its timestamp.
#[derive(Clone, Debug)]
pub struct Breach {
    /// The gateway's place in the charter.
    pub gateway: usize,
    /// Where it was sent.
    pub scenarios: ScenarioSet,
    /// Who sent it.
    pub sender: FederateHandle,
    /// What it was, such as `an update`.
    pub what: String,
    /// Its timestamp.
    pub timestamp: LogicalTime,
    /// When it would have arrived.
    pub arrival: LogicalTime,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Border {
    gates: Vec<Gate>,
    /// What waits until the subscriptions of time 0 are known everywhere. Then there is none.
    held: Option<Vec<(ScenarioSet, Content)>>,
    #[serde(skip)]
    outgoing: Vec<Outgoing>,
    #[serde(skip)]
    breaches: Vec<Breach>,
}

impl Border {
    pub fn new(charter: &Charter) -> Self {
        Self {
            gates: vec![Gate::default(); charter.gateways.len()],
            held: Some(Vec::new()),
            outgoing: Vec::new(),
            breaches: Vec::new(),
        }
    }

    /// Whether the federation has any gateway.
    #[inline]
    pub fn exists(&self) -> bool {
        !self.gates.is_empty()
    }

    pub fn fits(&self, charter: &Charter) -> bool {
        let fits = |(_, content): &(_, Content)| match content {
            Content::Instance(instance) => charter.defines(instance.class, []),
            Content::Effect(_, Effect::Interact { interaction, .. }) => {
                charter.interaction_class(interaction.interaction_class).is_ok()
            }
            _ => true,
        };
        self.gates.len() == charter.gateways.len()
            && self.gates.iter().all(|gate| gate.fits(charter))
            && self.held.iter().flatten().all(fits)
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.gates.iter_mut().for_each(|gate| gate.rescale(new_edge));
        self.held.iter_mut().flatten().for_each(|(scenarios, _)| scenarios.rescale(new_edge));
    }

    fn send(&mut self, gateway: usize, scenarios: &ScenarioSet, content: Content) {
        let (scenarios, letter) = (scenarios.clone(), Letter(content));
        self.outgoing.push(Outgoing { gateway, scenarios, letter });
    }
}

impl Federation {
    /// The letters since the last call, in order, and the messages that came too late to be sent.
    pub fn take_letters(&mut self) -> (Vec<Outgoing>, Vec<Breach>) {
        (mem::take(&mut self.border.outgoing), mem::take(&mut self.border.breaches))
    }

    /// Sends on what was done at time 0. Every neighbour's greeting must have been read.
    pub fn open_gateways(&mut self) {
        for (scenarios, content) in self.border.held.take().unwrap_or_default() {
            self.spread(None, &scenarios, &content);
        }
    }

    /// Carries out an effect here or in the members that it concerns, but not back where it is `from`.
    pub(super) fn carry(
        &mut self,
        from: Option<usize>,
        sender: FederateHandle,
        scenarios: &ScenarioSet,
        mut effect: Effect,
    ) {
        let home = effect.object().and_then(|object| self.charter.beyond_home(object));
        match (&effect, home) {
            (Effect::Place { .. } | Effect::Ownership(..), Some(gateway)) => {
                return self.border.send(gateway, scenarios, Content::Effect(sender, effect));
            }
            (
                Effect::Update { .. }
                | Effect::Interact { .. }
                | Effect::Delete(_)
                | Effect::Retract { .. }
                | Effect::RequestValues(_)
                | Effect::Resign { .. },
                _,
            ) => self.spread(from, scenarios, &Content::Effect(sender, effect.clone())),
            _ => {}
        }
        if let Effect::Interact { interaction, .. } = &mut effect {
            self.drop_undefined(interaction);
        }
        self.apply(sender, scenarios, effect);
    }

    /// An interaction that passes through may have parameters that this member's FOM lacks.
    fn drop_undefined(&self, interaction: &mut Arc<Interaction>) {
        let (charter, class) = (&*self.charter, interaction.interaction_class);
        let is_own = |it: &HandleValue| !charter.undefined.has_parameter(charter, class, it.handle);
        if !interaction.values.iter().all(is_own) {
            Arc::make_mut(interaction).values.retain(is_own);
        }
    }

    /// Gives a callback to a federate of any member.
    pub(super) fn tell(&mut self, federate: FederateHandle, scenarios: &ScenarioSet, it: Callback) {
        match self.charter.beyond(federate) {
            None => self.clones.tell(federate, scenarios, it),
            Some(gateway) => self.border.send(gateway, scenarios, Content::Answer(federate, it)),
        }
    }

    /// Tells the other members how an instance now stands, if this is its home.
    pub(super) fn publish(&mut self, scenarios: &ScenarioSet, instance: &Arc<Instance>) {
        let maker = maker_of(instance.handle);
        if self.border.exists() && maker != RTI_HANDLE && self.charter.beyond(maker).is_none() {
            self.spread(None, scenarios, &Content::Instance(instance.clone()));
        }
    }

    /// Offers something to every gateway but the one that it is `from`.
    pub(super) fn spread(&mut self, from: Option<usize>, scenarios: &ScenarioSet, it: &Content) {
        match &mut self.border.held {
            _ if self.border.gates.is_empty() => {}
            Some(held) => held.push((scenarios.clone(), it.clone())),
            None => {
                for gateway in (0..self.border.gates.len()).filter(|&it| Some(it) != from) {
                    self.offer_to(gateway, scenarios, it);
                }
            }
        }
    }

    fn offer_to(&mut self, gateway: usize, scenarios: &ScenarioSet, content: &Content) {
        let (charter, now) = (&*self.charter, self.clones.next_round.time());
        let arrival = charter.gateways[gateway].arrival(now);
        let Border { gates, outgoing, breaches, .. } = &mut self.border;
        let site = Site { charter, gateway, instances: &self.instances };
        gates[gateway].expire(now);
        gates[gateway].filter(site, scenarios, content, |scenarios, share| {
            if let Content::Effect(sender, effect) = &share
                && let Some(timestamp) = effect.timestamp().filter(|&time| time < arrival)
            {
                let (sender, what) = (*sender, kind_of(effect, charter));
                breaches.push(Breach { gateway, scenarios, sender, what, timestamp, arrival });
            } else {
                outgoing.push(Outgoing { gateway, scenarios, letter: Letter(share) });
            }
        });
    }
}

fn kind_of(effect: &Effect, charter: &Charter) -> String {
    match effect {
        Effect::Interact { interaction, .. } => {
            let class = &charter.fom.interaction_classes()[interaction.interaction_class as usize];
            format!("the interaction {}", class.name)
        }
        Effect::Delete(_) => "a deletion".to_owned(),
        Effect::Retract { .. } => "a retraction".to_owned(),
        _ => "an update".to_owned(),
    }
}
