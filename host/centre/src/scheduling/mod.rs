//! Decides which federation runs on which node, and when. It has no I/O and reads no clock.
//!
//! Federations leave the queue in the order in which they came, so a large one is never starved by
//! small ones. Each member goes to the node that supports the most federates.

mod node;
mod policy;
mod supported;
#[cfg(test)]
mod tests;

use std::{
    cmp::Reverse,
    collections::{BTreeMap, VecDeque},
    mem,
    time::{Duration, Instant},
};

use self::node::{Node, Tally};
pub use self::{
    node::{Reading, Takes},
    policy::Policy,
};
use crate::api;

/// How long it takes until what a member uses shows in its node's readings.
const SETTLING: Duration = Duration::from_secs(2);

/// What is placed as one: a member of a community, or else a whole federation.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub federates: u64,
}

/// Where a cluster says that a member is.
#[derive(Clone, Debug, PartialEq)]
pub struct Seat {
    pub federation: u64,
    pub member: String,
    pub node: String,
}

#[derive(Debug, PartialEq)]
pub enum Decision {
    /// Start a federation, with each of its members on the node at the same place.
    Start { federation: u64, nodes: Vec<String> },
    /// Move a member to this seat.
    Migrate(Seat),
    /// Give up on a federation.
    Refuse { federation: u64, reason: String },
}

struct Placed {
    member: Member,
    node: String,
    since: Instant,
    migrations: u32,
}

type Tallies<'a> = BTreeMap<&'a str, Tally>;

pub struct Scheduler {
    policy: Policy,
    nodes: BTreeMap<String, Node>,
    seats: Vec<Seat>,
    queue: VecDeque<(u64, Vec<Member>)>,
    placed: BTreeMap<u64, Vec<Placed>>,
    /// Since when the head of the queue has found no room, although nothing runs.
    stalled_since: Option<Instant>,
}

impl Scheduler {
    pub fn new(policy: Policy) -> Self {
        let (nodes, seats, queue, placed) = Default::default();
        Self { policy, nodes, seats, queue, placed, stalled_since: None }
    }

    /// Takes in the readings of all nodes that there are, and where members are.
    pub fn observe(&mut self, now: Instant, readings: Vec<Reading>, seats: Vec<Seat>) {
        for Seat { federation, member, node } in &seats {
            let members = self.placed.get_mut(federation).into_iter().flatten();
            for placed in members.filter(|it| it.member.name == *member && it.node != *node) {
                (placed.node, placed.since) = (node.clone(), now);
            }
        }
        let mut known = mem::take(&mut self.nodes);
        for reading in readings {
            let name = reading.name.clone();
            let mut node = known.remove(&name).unwrap_or_else(|| Node::new(reading.clone()));
            node.reading = reading;
            let figures = node.figures(&self.policy, Tally::default());
            let is_used = self.placed.values().flatten().any(|it| it.node == name)
                || seats.iter().any(|seat| seat.node == name);
            if !is_used {
                node.idle = figures.now;
            }
            let since = node.overloaded_since.unwrap_or(now);
            node.overloaded_since = figures.is_overloaded().then_some(since);
            self.nodes.insert(name, node);
        }
        self.seats = seats;
    }

    /// Says why a federation can never run, if there are nodes and it is too large for them.
    pub fn check(&self, members: &[Member]) -> Result<(), String> {
        for Member { name, federates } in members {
            let nodes = self.takers(name);
            let capacities =
                nodes.map(|(_, it)| it.figures(&self.policy, Tally::default()).capacity());
            if let Some(most) = capacities.max().filter(|most| most < federates) {
                let what = describe(name, members);
                return Err(format!(
                    "{what} has {federates} federates, but even when idle no node supports more than {most}"
                ));
            }
        }
        Ok(())
    }

    pub fn enqueue(&mut self, federation: u64, members: Vec<Member>) {
        self.queue.push_back((federation, members));
    }

    /// Forgets a federation, whether it waits or runs.
    pub fn remove(&mut self, federation: u64) {
        if self.place_in_queue(federation) == Some(0) {
            self.stalled_since = None;
        }
        self.queue.retain(|(id, _)| *id != federation);
        self.placed.remove(&federation);
        self.seats.retain(|seat| seat.federation != federation);
    }

