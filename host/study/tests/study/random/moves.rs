//! What a random federate can do. Times are multiples of a half, so that ties are common.

use fastrand::Rng;
use wasmfed_contract::{Advisory, Timestamp};

use super::{
    agent::Turn,
    call::{Call, Content, Object, Region, Request, Topic, Transfer},
};
use crate::harness::*;

/// Decisions, with their keys and their numbers of options.
const DECISIONS: [(&str, Option<&str>, usize); 4] = [
    ("stop", Some("north"), 2),
    ("route", None, 3),
    ("stop", Some("south"), 2),
    ("speed", None, 2),
];
const KINDS: [Kind; 3] = [Signal, Alarm, Note];

/// A family of calls.
#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    Interact,
    Decide,
    Update,
    Populate,
    Declare,
    Transfer,
    Regions,
    Retract,
    Policy,
    Query,
    Synchronize,
    Name,
    Direct,
    Advise,
    Save,
    MergeChecks,
}

impl Move {
    /// Some families, each repeated by its weight.
    pub fn selection(dice: &mut Rng) -> Vec<Self> {
        let optional = [
            (Self::Update, 6),
            (Self::Populate, 2),
            (Self::Declare, 3),
            (Self::Transfer, 5),
            (Self::Regions, 4),
            (Self::Retract, 2),
            (Self::Policy, 3),
            (Self::Query, 2),
            (Self::Synchronize, 1),
            (Self::Name, 1),
            (Self::Direct, 2),
            (Self::Advise, 2),
        ];
        let chosen = optional.into_iter().filter(|_| dice.u32(..5) < 3);
        let all = chosen.chain([(Self::Interact, 4), (Self::Decide, 1)]);
        all.flat_map(|(family, weight)| vec![family; weight]).collect()
    }
}

