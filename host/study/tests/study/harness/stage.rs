//! Lets a test play every federate of a real run, one line after another.
//!
//! The run is on a thread of its own. An extra federate, the director, takes the test's orders. It
//! gets an actor stepped by announcing a synchronization point to it alone, and keeps logical time
//! still by asking for a callback in every round. All that one order causes at the present time has
//! happened before the next order is taken.

use std::{
    cell::RefCell,
    mem, panic,
    rc::Rc,
    sync::{
        Arc, Mutex,
        mpsc::{self, Receiver, Sender},
    },
    thread::{self, JoinHandle},
};

use wasmfed_contract::{Bytes, Rti};
use wasmfed_study::{Federate, Outcome, Scenario};

use super::{names::FOM, *};

const CUE: &str = "cue ";
const ROUNDS_TO_SETTLE: u32 = 4;

/// Federates `a`, `b`, `c` and so on, which have just joined.
pub fn join<const N: usize>() -> [Actor; N] {
    join_with(|_| {})
}

/// Like [`join`], with a changed plan. A federate that starts late has not joined yet.
pub fn join_with<const N: usize>(change: impl FnOnce(&mut Plan)) -> [Actor; N] {
    // Looking up a name runs a plan, which must not happen within a step.
    Vehicle.handle();
    let (orders, taken) = mpsc::channel();
    let (done, replies) = mpsc::channel();
    let wings = Arc::new(Mutex::new(Wings { heard: vec![vec![]; N], ..Wings::default() }));
    let names = ('a'..).map(String::from);
    let actors = names.zip(0..N).map(|(name, me)| actor(&name, me, wings.clone()));
    let federates = actors.chain([director(wings.clone(), taken, done)]).collect();
    let mut plan = Plan::new("traffic", FOM.clone(), federates);
    change(&mut plan);
    let on_time: Vec<_> = plan.federates.iter().map(|federate| federate.start == 0.0).collect();
    let options = options(CloningMode::None, 1);
    let run = thread::spawn(move || wasmfed_study::run(&plan, &options, &|_| {}).unwrap());
    let stage = Rc::new(Stage { orders, replies, wings, run: RefCell::new(Some(run)) });
    assert!(stage.replies.recv().is_ok(), "the run did not start: {:?}", stage.end());
    std::array::from_fn(|handle| {
        let actor = Actor { handle: handle as u32, stage: stage.clone() };
        if on_time[handle] {
            assert_eq!(stage.wings.lock().unwrap().heard[handle].remove(0), Callback::Joined(0.0));
        }
        actor
    })
}

/// A federate that the test plays. The test fails if it leaves a callback unheard.
pub struct Actor {
    pub handle: u32,
    stage: Rc<Stage>,
}

impl Actor {
    /// Calls one service, in a step of its own.
    #[track_caller]
    pub fn call<T: Send + 'static>(&self, f: impl FnOnce(&mut dyn Rti) -> T + Send + 'static) -> T {
        self.step(|host| f(host.rti()))
    }

    /// Takes a step.
    #[track_caller]
    pub fn step<T: Send + 'static>(
        &self,
        f: impl FnOnce(&mut dyn Host) -> T + Send + 'static,
    ) -> T {
        let (sender, result) = mpsc::channel();
        let job: Job =
            Box::new(move |host| sender.send(f(host)).map_err(|_| Fault::new("unheard")));
        self.stage.give(Order::Step(self.handle, job));
        match result.try_recv() {
            Ok(result) => result,
            Err(_) => panic!("federate {} took no step: {:?}", self.handle, self.stage.end()),
        }
    }

    /// Takes a step that fails.
    pub fn trap(&self) {
        self.stage.give(Order::Step(self.handle, Box::new(|_| Err(Fault::new("trapped")))));
    }

    /// The callbacks since the last look.
    pub fn take(&self) -> Vec<Callback> {
        mem::take(&mut self.stage.wings.lock().unwrap().heard[self.handle as usize])
    }

    #[track_caller]
    pub fn hears(&self, expected: &[String]) {
        let mut heard = self.take();
        while heard.len() < expected.len() {
            let running = self.stage.give(Order::Await(self.handle));
            heard.extend(self.take());
            if !running {
                break;
            }
        }
        assert_eq!(heard.iter().map(text).collect::<Vec<_>>(), expected);
    }

    #[track_caller]
    pub fn hears_nothing(&self) {
        self.hears(&[]);
    }

    /// Lets the run go on through `time`, during which this federate gets no callback.
    #[track_caller]
    pub fn hears_nothing_until(&self, time: f64) {
        assert!(self.stage.give(Order::Pass(time)), "the run ended: {:?}", self.stage.end());
        self.hears_nothing();
    }

    /// Lets the run end.
    pub fn finish(&self) -> Scenario {
        self.stage.end().expect("the run has ended before").scenarios.remove(0)
    }

    /// Enables regulation, and takes the answer.
    #[track_caller]
    pub fn regulate(&self, lookahead: f64) {
        ok!(self.enable_time_regulation(lookahead));
        assert!(matches!(self.take()[..], [Callback::TimeRegulationEnabled(_)]));
    }

    /// Enables constraint, and takes the answer.
    #[track_caller]
    pub fn constrain(&self) {
        ok!(self.enable_time_constrained());
        assert!(matches!(self.take()[..], [Callback::TimeConstrainedEnabled(_)]));
    }

    /// Asks for a time, which nothing else precedes.
    #[track_caller]
    pub fn advance(&self, time: f64) {
        ok!(self.time_advance_request(time));
        hears!(self, "grant {time}");
    }
}

