//! A federate that acts at random, and remembers all that it is told.
//!
//! Its output shows any difference in its inputs. Its calls follow dice that are thrown afresh at
//! each logical time, and that an input or an option upsets only sometimes, so that a difference
//! may spread at once, later or never. A forgetful one starts afresh at each time, so its clones
//! converge; but what it sends shows what it remembers, and some memories come back later.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use fastrand::Rng;
use wasmfed_contract::{Guest, RTI_HANDLE, Snapshot, Work};

use super::{
    call::{Call, Object, Region, Transfer},
    moves::Move,
    trace::{Entry, Holdings, Log, Step, hash},
};
use crate::harness::*;

/// How many steps at one logical time may do more than ask for a later one.
const LIVELY_STEPS: u32 = 4;

#[derive(Clone)]
pub struct Character {
    pub seed: u64,
    /// The number of random federates, whose handles start at 1.
    pub federates: u32,
    pub moves: Vec<Move>,
    /// How many different decisions it may raise.
    pub decisions: usize,
    /// In how many steps of a hundred its memory changes its course for good.
    pub excitability: u32,
    /// Whether it often forgets to ask for time, and so falls behind.
    pub drowsy: bool,
    /// Whether it may crash.
    pub fragile: bool,
    /// Whether it forgets when time moves on.
    pub forgetful: bool,
    /// How much later than it must it stamps its messages.
    pub margin: f64,
    pub work: Work,
}

#[derive(Clone)]
pub struct Agent {
    character: Arc<Character>,
    log: Log,
    memory: u64,
    course: u64,
    /// What a forgetful agent will remember at its next two times. Until then, nothing shows it.
    buried: [u64; 2],
    steps_at_time: u32,
    pub beliefs: Beliefs,
}

/// What an agent keeps in order to make calls that mostly succeed.
#[derive(Clone, Debug, Default)]
pub struct Beliefs {
    pub time: f64,
    pub requested: Option<f64>,
    pub regulating: bool,
    pub constrained: bool,
    pub known: BTreeMap<Object, Class>,
    pub regions: Vec<(Region, Vec<Dimension>)>,
    pub names: Vec<String>,
    pub points: BTreeSet<String>,
    pub retractable: Vec<u64>,
    pub resigned: bool,
    pub was_restored: bool,
}

/// A step in the making.
pub struct Turn<'a> {
    pub character: &'a Character,
    pub beliefs: &'a mut Beliefs,
    pub host: &'a mut dyn Host,
    pub dice: Rng,
    pub step: Step,
}

impl Agent {
    pub fn new(character: Character, log: Log) -> Self {
        let (course, character) = (character.seed, Arc::new(character));
        Self {
            character,
            log,
            memory: course,
            course,
            buried: [0; 2],
            steps_at_time: 0,
            beliefs: Beliefs::default(),
        }
    }

    fn start_afresh(&mut self, host: &mut dyn Host) {
        let [unearthed, next] = self.buried;
        self.buried = [next, if self.memory.is_multiple_of(6) { self.memory } else { 0 }];
        let mood = parameter(host, "mood");
        self.memory = hash((unearthed, mood));
        self.course = hash((self.character.seed, mood / 2));
    }

    fn take_in(&mut self, host: &mut dyn Host, callbacks: &[Callback]) {
        let told = postcard::to_stdvec(callbacks).unwrap();
        let time = host.rti().query_logical_time();
        if let Callback::Joined(_) = callbacks[0] {
            ok!(host.publish_interaction_class(Command));
            ok!(host.publish_interaction_class(Pulse));
        }
        // No callback says whether it may still send at its own time. Nobody hears this probe.
        let open = call!(host.send_interaction(Command, vec![], "", time)).is_ok();
        if self.character.forgetful && time > self.beliefs.time {
            self.start_afresh(host);
        }
        // One more number drawn is a difference for ever.
        let luck = match self.character.forgetful && !self.memory.is_multiple_of(64) {
            true => host.study().random_keyed(time.to_bits(), 0),
            false => host.study().random(),
        };
        self.memory = hash((self.memory, told, open, luck, host.system().now()));
        if self.memory % 100 < self.character.excitability.into() {
            self.course = self.memory;
        }
        for callback in callbacks {
            self.beliefs.learn(callback);
            // Most options change nothing but the memory.
            if let Callback::Decided(choice) = callback
                && let option = hash((self.character.seed, &choice.decision, &choice.chosen))
                && option.is_multiple_of(4)
            {
                self.course ^= option;
            }
        }
        self.steps_at_time = if time > self.beliefs.time { 0 } else { self.steps_at_time + 1 };
        self.beliefs.time = time;
    }
}

impl Guest for Agent {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        self.take_in(host, callbacks);
        let federate = host.study().get_identity().handle;
        let dice =
            Rng::with_seed(hash((self.course, self.beliefs.time.to_bits(), self.steps_at_time)));
        let step = Step {
            federate,
            callbacks: callbacks.to_vec(),
            memory: self.memory,
            ..Step::default()
        };
        let mut turn =
            Turn { character: &self.character, beliefs: &mut self.beliefs, host, dice, step };
        turn.play(self.steps_at_time <= LIVELY_STEPS);
        let step = turn.step;
        host.system().print(format!("{}\n", self.memory).as_bytes());
        host.study().record_metric("memory", (self.memory >> 12) as f64).unwrap();
        let place = wasmfed_contract::Point { x: (self.memory % 100) as f64, y: 0.0 };
        host.study().record_positions("agents", vec![place], vec![]).unwrap();
        // The answers to its calls are inputs too.
        let answers: Vec<_> = step.calls.iter().map(|(_, answer)| answer).collect();
        self.memory = hash((self.memory, answers, &step.owned));
        let crashed = step.crashed;
        self.log.push(Entry::Step(step));
        if crashed { Err(Fault::new("bad luck")) } else { Ok(self.character.work) }
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Ok(Arc::new(self.clone()))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Ok(fingerprint(&(self.memory, self.course, self.buried, self.steps_at_time, &self.beliefs)))
    }
}

