//! Naming sets of scenarios by their choices, and finding them again.
//!
//! The members of a community hear of decisions in different orders, so each lays the scenarios out
//! on the line in its own way. Only choices mean the same to all.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wasmfed_rti::{ScenarioSet, Span};

use crate::tree::Leaf;

/// Decisions and their options. It stands for the scenarios that have made no other choice there.
pub(crate) type Choices = Vec<(Arc<str>, Arc<str>)>;

/// The scenarios that any of some [`Choices`] stands for.
pub(crate) type Selection = Vec<Choices>;

/// The scenario tree from the root down.
#[derive(Debug)]
pub(crate) struct Forks(Vec<Node>);

#[derive(Debug)]
struct Node {
    span: Span,
    /// The choice that leads to it, unless it is the root.
    choice: Option<(Arc<str>, Arc<str>)>,
    /// In the order of their spans. All have taken the same decision.
    children: Vec<usize>,
    by_option: FxHashMap<Arc<str>, usize>,
}

impl Forks {
    /// Of leaves in the order of the line.
    pub fn of<'a>(leaves: impl IntoIterator<Item = &'a Leaf>) -> Self {
        let mut forks = Self(vec![Node::new(Span::ALL, None)]);
        leaves.into_iter().for_each(|leaf| forks.add(leaf));
        forks
    }

    /// Adds a leaf after its earlier siblings.
    pub fn add(&mut self, leaf: &Leaf) {
        let mut place = 0;
        for branch in Vec::from_iter(leaf.path.branches()).into_iter().rev() {
            place = self.0[place].by_option.get(&*branch.option).copied().unwrap_or_else(|| {
                let (child, option) = (self.0.len(), Arc::<str>::from(&*branch.option));
                self.0.push(Node::new(leaf.span, Some((branch.decision.clone(), option.clone()))));
                self.0[place].children.push(child);
                self.0[place].by_option.insert(option, child);
                child
            });
            let span = &mut self.0[place].span;
            span.end = span.end.max(leaf.span.end);
        }
    }

    /// Names the greatest subtrees that make up a set.
    pub fn describe(&self, scenarios: &ScenarioSet) -> Selection {
        let (mut selection, mut choices) = (Selection::new(), Choices::new());
        let mut pending = Vec::from_iter(scenarios.spans().iter().map(|&span| (span, 0, 0)));
        while let Some((span, place, depth)) = pending.pop() {
            let node = &self.0[place];
            choices.truncate(depth);
            choices.extend(node.choice.clone());
            if span.start <= node.span.start && node.span.end <= span.end {
                selection.push(choices.clone());
                continue;
            }
            let first = node.children.partition_point(|&it| self.0[it].span.end <= span.start);
            let inside =
                node.children[first..].iter().take_while(|&&it| self.0[it].span.start < span.end);
            pending.extend(inside.map(|&child| (span, child, choices.len())));
        }
        selection
    }

    /// The scenarios that a selection stands for.
    pub fn find(&self, selection: &[Choices]) -> ScenarioSet {
        let mut spans = Vec::new();
        for choices in selection {
            let mut pending = vec![(0, 0)];
            while let Some((place, matched)) = pending.pop() {
                let node = &self.0[place];
                let next = node.children.first().and_then(|&it| self.0[it].choice.as_ref());
                let Some((decision, _)) = next.filter(|_| matched < choices.len()) else {
                    spans.push(node.span);
                    continue;
                };
                // Mostly both sides have heard of the decisions in the same order.
                let mut candidates = choices[matched..].iter().chain(&choices[..matched]);
                match candidates.find(|(it, _)| it == decision) {
                    Some((_, option)) => {
                        pending.extend(node.by_option.get(option).map(|&it| (it, matched + 1)));
                    }
                    None => pending.extend(node.children.iter().map(|&it| (it, matched))),
                }
            }
        }
        spans.into()
    }
}

impl Node {
    fn new(span: Span, choice: Option<(Arc<str>, Arc<str>)>) -> Self {
        Self { span, choice, children: Vec::new(), by_option: FxHashMap::default() }
    }
}
