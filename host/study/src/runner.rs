//! The study's side of one clone: its guest, what the host keeps for it, and its history.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Callback, Fault, FederateHandle, Fingerprint, Guest, Host, LogicalTime, Scales, Snapshot, Work,
};
use wasmfed_rti::{Ambassador, Moment, ScenarioSet};

use crate::{
    Conduct, Part, Plan, StepTrace,
    context::Context,
    convergence::Convergence,
    digest::Transcript,
    history::{Journal, Tally},
    profile,
    quota::Quota,
    services::{Change, Products, Question, Services, limit_fault},
};

/// What to expect of a first step, which may have a whole interpreter to start.
const UNKNOWN_WORK: Work = Work(1_000_000);

pub(crate) struct Runner {
    body: Body,
    pub context: Context,
    pub journal: Journal,
    /// What the last step left for the study to act on.
    pub products: Products,
    pub fault: Option<Fault>,
    /// A guess at the next step's work, from the recent ones.
    pub expected_work: Work,
    /// The hash of the last step.
    pub last_step: u128,
    pub convergence: Convergence,
    printed: u64,
    quota: Quota,
}

enum Body {
    /// A clone costs no more than a pointer until it first steps.
    Parked(Arc<dyn Snapshot>),
    Running(Box<dyn Guest>),
    /// Its state could not be copied, or it has resigned; a further step fails.
    Lost(Fault),
}

/// A clone at rest: what a copy of it starts from.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Parked {
    /// Guests are stored apart, so this is filled in after loading.
    #[serde(skip)]
    pub guest: Option<Result<Arc<dyn Snapshot>, Fault>>,
    pub context: Context,
    unread: Vec<Arc<Change>>,
    expected_work: u64,
    printed: u64,
    quota: Quota,
}

impl Parked {
    /// A federate that has not started.
    pub fn new(plan: &Plan, federate: FederateHandle) -> Self {
        let definition = &plan.federates[federate as usize];
        Self {
            guest: Some(Ok(definition.model.clone())),
            context: Context::new(plan.seed, definition),
            unread: Vec::new(),
            expected_work: UNKNOWN_WORK.0,
            printed: 0,
            quota: Quota::default(),
        }
    }
}

impl Runner {
    pub fn new(parked: Parked, federate: FederateHandle, scenarios: ScenarioSet) -> Self {
        let guest = parked.guest.unwrap_or_else(|| Err(Fault::new("its state is missing")));
        Self {
            body: guest.map_or_else(Body::Lost, Body::Parked),
            context: parked.context,
            journal: Journal::new(federate, scenarios),
            products: Products { unread: parked.unread, ..Products::default() },
            fault: None,
            expected_work: Work(parked.expected_work),
            last_step: 0,
            convergence: Convergence::default(),
            printed: parked.printed,
            quota: parked.quota,
        }
    }

    pub fn federate(&self) -> FederateHandle {
        self.journal.record.federate
    }

    /// Snapshots the clone, which runs on.
    pub fn park(&mut self) -> Parked {
        let guest = match &mut self.body {
            Body::Parked(snapshot) => Ok(snapshot.clone()),
            Body::Running(guest) => guest.snapshot(),
            Body::Lost(fault) => Err(fault.clone()),
        };
        Parked {
            guest: Some(guest),
            context: self.context.clone(),
            unread: self.products.unread.clone(),
            expected_work: self.expected_work.0,
            printed: self.printed,
            quota: self.quota.clone(),
        }
    }

    /// Hashes the state of a guest that has just stepped.
    pub fn fingerprint(&mut self, approximate: bool) -> Result<Fingerprint, Fault> {
        match &mut self.body {
            Body::Running(guest) => guest.fingerprint(approximate),
            Body::Parked(_) | Body::Lost(_) => Err(Fault::new("the clone has not stepped")),
        }
    }

    pub fn weigh(&self, scales: &mut Scales) {
        match &self.body {
            Body::Parked(snapshot) => snapshot.weigh(scales),
            Body::Running(guest) => guest.weigh(scales),
            Body::Lost(_) => {}
        }
    }

    /// Takes over what must outlive a clone that is merged into this one.
    pub fn inherit(&mut self, other: &mut Self) {
        self.printed = self.printed.max(other.printed);
        self.quota.inherit(&other.quota);
        self.note_changes(other.products.unread.drain(..));
    }

    pub fn note_changes(&mut self, changes: impl Iterator<Item = Arc<Change>>) {
        self.products.unread.extend(changes);
        self.products.unread.sort();
        self.products.unread.dedup();
    }