impl Snapshot for Agent {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(self.clone()))
    }
}

impl Beliefs {
    fn learn(&mut self, callback: &Callback) {
        match callback {
            Callback::DiscoverObjectInstance(it) if it.producer != RTI_HANDLE => {
                self.known.insert(it.object, it.object_class.try_into().unwrap());
            }
            Callback::RemoveObjectInstance(it) => _ = self.known.remove(&it.object),
            Callback::AnnounceSynchronizationPoint(it) => _ = self.points.insert(it.label.clone()),
            Callback::ObjectInstanceNameReservationSucceeded(it) => self.names.extend(it.clone()),
            Callback::TimeRegulationEnabled(_) => self.regulating = true,
            Callback::TimeConstrainedEnabled(_) => self.constrained = true,
            Callback::FederationRestored(_) => self.was_restored = true,
            Callback::TimeAdvanceGrant(_) => self.requested = None,
            _ => {}
        }
    }

    fn did(&mut self, call: &Call, made: Option<u64>) {
        match (call, made) {
            (Call::Register(class, _), Some(object)) => _ = self.known.insert(object, *class),
            (Call::CreateRegion(axes), Some(region)) => self.regions.push((region, axes.clone())),
            (Call::Send { .. }, Some(handle)) => self.retractable.push(handle),
            (Call::Delete(object, _) | Call::Forget(object), _) => _ = self.known.remove(object),
            (Call::Advance(_, time), _) => self.requested = Some(*time),
            (Call::StopRegulating, _) => self.regulating = false,
            (Call::StopConstraint, _) => self.constrained = false,
            (Call::Resign(_), _) => self.resigned = true,
            _ => {}
        }
    }
}

impl Turn<'_> {
    fn play(&mut self, lively: bool) {
        let callbacks = self.step.callbacks.clone();
        self.step.owned[0] = self.holdings();
        let host = &mut *self.host;
        ok!(host.send_interaction(Pulse, vec![], "", Untimed));
        if matches!(callbacks[0], Callback::Joined(_)) {
            self.set_up();
        }
        if lively {
            // One that a message wakes is behind, so regulating moves its time.
            let is_woken = callbacks.last().is_some_and(|it| it.envelope().is_some());
            if is_woken && self.beliefs.requested.is_none() && !self.beliefs.regulating {
                self.call(Call::Regulate(0.0));
            }
            callbacks.iter().for_each(|callback| self.respond(callback));
            for _ in 0..self.dice.u32(..5) {
                let next = self.pick(&self.character.moves);
                self.make_move(next);
            }
        }
        self.advance(lively);
        // A federate may act while it waits, too.
        if lively && self.one_in(4) {
            let next = self.pick(&self.character.moves);
            self.make_move(next);
        }
        self.step.owned[1] = self.holdings();
        self.step.crashed = self.character.fragile && self.one_in(60);
        if self.one_in(70) {
            self.resign();
        }
    }

    fn respond(&mut self, callback: &Callback) {
        let (about, replies): (_, &[_]) = match callback {
            Callback::RequestAttributeOwnershipAssumption(it) => {
                (it, &[Transfer::Acquire, Transfer::AcquireIfAvailable, Transfer::Query])
            }
            Callback::RequestDivestitureConfirmation(it) => {
                (it, &[Transfer::Confirm, Transfer::Confirm, Transfer::Withdraw, Transfer::Query])
            }
            Callback::RequestAttributeOwnershipRelease(it) => (
                it,
                &[
                    Transfer::Yield,
                    Transfer::Offer,
                    Transfer::Abandon,
                    Transfer::Deny,
                    Transfer::Query,
                ],
            ),
            _ => return,
        };
        for attribute in about.attributes.iter().take(2) {
            let reply = self.pick(replies);
            self.call(Call::Transfer(reply, about.object, (*attribute).try_into().unwrap()));
        }
    }

    pub fn holdings(&mut self) -> Holdings {
        let rti = self.host.rti();
        let known = self.beliefs.known.iter();
        let all =
            known.flat_map(|(object, class)| class.attributes().iter().map(|it| (*object, *it)));
        all.filter(|(object, it)| rti.is_attribute_owned_by_federate(*object, it.handle()).unwrap())
            .collect()
    }

    /// Makes a call and keeps it for the trace, whether it succeeds or not.
    pub fn call(&mut self, call: Call) -> Option<u64> {
        let answer = call.make(self.host).map_err(|exception| exception.kind);
        if let Ok(made) = answer {
            self.beliefs.did(&call, made);
        }
        self.step.calls.push((call, answer));
        answer.ok().flatten()
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.dice.u32(..odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.dice.usize(..items.len())].clone()
    }

    /// Throws the dice once, even if there is nothing to pick, so that later throws stay the same.
    pub fn any<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let (mut items, throw) = (Vec::from_iter(items), self.dice.usize(..));
        Some(items.swap_remove(throw.checked_rem(items.len())?))
    }
}

impl Class {
    pub fn attributes(self) -> &'static [Attribute] {
        if self == Truck { Attribute::ALL } else { &[Privilege, Position, Fuel, Label] }
    }
}
