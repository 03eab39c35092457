//! A federate that acts at random, on nothing but its grants, its decisions and what it receives in
//! timestamp order. It prints all of these, so its output must not show where the gateways are.

use fastrand::Rng;
use wasmfed_contract::Timestamp;
use wasmfed_study::Federate;

use crate::{
    harness::*,
    random::{
        call::{Call, Content, Object, Region, Request, Topic},
        trace::hash,
    },
};

const DECISIONS: [&str; 3] = ["price", "route", "stock"];

#[derive(Clone, Debug, Default)]
struct Trader {
    seed: u64,
    lookahead: f64,
    /// All that it has been told at this time and the one before. Its clones can thus converge.
    memory: [u64; 2],
    /// Its own truck, which is never deleted, and then its vehicles.
    fleet: Vec<Object>,
    /// The trucks whose fuel it has been told.
    partners: Vec<Object>,
    /// The region with which it sends.
    patch: Region,
    retractable: Vec<u64>,
    has_resigned: bool,
}

pub fn trader(name: &str, seed: u64, lookahead: f64) -> Federate {
    model(name, Trader { seed, lookahead, ..Trader::default() }, |trader, host, callback| {
        if !trader.has_resigned {
            trader.react(host, callback);
        }
        Ok(())
    })
}

pub fn is_timed(callback: &Callback) -> bool {
    callback.envelope().is_some_and(|it| it.received_order == OrderType::Timestamp)
}

impl Trader {
    fn react(&mut self, host: &mut dyn Host, callback: &Callback) {
        use Callback::*;
        if is_timed(callback)
            || matches!(callback, TimeAdvanceGrant(_) | Decided(_) | RequestRetraction(_))
        {
            say(host, format_args!("{callback:?}"));
        }
        match callback {
            Joined(_) => self.set_up(host),
            TimeRegulationEnabled(_) => ok!(host.enable_time_constrained()),
            TimeConstrainedEnabled(time) | TimeAdvanceGrant(time) => self.act(host, *time),
            Decided(_) => self.memory[0] = hash((self.memory, text(callback))),
            _ if is_timed(callback) => self.memory[0] = hash((self.memory[0], text(callback))),
            _ => {}
        }
        if let ReflectAttributeValues(it) = callback
            && it.values.iter().any(|value| value.handle == Fuel.handle())
            && !self.partners.contains(&it.object)
        {
            self.partners.push(it.object);
        }
    }

    fn set_up(&mut self, host: &mut dyn Host) {
        let dice = &mut Rng::with_seed(self.seed);
        let [patch, view] = [(); 2].map(|()| {
            let region = ok!(host.create_region([X]));
            shift(region, dice).make(host).unwrap();
            region
        });
        self.patch = patch;
        ok!(host.publish_object_class_attributes(Vehicle, [Position]));
        ok!(host.publish_object_class_attributes(Truck, [Position, Fuel, Load]));
        for kind in [Signal, Alarm, Note, Command] {
            Call::PublishKind(kind).make(host).unwrap();
        }
        for (topic, can_have_region) in [
            (Topic::Attribute(Vehicle, Position), true),
            (Topic::Attribute(Vehicle, Fuel), false),
            (Topic::Attribute(Truck, Load), true),
            (Topic::Interaction(Signal), true),
            (Topic::Interaction(Alarm), true),
            (Topic::Interaction(Note), true),
            (Topic::Directed { universally: dice.bool() }, false),
        ] {
            let region = (can_have_region && dice.bool()).then_some(view);
            if dice.u32(..3) > 0 {
                Call::Subscribe { topic, region, passive: dice.u32(..5) == 0 }.make(host).unwrap();
            }
        }
        self.fleet.push(ok!(host.register_object_instance(Truck, None)));
        ok!(host.enable_time_regulation(self.lookahead));
    }

    fn act(&mut self, host: &mut dyn Host, time: f64) {
        let memory = hash(self.memory);
        self.memory = [0, self.memory[0]];
        host.study().record_metric("memory", (memory >> 12) as f64).unwrap();
        // Mostly a difference shows in what it sends, and now and then in what it does.
        let course = if memory.is_multiple_of(4) { memory } else { 0 };
        let dice = &mut Rng::with_seed(hash((self.seed, time.to_bits(), course)));
        for _ in 0..dice.u32(1..4) {
            let Some(call) = self.choose(dice, time, memory) else { continue };
            let answer = call.make(host).map_err(|exception| exception.kind);
            say(host, format_args!("{call:?} -> {answer:?}"));
            match (call, answer) {
                (Call::Register(..), Ok(Some(object))) => self.fleet.push(object),
                (Call::Send { .. }, Ok(Some(handle))) => self.retractable.push(handle),
                _ => {}
            }
        }
        self.has_resigned = dice.u32(..80) == 0;
        let call = match self.has_resigned {
            true => Call::Resign(ResignAction::UnconditionallyDivestAttributes),
            false => Call::Advance(Request::ALL[dice.usize(..4)], time + halves(dice, 3) + 0.5),
        };
        say(host, format_args!("{call:?}"));
        call.make(host).unwrap();
    }

    fn choose(&mut self, dice: &mut Rng, now: f64, memory: u64) -> Option<Call> {
        // Half of all timestamps are the very earliest that the links allow.
        let time = now + self.lookahead + if dice.bool() { 0.0 } else { halves(dice, 6) };
        let stamp = if dice.u32(..3) == 0 { Retractable(time) } else { Timestamp::At(time) };
        let (tag, value) = (dice.u16(..).to_string(), (memory % 3).to_string());
        let send = |content, time| Call::Send { content, tag, value, time };
        let (own, region) = (dice.usize(..self.fleet.len()), dice.bool().then_some(self.patch));
        Some(match dice.u32(..16) {
            0..3 => send(Content::Interaction([Signal, Alarm][dice.usize(..2)], region), stamp),
            3 => send(Content::Interaction(Note, region), Untimed),
            4 | 5 => send(Content::Update(self.fleet[0], vec![Position, Fuel, Load]), stamp),
            6 | 7 => send(Content::Update(self.fleet[own], vec![Position]), stamp),
            8 | 9 => send(Content::Directed(*dice.choice(&self.partners)?), stamp),
            10 if own > 0 => Call::Delete(self.fleet.remove(own), Some(time)),
            10 | 11 => Call::Register(Vehicle, None),
            12 => Call::Retract(self.retractable.pop()?),
            13 => shift(self.patch, dice),
            14 => Call::Associate(self.fleet[own], Position, self.patch, dice.u32(..4) > 0),
            _ => Call::Decide { decision: dice.choice(DECISIONS)?, key: None, options: 2 },
        })
    }
}

fn halves(dice: &mut Rng, fewer_than: u32) -> f64 {
    f64::from(dice.u32(..fewer_than)) / 2.0
}

fn shift(region: Region, dice: &mut Rng) -> Call {
    let lower = dice.u64(..5);
    Call::Move(region, vec![(X, lower..lower + dice.u64(1..4))])
}
