//! One clone's end of the RTI.
//!
//! An ambassador's state is a function of the calls that its federate made and the callbacks that
//! it got. That is why scenarios that deliver equal callbacks can share one. The one exception is
//! compared too: whether others have closed the time at which regulation starts or a flush ends.

mod advice;
mod clock;
mod declarations;
mod delivery;
mod distribution;
mod holdings;
mod interest;
mod membership;
mod messages;
mod objects;
mod ownership;
mod reception;
mod regions;
mod support;
mod time;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use wasmfed_contract::{
    Callback, Exception, ExceptionKind as Kind, FederateHandle, LogicalTime, RegionHandle,
    RetractionHandle, Rti,
};

use self::{advice::Advice, declarations::Declarations, holdings::Holdings, regions::Region};
pub(crate) use self::{clock::Clock, delivery::Outlook};
use crate::{
    Charter,
    charter::make_handle,
    effect::{Effect, Tuning},
    time::Tick,
};

/// The HLA services of one clone: it implements [`Rti`].
///
/// A call checks everything first and then changes the ambassador, so a refused one leaves no
/// trace. Other federates learn of it when the round ends.
#[derive(Clone, Debug)]
pub struct Ambassador {
    charter: Arc<Charter>,
    handle: FederateHandle,
    state: State,
    effects: Vec<Effect>,
    /// The payload of those effects.
    bytes: usize,
}

/// The parts that change rarely are shared between clones until they do.
#[derive(Clone, Debug, PartialEq)]
struct State {
    membership: Membership,
    clock: Clock,
    declarations: Arc<Declarations>,
    holdings: Arc<Holdings>,
    regions: Arc<BTreeMap<RegionHandle, Region>>,
    advice: Arc<Advice>,
    /// Synchronization points that were announced and are not yet achieved.
    announced: BTreeSet<String>,
    /// Own messages that can still be retracted.
    retractable: BTreeMap<RetractionHandle, Tick>,
    /// Messages received that their senders may still retract.
    revocable: BTreeMap<RetractionHandle, Tick>,
    objects_made: Counter,
    regions_made: Counter,
    retractions_made: Counter,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Membership {
    Expected,
    Joined,
    Resigned,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Counter(u32);

impl Counter {
    fn next_handle(&mut self, maker: FederateHandle) -> Result<u64, Exception> {
        let used_up = || Exception::new(Kind::InvalidArgument, "all 2^32 handles are used up");
        self.0 = self.0.checked_add(1).ok_or_else(used_up)?;
        Ok(make_handle(maker, self.0))
    }

    fn has_issued(self, maker: FederateHandle, handle: u64) -> bool {
        (make_handle(maker, 1)..=make_handle(maker, self.0)).contains(&handle)
    }
}

impl Rti for Ambassador {}

impl Ambassador {
    pub(crate) fn new(charter: Arc<Charter>, handle: FederateHandle) -> Self {
        let state = State {
            membership: Membership::Expected,
            clock: Clock::new(charter.members[handle as usize].start),
            declarations: Arc::default(),
            holdings: Arc::default(),
            regions: Arc::default(),
            advice: Arc::new(Advice::new(charter.fom.switches())),
            announced: BTreeSet::new(),
            retractable: BTreeMap::new(),
            revocable: BTreeMap::new(),
            objects_made: Counter::default(),
            regions_made: Counter::default(),
            retractions_made: Counter::default(),
        };
        Self { charter, handle, state, effects: Vec::new(), bytes: 0 }
    }

    /// The federate that it serves.
    pub fn federate(&self) -> FederateHandle {
        self.handle
    }

    /// The federate's logical time.
    pub fn time(&self) -> LogicalTime {
        self.state.clock.time()
    }

    /// Whether the federate has left the federation.
    pub fn has_resigned(&self) -> bool {
        self.state.membership == Membership::Resigned
    }

    /// How many effects the present step has had so far.
    pub fn effect_count(&self) -> usize {
        self.effects.len()
    }

    /// How many bytes of values, tags and names they carry.
    pub fn effect_bytes(&self) -> usize {
        self.bytes
    }

    /// The messages among them, each as a subscriber to all of it would get it.
    pub fn messages_sent(&self) -> impl Iterator<Item = Callback> {
        self.effects.iter().filter_map(|effect| match effect {
            Effect::Update { reflection, .. } => {
                Some(Callback::ReflectAttributeValues(reflection.clone()))
            }
            Effect::Interact { interaction, .. } => {
                Some(Callback::ReceiveInteraction(interaction.clone()))
            }
            Effect::Delete(removal) => Some(Callback::RemoveObjectInstance(removal.clone())),
            _ => None,
        })
    }

    /// Drops the present step's effects, and resigns the federate, deleting its objects.
    pub fn expel(&mut self) {
        self.effects.clear();
        self.leave(true);
    }

    pub(crate) fn is_joined(&self) -> bool {
        self.state.membership == Membership::Joined
    }

    pub(crate) fn is_expected(&self) -> bool {
        self.state.membership == Membership::Expected
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.state.clock
    }

    pub(crate) fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// Moves the present step's effects to `empty`.
    pub(crate) fn hand_over_effects(&mut self, empty: &mut Vec<Effect>) {
        std::mem::swap(&mut self.effects, empty);
        self.bytes = 0;
    }

    fn emit(&mut self, effect: Effect) {
        self.bytes += effect.payload();
        self.effects.push(effect);
    }

    fn tune(&mut self, tuning: Tuning) {
        self.emit(Effect::Tune(tuning));
    }

    fn check_joined(&self) -> Result<(), Exception> {
        require(self.is_joined(), Kind::FederateNotExecutionMember, || "the federate has resigned")
    }
}

#[inline]
fn require<M: Into<String>>(
    holds: bool,
    kind: Kind,
    message: impl FnOnce() -> M,
) -> Result<(), Exception> {
    if holds { Ok(()) } else { Err(Exception::new(kind, message())) }
}