type Job = Box<dyn FnOnce(&mut dyn Host) -> Result<(), Fault> + Send>;

enum Order {
    Step(u32, Job),
    /// Let time run until this actor gets a callback.
    Await(u32),
    Pass(f64),
    Leave,
}

/// What the two threads share.
#[derive(Default)]
struct Wings {
    heard: Vec<Vec<Callback>>,
    job: Option<Job>,
    awaited: Option<u32>,
    cues: u32,
}

impl Wings {
    fn cue(&mut self, host: &mut dyn Host, federate: u32) {
        self.cues += 1;
        let label = format!("{CUE}{}", self.cues);
        let rti = host.rti();
        rti.register_federation_synchronization_point(&label, Bytes::default(), vec![federate])
            .unwrap();
    }
}

struct Stage {
    orders: Sender<Order>,
    replies: Receiver<()>,
    wings: Arc<Mutex<Wings>>,
    run: RefCell<Option<JoinHandle<Outcome>>>,
}

impl Stage {
    /// Waits until an order is carried out. False if the run ended first.
    fn give(&self, order: Order) -> bool {
        self.orders.send(order).is_ok() && self.replies.recv().is_ok()
    }

    fn end(&self) -> Option<Outcome> {
        self.give(Order::Leave);
        Some(self.run.take()?.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if !thread::panicking() {
            let heard = self.wings.lock().map(|wings| wings.heard.clone()).unwrap_or_default();
            self.end();
            let unheard: Vec<Vec<_>> =
                heard.iter().map(|it| it.iter().map(text).collect()).collect();
            assert!(unheard.iter().all(Vec::is_empty), "unexpected callbacks: {unheard:?}");
        }
    }
}

fn actor(name: &str, me: usize, wings: Arc<Mutex<Wings>>) -> Federate {
    model(name, (), move |(), host, callback| {
        let mut wings = wings.lock().unwrap();
        match callback {
            Callback::AnnounceSynchronizationPoint(it) if it.label.starts_with(CUE) => {
                return wings.job.take().expect("a cue comes with a job")(host);
            }
            Callback::SynchronizationPointRegistrationSucceeded(it) if it.starts_with(CUE) => {}
            _ => {
                wings.heard[me].push(callback.clone());
                if wings.awaited.take_if(|awaited| *awaited as usize == me).is_some() {
                    let director = wings.heard.len() as u32;
                    wings.cue(host, director);
                }
            }
        }
        Ok(())
    })
}

fn director(wings: Arc<Mutex<Wings>>, orders: Receiver<Order>, done: Sender<()>) -> Federate {
    let orders = Mutex::new(orders);
    model("director", 0, move |rounds, host, callback| {
        match callback {
            Callback::AnnounceSynchronizationPoint(it) if !it.label.starts_with(CUE) => {
                // Having resigned in this batch is the only way for this to be refused.
                call!(host.synchronization_point_achieved(it.label.as_str(), true)).ok();
                return Ok(());
            }
            Callback::Joined(_)
            | Callback::TimeAdvanceGrant(_)
            | Callback::AnnounceSynchronizationPoint(_) => *rounds = 0,
            Callback::InformLits(_) => *rounds += 1,
            _ => return Ok(()),
        }
        if *rounds < ROUNDS_TO_SETTLE {
            ok!(host.query_lits());
            return Ok(());
        }
        done.send(()).ok();
        match orders.lock().unwrap().recv().unwrap_or(Order::Leave) {
            Order::Step(federate, job) => {
                let mut wings = wings.lock().unwrap();
                wings.job = Some(job);
                wings.cue(host, federate);
                *rounds = 0;
                ok!(host.query_lits());
            }
            Order::Await(federate) => wings.lock().unwrap().awaited = Some(federate),
            Order::Pass(time) => ok!(host.time_advance_request(time)),
            Order::Leave => ok!(host.resign_federation_execution(ResignAction::NoAction)),
        }
        Ok(())
    })
}