    /// What the last step, which had these callbacks, did.
    pub fn trace(&self, moment: Moment, ambassador: &Ambassador, batch: &[Callback]) -> StepTrace {
        StepTrace {
            moment,
            federate: self.federate(),
            time: ambassador.time(),
            received: batch.to_vec(),
            conduct: Conduct {
                sent: ambassador.messages_sent().map(Callback::from).collect(),
                registered: ambassador.registrations().collect(),
                requests: self.products.edits.describe().chain(ambassador.requests()).collect(),
                decisions: self.products.questions.iter().map(Question::label).collect(),
                output: self.products.output.clone(),
                metrics: self.products.metrics.clone(),
                drawings: self.products.drawings.iter().collect(),
                fault: self.fault.as_ref().map(|fault| fault.message.clone()),
            },
            understudy: None,
        }
    }

    /// Takes a step. It touches nothing but this clone, so any thread may.
    pub fn step(
        &mut self,
        plan: &Plan,
        moment: Moment,
        ambassador: &mut Ambassador,
        batch: &[Callback],
    ) {
        let _stay = Part::Federate(ambassador.federate()).enter();
        if !self.products.is_empty() {
            self.products.clear();
        }
        let (context, products) = (&mut self.context, &mut self.products);
        let mut host = Services { plan, ambassador, context, products, printed: self.printed };
        let result = check_round(plan, moment)
            .and_then(|()| self.body.step(&mut host, batch))
            .and_then(|work| host.check_limits().map(|()| work))
            .and_then(|work| self.quota.admit(&plan.limits, ambassador, products).map(|()| work));
        match result {
            Ok(work) => self.expected_work = work.max(Work(self.expected_work.0 / 2)),
            Err(fault) => {
                ambassador.expel();
                self.products.metrics.clear();
                self.products.drawings.0.clear();
                self.products.questions.clear();
                self.fault = Some(fault);
            }
        }

        self.last_step = hash_step(moment, ambassador, batch, &self.products);
        self.journal.tally += Tally::of_step(self.last_step);
        if !self.products.is_empty() {
            self.record_products(ambassador.time());
        }
        if ambassador.has_resigned() {
            // The clone ends with this round, but the round's other steps can use its room now.
            self.body = Body::Lost(Fault::new("the federate has resigned"));
        }
    }

    /// Whether the last step has left anything for the study to act on.
    #[inline]
    pub fn has_news(&self) -> bool {
        let Products { metrics, questions, read, .. } = &self.products;
        self.fault.is_some() || !(metrics.is_empty() && questions.is_empty() && read.is_empty())
    }

    fn record_products(&mut self, time: LogicalTime) {
        self.printed = self.printed.saturating_add(self.products.size());
        self.journal.record.output.extend_from_slice(&self.products.output);
        self.journal.record.drawings.0.extend_from_slice(&self.products.drawings.0);
        for (name, value) in &self.products.metrics {
            self.journal.record_metric(name, time, *value);
        }
    }
}

impl Body {
    #[inline]
    fn step(&mut self, host: &mut dyn Host, batch: &[Callback]) -> Result<Work, Fault> {
        match self {
            Self::Running(guest) if !profile::is_on() => guest.step(host, batch),
            _ => self.wake()?.step(host, batch),
        }
    }

    #[cold]
    fn wake(&mut self) -> Result<&mut dyn Guest, Fault> {
        let _stay = Part::Cloning.enter();
        match self {
            Self::Running(guest) => {
                guest.prepare();
                Ok(&mut **guest)
            }
            Self::Parked(snapshot) => {
                *self = Self::Running(snapshot.restore().map_err(shortage)?);
                self.wake()
            }
            Self::Lost(fault) => Err(shortage(fault.clone())),
        }
    }
}

/// A separate run might not have needed the copy, so the model must never see that it failed.
fn shortage(fault: Fault) -> Fault {
    Fault { is_limit: true, ..fault }
}

#[inline]
fn check_round(plan: &Plan, moment: Moment) -> Result<(), Fault> {
    let limit = plan.limits.rounds;
    if moment.round() < limit { Ok(()) } else { Err(too_many_rounds(limit, moment)) }
}

#[cold]
fn too_many_rounds(limit: u32, moment: Moment) -> Fault {
    let excess = format!("more than {limit} rounds without time moving on from {}", moment.time());
    limit_fault(excess, "rounds")
}

/// A hash of who stepped when, and of what it received, sent, printed and recorded.
///
/// Stored runs are checked against this, so its encoding must never change.
fn hash_step(
    moment: Moment,
    ambassador: &Ambassador,
    batch: &[Callback],
    products: &Products,
) -> u128 {
    products.edits.seal(Transcript::hash(|transcript| {
        let (metrics, sent) = (&products.metrics, ambassador.messages_sent());
        transcript.step((ambassador.federate(), moment), batch, metrics, sent);
        transcript.raw(&products.output);
        transcript.raw(&products.drawings.0);
    }))
}
