//! When each federate cloned and merged, and why, as lanes along time.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_store::Results;
use wasmfed_study::{Cause, CloningKind, Federate, Plan};

use super::thinning::Slots;

/// Of more federates than this, neighbours share a lane.
const MOST_LANES: usize = 24;
const SLOTS: usize = 160;
/// A lane's further reasons are told as one.
const MOST_REASONS: usize = 8;

#[derive(Serialize)]
pub struct Sharing {
    lanes: Vec<Lane>,
}

#[derive(Serialize)]
struct Lane {
    name: String,
    federates: usize,
    /// In order of time.
    events: Vec<Event>,
}

/// The clonings or merges of a lane that have one slot of time and one reason.
#[derive(Serialize)]
struct Event {
    /// The time of the first.
    time: LogicalTime,
    kind: &'static str,
    reason: String,
    count: usize,
}

impl Sharing {
    pub fn new(results: &Results<'_>) -> Self {
        let (plan, clonings) = (results.plan, &results.outcome.clonings);
        let groups = groups(&plan.federates);
        let lane_of =
            Vec::from_iter((0..).zip(&groups).flat_map(|(lane, it)| vec![lane; it.len()]));
        let slots = Slots::over(clonings.iter().map(|cloning| cloning.time), SLOTS);

        let (mut texts, mut reasons) = (HashMap::new(), vec![Vec::<String>::new(); groups.len()]);
        let mut events = BTreeMap::<(usize, usize, &str, usize), Event>::new();
        for cloning in clonings {
            let lane: usize = lane_of[cloning.federate as usize];
            let kind = match cloning.kind {
                CloningKind::Active => "active",
                CloningKind::Passive => "passive",
                CloningKind::Merge => "merge",
            };
            let known = &mut reasons[lane];
            let place = *texts.entry((lane, kind, &cloning.cause)).or_insert_with(|| {
                let text = match &cloning.cause {
                    None if cloning.kind == CloningKind::Merge => {
                        "the states were equal again".into()
                    }
                    _ if known.len() >= MOST_REASONS => "another reason".into(),
                    None => "a reason that was not stored".into(),
                    Some(cause) => reason(plan, cause),
                };
                known.iter().position(|it| *it == text).unwrap_or_else(|| {
                    known.push(text);
                    known.len() - 1
                })
            });
            let first =
                || Event { time: cloning.time, kind, reason: known[place].clone(), count: 0 };
            events
                .entry((lane, slots.of(cloning.time), kind, place))
                .or_insert_with(first)
                .count += 1;
        }

        let mut lanes = Vec::from_iter(groups.into_iter().map(lane));
        events.into_iter().for_each(|(key, event)| lanes[key.0].events.push(event));
        lanes.iter_mut().for_each(|it| it.events.sort_by(|a, b| a.time.total_cmp(&b.time)));
        Self { lanes }
    }
}

/// Neighbours that share a lane, which are of one entry unless the entries are too many.
fn groups(federates: &[Federate]) -> Vec<&[Federate]> {
    let entries = || federates.chunk_by(|a, b| a.federate_type == b.federate_type);
    let of_size = |size| entries().flat_map(move |entry| entry.chunks(size));
    let sizes = (0..=federates.len().max(1).ilog2() + 1).map(|power| 1 << power);
    match sizes.into_iter().find(|&size| of_size(size).nth(MOST_LANES).is_none()) {
        Some(size) => of_size(size).collect(),
        None => federates.chunks(federates.len().div_ceil(MOST_LANES)).collect(),
    }
}

fn lane(federates: &[Federate]) -> Lane {
    let name = match federates {
        [first, .., last] => {
            let index = last.name.strip_prefix(&format!("{}-", first.federate_type));
            format!("{}…{}", first.name, index.unwrap_or(&last.name))
        }
        _ => federates.iter().map(|only| only.name.as_str()).collect(),
    };
    Lane { name, federates: federates.len(), events: Vec::new() }
}

fn reason(plan: &Plan, cause: &Cause) -> String {
    let name = |sender: FederateHandle| match plan.federates.get(sender as usize) {
        Some(it) if plan.federates.len() > MOST_LANES => it.federate_type.as_str(),
        Some(it) => it.name.as_str(),
        None => "the RTI",
    };
    match cause {
        Cause::Decision(decision) => format!("the decision {decision}"),
        Cause::Interaction { sender, class } => {
            let class = plan.fom.interaction_classes().get(*class as usize);
            let class = class.and_then(|class| class.name.rsplit('.').next());
            format!("{} from {}", class.unwrap_or("an interaction"), name(*sender))
        }
        Cause::Object { sender } => format!("an update from {}", name(*sender)),
        Cause::Grant => "another grant of time".into(),
        Cause::Callback => "another callback from the RTI".into(),
        Cause::Entire => "entire cloning".into(),
    }
}
