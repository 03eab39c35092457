//! One end of a link: what is in transit, and how far the other end lets this one go.
//!
//! Nothing here counts messages. A member that starts again from a checkpoint may group its
//! scenarios differently, and so send the same news in other parcels. But what it sends at a logical
//! time is the same in every scenario, so a frame carries all that was sent in a range of times, and
//! a range that has come before is passed over.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use super::stamp::Stamp;
use crate::{Error, execution::Parcel};

/// What a member tells a neighbour. Frames may be lost, doubled or reordered on the way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    /// It has all that was sent from this time on, and before `to`.
    from: Stamp,
    to: Stamp,
    parcels: Vec<(Stamp, Vec<Parcel>)>,
    promise: Promise,
    /// The sender will never again need what was sent to it before this.
    saved: Stamp,
    /// It has dropped what it sent before this.
    dropped: Stamp,
    /// Whether it has found a gap, and needs all from `promise.heard` on again.
    has_gap: bool,
}

/// A member sends nothing more before `quiet`, unless in answer to what it is sent from `heard` on.
///
/// Leaving the answers to the receiver, which knows what it sent, lets both leap over times at which
/// nothing happens. A promise is a fact about the run, so it holds whoever made it and whenever.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Promise {
    heard: Stamp,
    quiet: Stamp,
}

impl Promise {
    const NONE: Self = Self { heard: Stamp::GREETING, quiet: Stamp::ZERO };
}

