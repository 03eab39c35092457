//! Runs each member of a community on its own, joined by a network that a test can spoil and tap.

use std::mem;

use fastrand::Rng;
use wasmfed_study::{Checkpoint, Error, Frame, Harvest, MemberRun, Outcome, Pause, Standing};

use super::*;

/// A frame on its way.
#[derive(Clone)]
pub struct Packet {
    pub from: usize,
    pub to: usize,
    pub bytes: Vec<u8>,
}

pub struct Network<'a> {
    plan: &'a Plan,
    pub nodes: Vec<Node<'a>>,
    /// Nodes that have been replaced, and do not know it.
    pub ghosts: Vec<Node<'a>>,
    pub in_flight: Vec<Packet>,
    /// All that was ever sent.
    pub tapped: Vec<Packet>,
}

pub struct Node<'a> {
    member: usize,
    pub run: MemberRun<'a>,
    pub has_ended: bool,
    is_ghost: bool,
    /// The last state that it confirmed or began from, and those saved since. `None` is the start.
    saved: Vec<Option<Checkpoint>>,
}

impl<'a> Network<'a> {
    pub fn start(plan: &'a Plan, mut options: impl FnMut() -> Options) -> Self {
        let members = 0..plan.community.as_ref().unwrap().members.len();
        let nodes = members.map(|member| Node::new(plan, &options(), member, None)).collect();
        Self { plan, nodes, ghosts: vec![], in_flight: vec![], tapped: vec![] }
    }

    /// With incremental cloning, on one thread.
    pub fn plain(plan: &'a Plan) -> Self {
        Self::start(plan, || options(CloningMode::Incremental, 1))
    }

    /// Lets a member go on for some rounds, or as far as it can. Its ghosts do the same.
    pub fn advance(&mut self, member: usize, after_rounds: Option<u64>) {
        self.with_each(member, |node| {
            let pause = Pause { after_rounds, ..Pause::default() };
            let mut standing = node.run.advance(pause).unwrap();
            // A member also pauses by the wall clock, on which no test may depend.
            while after_rounds.is_none() && standing == Standing::Working {
                standing = node.run.advance(pause).unwrap();
            }
            node.has_ended = standing == Standing::Ended;
        });
    }

    pub fn hail(&mut self, member: usize) {
        self.with_each(member, |node| node.run.hail());
    }

    pub fn deliver(&mut self, Packet { from, to, bytes }: &Packet) {
        self.with_each(*to, |node| {
            match node.run.receive(*from, Frame::from_bytes(bytes).unwrap()) {
                // What a ghost lacks may have been dropped, once its successor has saved it.
                Err(Error::Outdated) if node.is_ghost => {}
                received => received.unwrap(),
            }
        });
    }

    /// Takes a checkpoint. Unless it `is_durable`, a restart may or may not find it.
    pub fn save(&mut self, member: usize, is_durable: bool) {
        let node = &mut self.nodes[member];
        let (checkpoint, receipt) = node.run.checkpoint().unwrap();
        if is_durable {
            node.saved.clear();
            node.run.confirm(receipt);
        }
        node.saved.push(Some(checkpoint));
    }

    /// Puts a new node in a member's place, from any state that it may go back to. Returns the old.
    pub fn replace(&mut self, member: usize, options: &Options, dice: &mut Rng) -> Node<'a> {
        let saved = dice.choice(mem::take(&mut self.nodes[member].saved)).unwrap();
        let standby = Node::new(self.plan, options, member, saved);
        Node { is_ghost: true, ..mem::replace(&mut self.nodes[member], standby) }
    }

    /// Delivers all that is in flight, in order, and lets every member go on as far as it can.
    pub fn turn(&mut self) {
        mem::take(&mut self.in_flight).iter().for_each(|packet| self.deliver(packet));
        (0..self.nodes.len()).for_each(|member| self.advance(member, None));
    }

    pub fn has_ended(&self) -> bool {
        self.nodes.iter().all(|node| node.has_ended)
    }

    /// Runs to the end with no more mishaps. Members hail, as on a timer, when all is quiet.
    pub fn settle(&mut self) {
        const PATIENCE: usize = 5_000;
        for _ in 0..PATIENCE {
            if self.has_ended() {
                return;
            }
            if self.in_flight.is_empty() {
                (0..self.nodes.len()).for_each(|member| self.hail(member));
            }
            self.turn();
        }
        let times = Vec::from_iter(self.nodes.iter().map(|it| (it.run.progress(), it.has_ended)));
        panic!("the members wait for each other: {times:?}");
    }

    pub fn finish(mut self) -> Outcome {
        self.settle();
        let harvests = self.nodes.into_iter().map(|mut node| {
            Harvest::from_bytes(self.plan, &node.run.harvest().to_bytes()).unwrap()
        });
        Outcome::of_members(self.plan, harvests.collect()).unwrap()
    }

    /// The members that were sent these bytes, in any frame.
    pub fn recipients_of(&self, text: &str) -> Vec<usize> {
        let has_it = |it: &&Packet| it.bytes.windows(text.len()).any(|it| it == text.as_bytes());
        let mut members = Vec::from_iter(self.tapped.iter().filter(has_it).map(|it| it.to));
        members.sort_unstable();
        members.dedup();
        members
    }

    /// Does something to a member's node and to its ghosts, and sends what they then have to say.
    fn with_each(&mut self, member: usize, act: impl Fn(&mut Node<'a>)) {
        for node in self.nodes.iter_mut().chain(&mut self.ghosts).filter(|it| it.member == member) {
            act(node);
            for (to, frame) in node.run.transmit() {
                let packet = Packet { from: member, to, bytes: frame.to_bytes() };
                self.tapped.push(packet.clone());
                self.in_flight.push(packet);
            }
        }
    }
}

impl<'a> Node<'a> {
    fn new(plan: &'a Plan, options: &Options, member: usize, from: Option<Checkpoint>) -> Self {
        let run = match from.clone() {
            Some(checkpoint) => MemberRun::resume(plan, options, member, checkpoint),
            None => MemberRun::start(plan, options, member),
        };
        Self { member, run: run.unwrap(), has_ended: false, is_ghost: false, saved: vec![from] }
    }
}
