//! One member of a community, which goes as far as its neighbours' promises let it.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use wasmfed_rti::Gateway;

use super::{Frame, channel::Channel, stamp::Stamp};
use crate::{
    Advanced, Checkpoint, Error, Harvest, Options, Pause, Plan, Progress,
    execution::{Dispatch, Execution, Exploration},
    workshop::Workshop,
};

/// After so long a member stops to send what it has, lest its neighbours compute in turn with it.
const WORTH_A_FRAME: Duration = Duration::from_micros(200);

/// How far [`MemberRun::advance`] came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It could go on at once.
    Working,
    /// It needs a frame, or has come to [`Pause::before`].
    Waiting,
    /// All its scenarios have ended. Its neighbours may still ask for frames again.
    Ended,
}

/// Says what a checkpoint holds of the neighbours' frames.
#[derive(Clone, Debug)]
pub struct Receipt(Vec<Stamp>);

/// One member of a community, with no I/O.
///
/// Call [`advance`](Self::advance), then [`transmit`](Self::transmit), and hand each frame to the
/// neighbour's [`receive`](Self::receive). Where frames can be lost, [`hail`](Self::hail) on a timer.
/// A member may go back to its last confirmed checkpoint at any time, and no other has to. Two runs
/// of one member do no harm either, as both say the same.
///
/// With one thread, guests run on the caller's, which needs a stack of [`Self::stack_size`].
pub struct MemberRun<'a> {
    pub(super) execution: Execution<'a>,
    workshop: Workshop<'a>,
    links: Links,
    unconfirmed: usize,
}

/// What a member keeps beside its execution.
#[derive(Clone, Serialize, Deserialize)]
struct Links {
    /// By gateway.
    channels: Vec<Channel>,
    /// Whether each neighbour has been sent its greeting.
    has_greeted: Vec<bool>,
    is_open: bool,
    /// Nothing more happens before this.
    done: Stamp,
}

impl<'a> MemberRun<'a> {
    /// The stack that a thread needs to advance a member of this plan.
    pub fn stack_size(plan: &Plan) -> usize {
        Workshop::stack_size(plan)
    }

    /// The member with this place in the plan's community, at time zero.
    pub fn start(plan: &'a Plan, options: &Options, member: usize) -> Result<Self, Error> {
        let members = plan.community.as_ref().map_or(1, |community| community.members.len());
        if member >= members {
            return Err(Error::InvalidCommunity(format!("it has no member {member}")));
        }
        Ok(Self::new(&Workshop::new(plan, options)?, Exploration::of(options)?, member))
    }

    /// A member that carries on from one of its checkpoints, with the same plan.
    pub fn resume(
        plan: &'a Plan,
        options: &Options,
        member: usize,
        checkpoint: Checkpoint,
    ) -> Result<Self, Error> {
        let mut run = Self::start(plan, options, member)?;
        run.restore(checkpoint)?;
        for channel in &mut run.links.channels {
            channel.confirm(channel.heard());
            channel.report_gap();
        }
        Ok(run)
    }

    pub(super) fn new(workshop: &Workshop<'a>, exploration: Exploration, member: usize) -> Self {
        let execution = workshop.execution(exploration, member);
        let gateways = execution.charter().gateways.len();
        let links = Links {
            channels: vec![Channel::new(); gateways],
            has_greeted: vec![false; gateways],
            is_open: false,
            done: Stamp::ZERO,
        };
        Self { execution, workshop: workshop.clone(), links, unconfirmed: 0 }
    }

    pub(super) fn restore(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let (links, state): (Links, _) =
            postcard::take_from_bytes(&checkpoint.state).map_err(|_| Error::Inconsistent)?;
        let (plan, charter) = (self.workshop.plan, self.execution.charter());
        let fits = [links.channels.len(), links.has_greeted.len()] == [charter.gateways.len(); 2]
            && links.channels.iter().flat_map(Channel::parcels).all(|it| it.fits(plan, charter));
        self.links = fits.then_some(links).ok_or(Error::Inconsistent)?;
        self.execution.resume(Checkpoint { state: state.to_vec(), ..checkpoint })
    }