    /// What to do now. The scheduler takes it as done.
    pub fn decide(&mut self, now: Instant) -> Vec<Decision> {
        let mut decisions = self.adopt(now);
        decisions.extend(self.relieve(now));
        while let Some(decision) = self.serve_head(now) {
            decisions.push(decision);
        }
        decisions
    }

    /// Why a federation is still in the queue.
    pub fn waiting_for(&self, federation: u64, now: Instant) -> Option<String> {
        let (place, (_, members)) = (self.place_in_queue(federation)?, self.queue.front()?);
        let cause = self.place(members, now).err()?;
        Some(match place {
            0 => cause,
            _ => format!("it is number {} in the queue; for the first, {cause}", place + 1),
        })
    }

    /// The node of each member of a federation that runs.
    pub fn nodes_of(&self, federation: u64) -> Vec<String> {
        self.placed.get(&federation).into_iter().flatten().map(|it| it.node.clone()).collect()
    }

    pub fn nodes(&self, now: Instant) -> Vec<api::Node> {
        let tallies = self.tallies(now);
        self.nodes.iter().map(|(name, node)| node.view(&self.policy, tallies[&**name])).collect()
    }

    fn place_in_queue(&self, federation: u64) -> Option<usize> {
        self.queue.iter().position(|(id, _)| *id == federation)
    }