impl Frame {
    /// Encodes it, for the same version of wasmfed.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("it is plain data")
    }

    /// Undoes [`Self::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        postcard::from_bytes(bytes).map_err(|_| Error::Garbled)
    }

    /// The time before which its sender has said everything.
    pub fn horizon(&self) -> LogicalTime {
        self.to.clamp(Stamp::ZERO, Stamp::NEVER.previous()).time().unwrap_or_default()
    }

    pub(super) fn parcels(&self) -> impl Iterator<Item = &Parcel> {
        self.parcels.iter().flat_map(|(_, parcels)| parcels)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Channel {
    /// By the time of sending, for as long as the neighbour could need them again.
    outbox: BTreeMap<Stamp, Vec<Parcel>>,
    /// By the time of sending, until they arrive.
    inbox: BTreeMap<Stamp, Vec<Parcel>>,
    /// All before this has been put in a frame.
    sent: Stamp,
    dropped: Stamp,
    /// All before this has come.
    heard: Stamp,
    /// All before this is in a checkpoint.
    saved: Stamp,
    theirs: Promise,
    /// The `quiet` of the last frame, unless another frame is owed whatever it would say.
    #[serde(skip)]
    promised: Option<Stamp>,
    /// Where a gap was last reported, and whether that report is still to be sent.
    #[serde(skip)]
    gap: Option<(Stamp, bool)>,
}

impl Channel {
    pub fn new() -> Self {
        Self {
            outbox: BTreeMap::new(),
            inbox: BTreeMap::new(),
            sent: Stamp::GREETING,
            dropped: Stamp::GREETING,
            heard: Stamp::GREETING,
            saved: Stamp::GREETING,
            theirs: Promise::NONE,
            promised: None,
            gap: None,
        }
    }

    /// Nothing can arrive before this that has not come, as long as nothing more is sent.
    pub fn horizon(&self, lookahead: f64) -> Stamp {
        self.horizon_under(self.theirs, lookahead)
    }

    fn horizon_under(&self, Promise { heard, quiet }: Promise, lookahead: f64) -> Stamp {
        let unheard = self.outbox.range(heard.max(Stamp::ZERO)..).next();
        let answer = unheard.map_or(Stamp::NEVER, |(sent, _)| sent.after(lookahead));
        quiet.min(answer).after(lookahead)
    }

    /// When the first parcel that has come was sent, greetings aside.
    pub fn first_sent(&self) -> Option<Stamp> {
        self.inbox.range(Stamp::ZERO..).next().map(|(sent, _)| *sent)
    }

    pub fn take(&mut self, sent: Stamp) -> Vec<Parcel> {
        self.inbox.remove(&sent).unwrap_or_default()
    }

    pub fn is_greeted(&self) -> bool {
        self.heard > Stamp::GREETING
    }

    /// Takes the neighbour's greeting, if it has come. It arrives again with the rest of time 0.
    pub fn take_greeting(&mut self) -> Vec<Parcel> {
        let greeting = self.take(Stamp::GREETING);
        if !greeting.is_empty() {
            self.inbox.entry(Stamp::ZERO).or_default().splice(..0, greeting.iter().cloned());
        }
        greeting
    }

    pub fn post(&mut self, sent: Stamp, parcel: Parcel) {
        if sent >= self.dropped {
            self.outbox.entry(sent).or_default().push(parcel);
        }
    }

    /// A frame, if there is anything to say now that all is `done` before a time.
    pub fn transmit(&mut self, done: Stamp, quiet: Stamp) -> Option<Frame> {
        let from = self.sent.max(self.dropped);
        let to = done.max(from);
        let parcels = Vec::from_iter(self.outbox.range(from..to).map(|(&at, it)| (at, it.clone())));
        let ends_greeting = from == Stamp::GREETING && to > from;
        if parcels.is_empty() && !ends_greeting && self.promised == Some(quiet) {
            return None;
        }
        (self.sent, self.promised) = (to, Some(quiet));
        let has_gap = self.gap.as_mut().is_some_and(|(_, is_owed)| std::mem::take(is_owed));
        let promise = Promise { heard: self.heard, quiet };
        Some(Frame {
            from,
            to,
            parcels,
            promise,
            saved: self.saved,
            dropped: self.dropped,
            has_gap,
        })
    }

    /// Returns how many bytes were new, or nothing if what it lacks has been dropped.
    pub fn receive(&mut self, frame: Frame, lookahead: f64) -> Option<usize> {
        if frame.has_gap {
            (self.sent, self.promised) = (self.sent.min(frame.promise.heard), None);
        }
        if frame.from > self.heard {
            if self.gap.is_none_or(|(at, _)| at != self.heard) {
                self.report_gap();
            }
            return (frame.dropped <= self.heard).then_some(0);
        }
        if !frame.parcels.is_empty() {
            self.promised = None;
        }
        let range = self.heard..frame.to;
        let mut bytes = 0;
        for (sent, parcels) in frame.parcels.into_iter().filter(|(sent, _)| range.contains(sent)) {
            bytes += parcels.iter().map(Parcel::bytes).sum::<usize>();
            // The greeting may be waiting at time 0 already.
            self.inbox.entry(sent).or_default().extend(parcels);
        }
        self.heard = self.heard.max(frame.to.min(Stamp::NEVER));
        let worth = |promise: Promise| (self.horizon_under(promise, lookahead), promise.heard);
        if worth(frame.promise) > worth(self.theirs) {
            self.theirs = frame.promise;
        }
        self.drop_before(frame.saved);
        Some(bytes)
    }

    /// Has the next frame ask for all that has not come.
    pub fn report_gap(&mut self) {
        (self.gap, self.promised) = (Some((self.heard, true)), None);
    }

    /// Has a frame sent, and lets a gap be reported again.
    pub fn hail(&mut self) {
        self.gap.take_if(|(_, is_owed)| !*is_owed);
        self.promised = None;
    }

    pub fn heard(&self) -> Stamp {
        self.heard
    }

    /// Lets the neighbour drop what it sent before a time.
    pub fn confirm(&mut self, saved: Stamp) {
        if saved > self.saved {
            (self.saved, self.promised) = (saved, None);
        }
    }

    /// Where no frame is lost, drops what the neighbour has taken into account.
    pub fn drop_heard(&mut self) {
        self.drop_before(self.theirs.heard);
    }

    /// Once the neighbour has all that was sent, takes back every promise, as the plan may change.
    pub fn start_afresh(&mut self) {
        self.outbox = self.outbox.split_off(&self.sent);
        let [sent, heard] = [self.sent, self.heard].map(|it| it.min(Stamp::ZERO));
        (self.sent, self.dropped, self.heard) = (sent, sent, heard);
        (self.theirs, self.promised) = (Promise::NONE, None);
    }

    /// The bytes that are kept for sending again.
    pub fn buffered(&self) -> usize {
        self.outbox.values().flatten().map(Parcel::bytes).sum()
    }

    /// The parcels that have come and not yet arrived.
    pub fn parcels(&self) -> impl Iterator<Item = &Parcel> {
        self.inbox.values().flatten()
    }

    fn drop_before(&mut self, time: Stamp) {
        // What the promise in force has not taken into account still bounds the horizon.
        self.dropped = self.dropped.max(time.min(self.theirs.heard));
        while let Some(first) = self.outbox.first_entry().filter(|it| *it.key() < self.dropped) {
            first.remove();
        }
    }
}