    /// Runs until a pause, until it must wait, or until it has something worth sending.
    pub fn advance(&mut self, pause: Pause) -> Result<Standing, Error> {
        match self.workshop.pool_for_steps() {
            Some(pool) => pool.install(|| self.work(pause)),
            None => self.work(pause),
        }
    }

    pub(super) fn work(&mut self, pause: Pause) -> Result<Standing, Error> {
        let (started, first_round) = (Instant::now(), self.execution.rounds_played);
        let limit = pause.before.map_or(Stamp::NEVER, Stamp::of);
        let standing = loop {
            if !self.links.is_open && self.next() > Stamp::ZERO && limit > Stamp::ZERO {
                self.exchange_greetings()?;
            }
            let (next, horizon) = (self.next(), self.horizon());
            if self.links.is_open && next.min(horizon).min(limit) > self.end() {
                self.execution.advance(Pause::default())?;
                break Standing::Ended;
            }
            if next >= horizon.min(limit) {
                break Standing::Waiting;
            }
            let played = self.execution.rounds_played - first_round;
            let after_rounds = pause.after_rounds.map(|rounds| rounds.saturating_sub(played));
            let left = Pause { after_rounds, ..pause };
            if after_rounds == Some(0)
                || self.play(next, horizon.min(limit), left)? == Advanced::Partly
                || started.elapsed() > WORTH_A_FRAME
            {
                break Standing::Working;
            }
        };
        self.execution.stats.seconds += started.elapsed().as_secs_f64();
        Ok(standing)
    }

    /// Goes from `next` towards `limit`, but not so far that an answer to a letter could come.
    fn play(&mut self, next: Stamp, limit: Stamp, pause: Pause) -> Result<Advanced, Error> {
        let mut end = limit.min(self.end().next());
        for gateway in 0..self.links.channels.len() {
            let lookahead = self.gateways()[gateway].lookahead;
            while let Some(sent) = self.links.channels[gateway].first_sent() {
                if sent.after(lookahead) > next {
                    end = end.min(sent.after(lookahead));
                    break;
                }
                for parcel in self.links.channels[gateway].take(sent) {
                    self.execution.read(gateway, next.time(), parcel)?;
                }
            }
            end = end.min(next.after(lookahead));
        }
        let advanced = self.execution.advance_to(end.previous().time().unwrap_or(0.0), pause);
        self.collect_dispatches();
        advanced
    }

    /// After time 0, subscriptions spread through the whole tree before any message does.
    fn exchange_greetings(&mut self) -> Result<(), Error> {
        let Links { channels, has_greeted, .. } = &mut self.links;
        for (gateway, channel) in channels.iter_mut().enumerate() {
            for parcel in channel.take_greeting() {
                self.execution.read(gateway, None, parcel)?;
            }
        }
        let silent = Vec::from_iter((0..channels.len()).filter(|&it| !channels[it].is_greeted()));
        for (gateway, has_greeted) in has_greeted.iter_mut().enumerate() {
            if !*has_greeted && silent.iter().all(|&it| it == gateway) {
                self.execution.greet(gateway);
                *has_greeted = true;
            }
        }
        if silent.is_empty() {
            self.execution.open_gateways();
            self.links.is_open = true;
        }
        self.collect_dispatches();
        Ok(())
    }

    fn collect_dispatches(&mut self) {
        for Dispatch { gateway, time, parcel } in self.execution.take_dispatches() {
            self.links.channels[gateway].post(time.map_or(Stamp::GREETING, Stamp::of), parcel);
        }
    }

    /// The frames to send now, each with the place of its neighbour in the community.
    pub fn transmit(&mut self) -> Vec<(usize, Frame)> {
        let next = self.next();
        let horizons = Vec::from_iter(self.horizons());
        let done = horizons.iter().fold(next, |done, &horizon| done.min(horizon));
        if self.links.is_open {
            self.links.done = self.links.done.max(done);
        }
        let Links { channels, has_greeted, is_open, done } = &mut self.links;
        let gateways = self.execution.charter().gateways.iter().zip(channels).enumerate();
        let frames = gateways.filter_map(|(place, (gateway, channel))| {
            let others = horizons.iter().enumerate().filter(|(other, _)| *other != place);
            let quiet = others.fold(next, |quiet, (_, &horizon)| quiet.min(horizon)).max(*done);
            let frame = match (*is_open, has_greeted[place]) {
                (true, _) => channel.transmit(*done, quiet),
                (false, true) => channel.transmit(Stamp::ZERO, Stamp::ZERO),
                (false, false) => channel.transmit(Stamp::GREETING, Stamp::ZERO),
            };
            Some((gateway.neighbour, frame?))
        });
        frames.collect()
    }