    /// The nodes that a member may be on. One that any node names goes nowhere else.
    fn takers<'a>(&'a self, member: &str) -> impl Iterator<Item = (&'a str, &'a Node)> {
        let named = Some(member).filter(|_| self.nodes.values().any(|it| it.takes(Some(member))));
        self.nodes.iter().filter(move |(_, it)| it.takes(named)).map(|(name, it)| (&**name, it))
    }

    fn tallies(&self, now: Instant) -> Tallies<'_> {
        let mut tallies: Tallies = self.nodes.keys().map(|it| (&**it, Tally::default())).collect();
        for Placed { member, node, since, .. } in self.placed.values().flatten() {
            if let Some(tally) = tallies.get_mut(&**node) {
                tally.add(member.federates, now - *since >= SETTLING);
            }
        }
        tallies
    }

    /// Those that the cluster already runs, as after a restart of the service, need no room.
    fn adopt(&mut self, now: Instant) -> Vec<Decision> {
        let mut decisions = Vec::new();
        for (federation, members) in mem::take(&mut self.queue) {
            let seats = self.seats.iter().filter(|seat| seat.federation == federation);
            let seat = |member: &Member| seats.clone().find(|seat| seat.member == member.name);
            match members.iter().map(|member| Some(seat(member)?.node.clone())).collect() {
                Some(nodes) => decisions.push(self.start(federation, members, nodes, now)),
                None => self.queue.push_back((federation, members)),
            }
        }
        decisions
    }

    fn serve_head(&mut self, now: Instant) -> Option<Decision> {
        let (_, members) = self.queue.front()?;
        let verdict = match self.check(members).map(|()| self.place(members, now)) {
            Ok(Ok(nodes)) => Ok(nodes),
            Err(reason) => Err(reason),
            Ok(Err(cause)) => {
                let since = self.stalled_since.unwrap_or(now);
                self.stalled_since = self.placed.is_empty().then_some(since);
                let waited = self.stalled_since.map(|since| now - since);
                let seconds = waited.filter(|it| *it >= self.policy.longest_wait)?.as_secs();
                Err(format!("after {seconds} s in which the service ran nothing else, {cause}"))
            }
        };
        self.stalled_since = None;
        let (federation, members) = self.queue.pop_front()?;
        Some(match verdict {
            Ok(nodes) => self.start(federation, members, nodes, now),
            Err(reason) => Decision::Refuse { federation, reason },
        })
    }

    fn start(
        &mut self,
        federation: u64,
        members: Vec<Member>,
        nodes: Vec<String>,
        since: Instant,
    ) -> Decision {
        let placed = members.into_iter().zip(nodes.clone());
        let placed = placed.map(|(member, node)| Placed { member, node, since, migrations: 0 });
        self.placed.insert(federation, placed.collect());
        Decision::Start { federation, nodes }
    }

    /// A node for each member, or why there is none. The largest member has the first choice.
    fn place(&self, members: &[Member], now: Instant) -> Result<Vec<String>, String> {
        let (mut tallies, mut nodes) = (self.tallies(now), vec![String::new(); members.len()]);
        let mut order = Vec::from_iter(members.iter().enumerate());
        order.sort_by_key(|(_, member)| Reverse(member.federates));
        for (place, member) in order {
            let best = self.best_node(member, &tallies, |_| true);
            let best = best.ok_or_else(|| self.shortage(member, members, &tallies))?;
            // A community with more members than may be unmeasured must still be able to start.
            let tally = tallies.entry(best).or_default();
            tally.federates += member.federates;
            tally.unmeasured_federates += member.federates;
            nodes[place] = best.to_owned();
        }
        Ok(nodes)
    }

    /// Of the nodes with room for a member, the one that supports the most.
    fn best_node(
        &self,
        member: &Member,
        tallies: &Tallies<'_>,
        suits: impl Fn(&Node) -> bool,
    ) -> Option<&str> {
        let nodes = self.takers(&member.name).map(|(name, node)| (name, node, tallies[name]));
        let open = nodes.filter(|(_, node, tally)| !node.is_settling(*tally) && suits(node));
        let rooms = open.map(|(name, node, tally)| (node.supported(&self.policy, tally), name));
        let best = rooms.min_by_key(|&(room, _)| Reverse(room));
        best.filter(|&(room, _)| room >= member.federates.max(1)).map(|(_, name)| name)
    }

    fn shortage(&self, member: &Member, members: &[Member], tallies: &Tallies<'_>) -> String {
        let nodes = self.takers(&member.name).map(|(name, node)| (node, tallies[name]));
        let what = describe(&member.name, members);
        match nodes.min_by_key(|(node, tally)| Reverse(node.supported(&self.policy, *tally))) {
            Some((node, tally)) => {
                let (federates, shortage) = (member.federates, node.shortage(&self.policy, tally));
                format!("no node has room for {what}, which needs room for {federates}: {shortage}")
            }
            None => format!("there is no node that takes {what}"),
        }
    }

    /// Takes one member off each node that has stayed overloaded, if another has room for it.
    fn relieve(&mut self, now: Instant) -> Vec<Decision> {
        let mut decisions = Vec::new();
        for name in Vec::from_iter(self.nodes.keys().cloned()) {
            let Some(seat) = self.migration_from(&name, now) else { continue };
            let members = self.placed.get_mut(&seat.federation).into_iter().flatten();
            for placed in members.filter(|placed| placed.member.name == seat.member) {
                (placed.node, placed.since) = (seat.node.clone(), now);
                placed.migrations += 1;
            }
            // That may have been enough, so the count starts anew.
            self.nodes.entry(name).and_modify(|node| node.overloaded_since = Some(now));
            decisions.push(Decision::Migrate(seat));
        }
        decisions
    }

    fn migration_from(&self, name: &str, now: Instant) -> Option<Seat> {
        let (since, tallies) = (self.nodes[name].overloaded_since?, self.tallies(now));
        // A member that overloads every node must not spend its time moving between them.
        let is_due = |it: &Placed| {
            let patience = self.policy.migrate_after.saturating_mul(1 << it.migrations.min(16));
            now - since.max(it.since) >= patience
        };
        let all = self.placed.iter().flat_map(|(id, all)| all.iter().map(move |it| (id, it)));
        let moves = all.filter(|(_, it)| it.node == name && is_due(it)).filter_map(|(id, it)| {
            let to = self.best_node(&it.member, &tallies, |node| node.overloaded_since.is_none());
            Some((id, &it.member, to?))
        });
        let (id, member, to) = moves.min_by_key(|(_, member, _)| Reverse(member.federates))?;
        Some(Seat { federation: *id, member: member.name.clone(), node: to.to_owned() })
    }
}

fn describe(member: &str, members: &[Member]) -> String {
    if members.len() == 1 { "the federation".to_owned() } else { format!("the member `{member}`") }
}
