//! Serving a woken clone: it stays shared if all its scenarios have the same callbacks due, and
//! otherwise splits into one clone per distinct batch.

use std::mem;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wasmfed_contract::Callback;

use super::{CloneId, Entry, Federation, Round, Split, Step};
use crate::{Ambassador, ByScenario, Moment, ScenarioSet, Span, ambassador::Outlook};

/// Neighbouring scenarios for which the very same entries are due.
struct Cell {
    span: Span,
    entries: SmallVec<[u32; 4]>,
}

/// The scenarios that have one batch due, and the ambassador that has delivered it.
struct Group {
    spans: Vec<Span>,
    batch: Vec<Callback>,
    ambassador: Ambassador,
}

impl Federation {
    pub(super) fn serve(
        &mut self,
        clone: CloneId,
        moment: Moment,
        outlooks: Option<&ByScenario<Outlook>>,
        round: &mut Round,
    ) {
        let mut due = mem::take(&mut self.due);
        let state = &mut self.clones[clone];
        state.inbox.take_due(&state.ambassador, moment, &mut due);
        let is_alike = due.iter().all(|entry| entry.scenarios == state.scenarios);
        let outlook = outlooks.map_or(Some(&Outlook::CLEAR), |it| it.common(&state.scenarios));
        match outlook.filter(|_| is_alike) {
            Some(outlook) => {
                let first = round.callbacks.len();
                let (count, mut entries) = (due.len(), due.iter_mut().peekable());
                state.ambassador.deliver(moment, &mut entries, outlook, &mut round.callbacks);
                let taken = count - entries.len();
                if taken < due.len() {
                    due.drain(taken..).for_each(|entry| state.inbox.push(entry));
                }
                round.progressed |= taken > 0;
                self.plan_step(clone, first, round);
            }
            None => {
                let clear = ByScenario::new(Outlook::CLEAR);
                self.serve_apart(clone, moment, &due, outlooks.unwrap_or(&clear), round);
            }
        }
        due.clear();
        self.due = due;
    }

    /// Delivers to a copy of the ambassador for each cell, and compares what the guest would see.
    #[inline(never)]
    fn serve_apart(
        &mut self,
        clone: CloneId,
        moment: Moment,
        due: &[Entry],
        outlooks: &ByScenario<Outlook>,
        round: &mut Round,
    ) {
        let state = &mut self.clones[clone];
        let mut groups: Vec<Group> = Vec::new();
        let mut group_of_batch = FxHashMap::default();
        let mut left_over = vec![Vec::new(); due.len()];
        let cells = cells(&state.scenarios, due, outlooks);
        let entries_of = |cell: &Cell| cell.entries.clone().into_iter().map(|n| &due[n as usize]);
        let have_equal_input = |a: &Cell, b: &Cell| {
            outlooks.at(a.span.start) == outlooks.at(b.span.start)
                && entries_of(a).map(|it| &it.notice).eq(entries_of(b).map(|it| &it.notice))
        };
        for alike in cells.chunk_by(have_equal_input) {
            let (mut ambassador, mut batch) = (state.ambassador.clone(), Vec::new());
            let mut entries = entries_of(&alike[0]).peekable();
            ambassador.deliver(moment, &mut entries, outlooks.at(alike[0].span.start), &mut batch);
            let taken = alike[0].entries.len() - entries.len();
            round.progressed |= taken > 0;
            for cell in alike {
                cell.entries[taken..].iter().for_each(|&n| left_over[n as usize].push(cell.span));
            }

            // With zero lookahead, equal callbacks can leave a time open to it or closed.
            let key = (&batch, ambassador.clock().send_bound(None));
            let key = postcard::to_stdvec(&key).expect("callbacks are plain data");
            let group = *group_of_batch.entry(key).or_insert_with(|| {
                groups.push(Group { spans: Vec::new(), batch, ambassador });
                groups.len() - 1
            });
            groups[group].spans.extend(alike.iter().map(|cell| cell.span));
        }
        for (entry, spans) in due.iter().zip(left_over).filter(|(_, spans)| !spans.is_empty()) {
            state.inbox.push(entry.for_scenarios(spans.into_iter().collect()));
        }

        // The running guest stays with the widest group; the others are restored when they step.
        let width = |group: &Group| group.spans.iter().map(|span| span.width()).sum::<u64>();
        let widest = (0..groups.len()).rev().max_by_key(|&n| width(&groups[n])).unwrap_or(0);
        groups[..=widest].rotate_right(1);
        let mut heirs = vec![clone];
        if groups.len() > 1 {
            let shares = groups.iter().map(|group| group.spans.iter().copied().collect());
            let children = self.clones.split(clone, shares.collect());
            heirs.extend(&children);
            let is_active = groups.iter().any(|it| !decisions(it).eq(decisions(&groups[0])));
            round.splits.push(Split { parent: clone, children, is_active });
        }
        for (heir, Group { batch, ambassador, .. }) in heirs.into_iter().zip(groups) {
            self.clones[heir].ambassador = ambassador;
            let first = round.callbacks.len();
            round.callbacks.extend(batch);
            self.plan_step(heir, first, round);
        }
    }

    /// Plans a step with the round's callbacks from the `first` on, if there are any.
    fn plan_step(&mut self, clone: CloneId, first: usize, round: &mut Round) {
        let batch = first..round.callbacks.len();
        if batch.is_empty() {
            self.clones.reschedule_unserved(clone);
        } else {
            round.progressed = true;
            round.steps.push(Step { federate: self.clones[clone].federate(), clone, batch });
        }
    }
}

fn cells(scenarios: &ScenarioSet, due: &[Entry], outlooks: &ByScenario<Outlook>) -> Vec<Cell> {
    let spans = due.iter().flat_map(|entry| entry.scenarios.spans()).copied();
    let spans = spans.chain(outlooks.within(scenarios).map(|(span, _)| span));
    let mut edges: Vec<u64> = spans.flat_map(|span| [span.start, span.end]).collect();
    edges.sort_unstable();
    edges.dedup();

    let spans = edges.windows(2).map(|pair| Span { start: pair[0], end: pair[1] });
    let served = spans.filter(|span| scenarios.contains(span.start));
    let mut cells: Vec<_> = served.map(|span| Cell { span, entries: SmallVec::new() }).collect();
    for (n, entry) in (0..).zip(due) {
        for span in entry.scenarios.spans() {
            let first = cells.partition_point(|cell| cell.span.start < span.start);
            let inside = cells[first..].iter_mut().take_while(|cell| cell.span.start < span.end);
            inside.for_each(|cell| cell.entries.push(n));
        }
    }
    cells
}

fn decisions(group: &Group) -> impl Iterator<Item = &Callback> {
    group.batch.iter().filter(|callback| matches!(callback, Callback::Decided(_)))
}