    /// Takes a frame from the neighbour with this place in the community.
    pub fn receive(&mut self, neighbour: usize, frame: Frame) -> Result<(), Error> {
        let (plan, charter) = (self.workshop.plan, self.execution.charter());
        let gateway = charter.gateways.iter().position(|it| it.neighbour == neighbour);
        let gateway = gateway.filter(|_| frame.parcels().all(|it| it.fits(plan, charter)));
        let gateway = gateway.ok_or(Error::Garbled)?;
        let new = self.links.channels[gateway].receive(frame, charter.gateways[gateway].lookahead);
        self.unconfirmed += new.ok_or(Error::Outdated)?;
        Ok(())
    }

    /// Has the next [`transmit`](Self::transmit) send every neighbour a frame, which shows it any gap.
    pub fn hail(&mut self) {
        self.links.channels.iter_mut().for_each(Channel::hail);
    }

    /// Captures the member, which can go on. [`Confirm`](Self::confirm) it once it is safely stored.
    pub fn checkpoint(&mut self) -> Result<(Checkpoint, Receipt), Error> {
        let mut checkpoint = self.execution.checkpoint()?;
        let links = postcard::to_stdvec(&self.links).expect("it is plain data");
        checkpoint.state.splice(..0, links);
        self.unconfirmed = 0;
        Ok((checkpoint, Receipt(self.links.channels.iter().map(Channel::heard).collect())))
    }

    /// Promises never to go back behind a checkpoint, so the neighbours can drop what it holds.
    pub fn confirm(&mut self, Receipt(saved): Receipt) {
        self.links.channels.iter_mut().zip(saved).for_each(|(channel, it)| channel.confirm(it));
    }

    /// Roughly the bytes that it keeps for sending again.
    pub fn buffered(&self) -> usize {
        self.links.channels.iter().map(Channel::buffered).sum()
    }

    /// Roughly the bytes that it has received since its last checkpoint.
    pub fn unconfirmed(&self) -> usize {
        self.unconfirmed
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.execution.progress()
    }

    /// Its part of the results, once it has ended.
    pub fn harvest(&mut self) -> Harvest {
        self.execution.harvest_so_far()
    }

    /// Where no frame is lost, drops those that have been taken into account.
    pub(super) fn drop_heard(&mut self) {
        self.links.channels.iter_mut().for_each(Channel::drop_heard);
    }

    /// Takes back its promises. All members must, when no frame is on its way.
    pub(super) fn start_afresh(&mut self) {
        self.links.done = Stamp::ZERO;
        self.links.channels.iter_mut().for_each(Channel::start_afresh);
    }

    /// When it next has something to do, be that after the end.
    pub(super) fn due(&self) -> Stamp {
        let channels = self.links.channels.iter().zip(self.gateways());
        let arrivals =
            channels.filter_map(|(it, gateway)| Some(it.first_sent()?.after(gateway.lookahead)));
        arrivals.chain(self.execution.next_time().map(Stamp::of)).min().unwrap_or(Stamp::NEVER)
    }

    fn next(&self) -> Stamp {
        self.within_run(self.due())
    }

    fn horizon(&self) -> Stamp {
        let opening = if self.links.is_open { Stamp::NEVER } else { Stamp::ZERO.next() };
        self.horizons().fold(opening, Stamp::min)
    }

    fn horizons(&self) -> impl Iterator<Item = Stamp> {
        let channels = self.links.channels.iter().zip(self.gateways());
        channels.map(|(channel, gateway)| self.within_run(channel.horizon(gateway.lookahead)))
    }

    fn within_run(&self, time: Stamp) -> Stamp {
        if time > self.end() { Stamp::NEVER } else { time }
    }

    fn end(&self) -> Stamp {
        Stamp::of(self.workshop.plan.until)
    }

    fn gateways(&self) -> &[Gateway] {
        &self.execution.charter().gateways
    }
}