impl Turn<'_> {
    pub fn set_up(&mut self) {
        if self.character.moves.contains(&Move::Regions) {
            for dimensions in [vec![X], self.pick(&[&[X, Y][..], &[Y]]).to_vec()] {
                self.call(Call::CreateRegion(dimensions));
                self.move_region(self.beliefs.regions.last().cloned());
            }
        }
        for &class in Class::ALL {
            let attributes = class.attributes()[1..].iter().copied();
            let attributes = attributes.filter(|it| *it == Position || !self.one_in(5)).collect();
            self.call(Call::Publish(class, attributes));
        }
        for kind in [Signal, Alarm, Note, Command] {
            self.call(Call::PublishKind(kind));
        }
        for _ in 0..self.dice.u32(..12) {
            self.subscribe();
        }
        if self.one_in(2) {
            self.register(None);
        }
        if !self.one_in(4) {
            let lookahead = self.lookahead();
            self.call(Call::Regulate(lookahead));
        }
        if !self.one_in(4) {
            self.call(Call::Constrain);
        }
    }

    /// Asks for time, or now and then stays idle until a callback comes.
    pub fn advance(&mut self, lively: bool) {
        let idle = self.one_in(if self.character.drowsy { 4 } else { 40 });
        let (request, stride) = match lively {
            true => (self.pick(&Request::ALL), self.pick(&[0.0, 0.5, 0.5, 1.0, 1.0, 1.5, 3.0])),
            false => (self.pick(&[Request::Tar, Request::Tara]), self.pick(&[0.5, 1.0])),
        };
        let for_ever = matches!(request, Request::Nmr | Request::Nmra) && self.one_in(25);
        let time = if for_ever { f64::INFINITY } else { self.beliefs.time + stride };
        if !idle && self.beliefs.requested.is_none() {
            self.call(Call::Advance(request, time));
        }
    }

    pub fn resign(&mut self) {
        use ResignAction::*;
        let action = self.pick(&[
            UnconditionallyDivestAttributes,
            DeleteObjects,
            CancelPendingOwnershipAcquisitions,
            DeleteObjectsThenDivest,
            CancelThenDeleteThenDivest,
            NoAction,
        ]);
        self.call(Call::Resign(action));
    }

    /// Returns `None` if there was nothing to make the move with.
    pub fn make_move(&mut self, family: Move) -> Option<u64> {
        let call = match family {
            Move::Interact => {
                let content = Content::Interaction(self.pick(&KINDS), self.region());
                self.message(content)
            }
            Move::Decide => {
                let (decision, key, options) =
                    self.any(DECISIONS.into_iter().take(self.character.decisions))?;
                Call::Decide { decision, key, options }
            }
            Move::Update => {
                let (object, first) = self.owned()?;
                let others =
                    self.holdings().into_iter().filter(|it| it.0 == object && it.1 != first);
                let more = others.map(|(_, it)| it).filter(|_| self.dice.bool());
                let content = Content::Update(object, more.chain([first]).collect());
                self.message(content)
            }
            Move::Populate => match self.dice.u32(..5) {
                0 | 1 => return self.register(None),
                2 => Call::Forget(self.known()?.0),
                _ => {
                    let time = (!self.one_in(4)).then(|| self.timestamp());
                    Call::Delete(self.owned()?.0, time)
                }
            },
            Move::Declare => {
                let (class, attribute) = self.class_attribute();
                match self.dice.u32(..8) {
                    0 if attribute != Position => Call::Unpublish(class, attribute),
                    0 | 1 => Call::Publish(class, vec![attribute]),
                    2..5 => Call::Unsubscribe { topic: self.topic(), region: self.region() },
                    _ => return self.subscribe(),
                }
            }
            Move::Transfer => {
                use Transfer::*;
                let ((object, attribute), choices): (_, &[_]) = match self.one_in(3) {
                    true => (self.owned()?, &[Abandon, Offer, Offer, Withdraw, Yield]),
                    false => {
                        (self.known()?, &[Acquire, Acquire, AcquireIfAvailable, Cancel, Query])
                    }
                };
                let transfer = self.pick(choices);
                if transfer == Cancel {
                    self.call(Call::Transfer(Acquire, object, attribute));
                }
                Call::Transfer(transfer, object, attribute)
            }
            Move::Regions if self.one_in(2) => {
                let region = self.any(self.beliefs.regions.clone());
                return self.move_region(region);
            }
            Move::Regions => {
                let ((object, attribute), (region, _)) =
                    (self.owned()?, self.any(self.beliefs.regions.clone())?);
                Call::Associate(object, attribute, region, !self.one_in(4))
            }
            Move::Retract => Call::Retract(self.beliefs.retractable.pop()?),
            Move::Policy => self.policy()?,
            Move::Query => self.pick(&[Call::QueryGalt, Call::QueryLits]),
            Move::Synchronize => match self.beliefs.points.pop_first() {
                Some(label) => Call::Achieve(label, !self.one_in(4)),
                None => {
                    let members =
                        (1..=self.character.federates).filter(|_| self.one_in(3)).collect();
                    Call::RegisterPoint(self.pick(&["ready", "steady"]), members)
                }
            },
            Move::Name => match self.beliefs.names.pop() {
                Some(name) if self.one_in(2) => Call::Release(name),
                Some(name) => return self.register(Some(name)),
                None => Call::Reserve(self.pick(&["red", "green", "blue"])),
            },
            Move::Direct => {
                let content = Content::Directed(self.known()?.0);
                self.message(content)
            }
            Move::Save => {
                let (label, later) = (self.pick(&["dawn", "dawn", "dusk"]), self.timestamp());
                match self.dice.u32(..4) {
                    0 => Call::Save(label, None),
                    1 => Call::Save(label, Some(later)),
                    _ if self.beliefs.was_restored || self.beliefs.time < 1.5 => return None,
                    _ => Call::Restore(label),
                }
            }
            Move::MergeChecks => Call::MergeChecks(!self.one_in(4)),
            Move::Advise => {
                use Advisory::*;
                let all = [
                    ObjectClassRelevance,
                    AttributeRelevance,
                    AttributeScope,
                    InteractionRelevance,
                ];
                let (class, attribute) = self.class_attribute();
                match self.dice.u32(..8) {
                    0 => Call::WatchFederates,
                    1 => Call::RequestValues(class, attribute),
                    throw => Call::Advise(self.pick(&all), throw > 2),
                }
            }
        };
        self.call(call)
    }

    fn policy(&mut self) -> Option<Call> {
        let order = self.pick(&[OrderType::Receive, OrderType::Timestamp]);
        Some(match self.dice.u32(..9) {
            0 if self.beliefs.regulating => Call::StopRegulating,
            0..3 if !self.beliefs.regulating => Call::Regulate(self.lookahead()),
            0..4 => Call::Lookahead(self.lookahead()),
            4 if self.beliefs.constrained => Call::StopConstraint,
            4 | 5 => Call::Constrain,
            6 => Call::Asynchronous(!self.one_in(3)),
            7 => Call::OrderKind(self.pick(&KINDS), order),
            _ => self.owned().map(|(object, it)| Call::OrderAttribute(object, it, order))?,
        })
    }

    fn message(&mut self, content: Content) -> Call {
        let time = self.timestamp();
        let time =
            self.pick(&[Untimed, Timestamp::At(time), Timestamp::At(time), Retractable(time)]);
        // No count of messages goes into the tag: one extra message would change all later ones.
        let tag = format!("{:010x}", self.dice.u64(..1 << 40));
        let accent = if self.character.forgetful { self.step.memory as u8 } else { 0 };
        let value = char::from(b'a' + (self.dice.u8(..) ^ accent) % 16).to_string();
        Call::Send { content, tag, value, time }
    }

    /// A time near the earliest at which the federate may send, and sometimes just before it.
    fn timestamp(&mut self) -> f64 {
        let lookahead = self.host.rti().query_lookahead().unwrap_or(0.0);
        let base = self.beliefs.requested.filter(|time| time.is_finite());
        let offset = self.pick(&[-0.5, 0.0, 0.0, 0.0, 0.5, 0.5, 1.0, 2.0]);
        (base.unwrap_or(self.beliefs.time) + lookahead + offset + self.character.margin).max(0.0)
    }

    fn lookahead(&mut self) -> f64 {
        self.pick(&[0.0, 0.0, 0.5, 1.0, 2.0])
    }

    fn subscribe(&mut self) -> Option<u64> {
        let (topic, region, passive) = (self.topic(), self.region(), self.one_in(5));
        self.call(Call::Subscribe { topic, region, passive })
    }

    fn register(&mut self, name: Option<String>) -> Option<u64> {
        let class = self.pick(Class::ALL);
        (self.beliefs.known.len() < 5).then(|| self.call(Call::Register(class, name)))?
    }

    fn move_region(&mut self, region: Option<(Region, Vec<Dimension>)>) -> Option<u64> {
        let (region, dimensions) = region?;
        let range = |dimension| {
            let lower = self.dice.u64(..5);
            (dimension, lower..lower + self.dice.u64(1..5))
        };
        let ranges = dimensions.into_iter().map(range).collect();
        self.call(Call::Move(region, ranges))
    }

    fn topic(&mut self) -> Topic {
        match self.dice.u32(..10) {
            0 => Topic::Directed { universally: self.dice.bool() },
            1..5 => Topic::Interaction(self.pick(&KINDS)),
            _ => {
                let (class, attribute) = self.class_attribute();
                Topic::Attribute(class, attribute)
            }
        }
    }

    fn class_attribute(&mut self) -> (Class, Attribute) {
        let class = self.pick(&[Vehicle, Vehicle, Truck]);
        (class, self.pick(&class.attributes()[1..]))
    }

    fn region(&mut self) -> Option<Region> {
        let region = self.any(self.beliefs.regions.clone());
        self.dice.bool().then_some(region?.0)
    }

    fn known(&mut self) -> Option<(Object, Attribute)> {
        let (object, class) = self.any(self.beliefs.known.clone())?;
        Some((object, self.pick(class.attributes())))
    }

    fn owned(&mut self) -> Option<(Object, Attribute)> {
        let holdings = self.holdings();
        self.any(holdings)
    }
}
