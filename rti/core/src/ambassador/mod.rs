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
    num::NonZeroU64,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Discovery, Exception, ExceptionKind as Kind, FederateHandle, LogicalTime, RegionHandle,
    RetractionHandle, Rti,
};

use self::{advice::Advice, declarations::Declarations, holdings::Holdings, regions::Region};
pub(crate) use self::{clock::Clock, delivery::Outlook};
use crate::{
    Charter,
    charter::{make_handle, object_name},
    effect::{Effect, Sent, Tuning},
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
    /// Whether any of them is a [`Tuning`].
    has_tuned: bool,
    /// Rises whenever it may have changed its mind about a message.
    revision: Revision,
}

/// The parts that change rarely are shared between clones until they do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Membership {
    Expected,
    Joined,
    Resigned,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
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

/// Counts the changes to one ambassador's declarations and holdings. A copy counts on by itself.
pub(crate) type Revision = NonZeroU64;

/// One federate's declarations, for others to adopt.
pub(crate) struct SharedDeclarations(Arc<Declarations>);

impl Rti for Ambassador {}

impl Ambassador {
    pub(crate) fn new(charter: Arc<Charter>, handle: FederateHandle) -> Self {
        let state = State {
            membership: Membership::Expected,
            clock: Clock::new(charter.roll[handle as usize].start),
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
        Self::at_rest(charter, handle, state)
    }

    fn at_rest(charter: Arc<Charter>, handle: FederateHandle, state: State) -> Self {
        Self {
            charter,
            handle,
            state,
            effects: Vec::new(),
            bytes: 0,
            has_tuned: false,
            revision: Revision::MIN,
        }
    }

    /// Between rounds, an ambassador is just its state.
    pub(crate) fn state(&self) -> State {
        self.state.clone()
    }

    /// Undoes [`Self::state`], unless the state names something that the charter lacks.
    pub(crate) fn from_state(
        charter: Arc<Charter>,
        handle: FederateHandle,
        state: State,
    ) -> Option<Self> {
        let fits = charter.enrolment(handle).is_ok_and(|it| it.beyond.is_none())
            && state.membership != Membership::Resigned
            && state.clock.fits(&charter)
            && state.declarations.fits(&charter)
            && state.holdings.fits(&charter);
        fits.then(|| Self::at_rest(charter, handle, state))
    }

    /// The federate that it serves.
    #[inline]
    pub fn federate(&self) -> FederateHandle {
        self.handle
    }

    /// The federate's logical time.
    #[inline]
    pub fn time(&self) -> LogicalTime {
        self.state.clock.time()
    }

    /// Whether the federate has left the federation.
    pub fn has_resigned(&self) -> bool {
        self.state.membership == Membership::Resigned
    }

    /// How many objects it knows, reserved names included, and how many regions it has.
    #[inline]
    pub fn objects_and_regions(&self) -> (usize, usize) {
        (self.state.holdings.count(), self.state.regions.len())
    }

    /// How many effects the present step has had so far.
    #[inline]
    pub fn effect_count(&self) -> usize {
        self.effects.len()
    }

    /// How many bytes of values, tags and names they carry.
    #[inline]
    pub fn effect_bytes(&self) -> usize {
        self.bytes
    }

    /// The messages among them, each as a subscriber to all of it would get it.
    #[inline]
    pub fn messages_sent(&self) -> impl Iterator<Item = Sent<'_>> {
        self.effects.iter().filter_map(|effect| match effect {
            Effect::Update { reflection, .. } => Some(Sent::Update(reflection)),
            Effect::Interact { interaction, .. } => Some(Sent::Interaction(interaction)),
            Effect::Delete(removal) => Some(Sent::Deletion(removal)),
            _ => None,
        })
    }

    /// The registrations among them.
    pub fn registrations(&self) -> impl Iterator<Item = Discovery> {
        self.effects.iter().filter_map(|effect| match effect {
            Effect::Register(new) => Some(Discovery {
                object: new.object,
                object_class: new.class,
                name: object_name(new.object, new.name.as_deref()),
                producer: self.handle,
            }),
            _ => None,
        })
    }

    /// The present step's other effects, and its pending request, described for people.
    pub fn requests(&self) -> Vec<String> {
        let effects = self.effects.iter().filter_map(|effect| effect.describe(&self.charter));
        effects.chain(self.clock().advance().map(|advance| advance.to_string())).collect()
    }

    /// Drops the present step's effects, and resigns the federate, deleting its objects.
    pub fn expel(&mut self) {
        self.effects.clear();
        self.leave(true);
    }

    /// A few numbers that are equal for clones whose RTI state is, to tell most others apart cheaply.
    pub fn summary(&self) -> [u64; 3] {
        let State { clock, objects_made, regions_made, retractions_made, .. } = &self.state;
        let made = [objects_made, regions_made, retractions_made];
        let made =
            made.iter().fold(0_u64, |sum, counter| sum.rotate_left(21) ^ u64::from(counter.0));
        [clock.time().to_bits(), clock.advance().map_or(0, |it| it.time.to_bits()), made]
    }

    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.state == other.state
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

    pub(crate) fn revision(&self) -> Revision {
        self.revision
    }

    fn revise(&mut self) {
        self.revision = self.revision.saturating_add(1);
    }

    pub(crate) fn has_tuned(&self) -> bool {
        self.has_tuned
    }

    pub(crate) fn take_effects(&mut self) -> Vec<Effect> {
        (self.bytes, self.has_tuned) = (0, false);
        std::mem::take(&mut self.effects)
    }

    /// Federates of one type mostly declare the same, and one copy stays in the processor's cache.
    pub(crate) fn share_declarations(&mut self, others: &mut Option<SharedDeclarations>) {
        match others {
            Some(SharedDeclarations(theirs)) if *theirs == self.state.declarations => {
                self.state.declarations = theirs.clone();
            }
            _ => *others = Some(SharedDeclarations(self.state.declarations.clone())),
        }
    }

    #[inline]
    fn emit(&mut self, effect: Effect) {
        self.bytes += effect.payload();
        self.effects.push(effect);
    }

    fn tune(&mut self, tuning: Tuning) {
        self.has_tuned = true;
        self.emit(Effect::Tune(tuning));
    }

    #[inline]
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
    #[cold]
    #[inline(never)]
    fn refusal<M: Into<String>>(kind: Kind, message: impl FnOnce() -> M) -> Exception {
        Exception::new(kind, message())
    }
    if holds { Ok(()) } else { Err(refusal(kind, message)) }
}
