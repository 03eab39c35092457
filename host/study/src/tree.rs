//! The scenario tree: which choices each scenario has made, and where it lies on the line.

use std::{collections::BTreeMap, iter, mem, sync::Arc};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use wasmfed_contract::{FederateHandle, LogicalTime};
use wasmfed_rti::{ScenarioSet, Span};

use crate::{Crash, Status};

/// One option of one decision.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Branch {
    pub decision: Arc<str>,
    pub option: String,
    /// Its place among the options explored.
    pub rank: usize,
    pub probability: Option<f64>,
    /// When the decision was raised, unless that was in another member of the community.
    pub time: Option<LogicalTime>,
}

/// A scenario's choices, the latest first. Scenarios share the part before their fork.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(Option<Arc<(Arc<Branch>, Path)>>);

impl Path {
    pub fn branches(&self) -> impl Iterator<Item = &Branch> {
        iter::successors(self.0.as_deref(), |(_, earlier)| earlier.0.as_deref()).map(|it| &*it.0)
    }

    pub fn option_of(&self, decision: &str) -> Option<&str> {
        self.branches().find(|it| &*it.decision == decision).map(|it| it.option.as_str())
    }

    pub fn has_chosen(&self, choices: &[(String, String)]) -> bool {
        choices.iter().all(|(decision, option)| self.option_of(decision) == Some(option))
    }

    /// The ranks from the root down. Sorting by these gives the order of the tree.
    pub fn ranks(&self) -> Vec<usize> {
        let mut ranks: Vec<_> = self.branches().map(|branch| branch.rank).collect();
        ranks.reverse();
        ranks
    }

    /// The choices in the order in which they were made.
    pub fn choices(&self) -> Vec<(String, String)> {
        let choices = self.branches().map(|it| (it.decision.to_string(), it.option.clone()));
        let mut choices: Vec<_> = choices.collect();
        choices.reverse();
        choices
    }

    /// The same, as another member of the community is told them.
    pub fn to_choices(&self) -> Vec<(Arc<str>, Arc<str>)> {
        self.choices().into_iter().map(|(decision, it)| (decision.into(), it.into())).collect()
    }

    /// When each of the choices was made.
    pub fn times(&self) -> Vec<Option<LogicalTime>> {
        let mut times: Vec<_> = self.branches().map(|branch| branch.time).collect();
        times.reverse();
        times
    }

    /// The path of some branches, from the root down.
    pub fn of(branches: impl Iterator<Item = Arc<Branch>>) -> Self {
        branches.fold(Self::default(), |path, branch| Self(Some(Arc::new((branch, path)))))
    }

    /// The product of the probabilities of the decisions that pass a test.
    pub fn weight(&self, counts: impl Fn(&str) -> bool) -> f64 {
        self.branches()
            .filter(|it| counts(&it.decision))
            .filter_map(|branch| branch.probability)
            .product()
    }

    /// The scenario's name, as far as the decisions that pass a test make it up.
    pub fn id(&self, counts: impl Fn(&str) -> bool) -> String {
        let mut branches: Vec<_> = self.branches().filter(|it| counts(&it.decision)).collect();
        branches.sort_by_key(|branch| &branch.decision);
        let choices: Vec<_> =
            branches.iter().map(|it| format!("{}={}", it.decision, it.option)).collect();
        if choices.is_empty() { "base".to_owned() } else { choices.join(",") }
    }
}

impl Drop for Path {
    /// Link by link: a long chain of decisions would overflow the stack.
    fn drop(&mut self) {
        while let Some((_, mut earlier)) = self.0.take().and_then(Arc::into_inner) {
            self.0 = earlier.0.take();
        }
    }
}

/// Stored as its branches, from the root down.
impl Serialize for Path {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(Vec::from_iter(self.branches()).into_iter().rev())
    }
}

impl<'de> Deserialize<'de> for Path {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::of(Vec::deserialize(deserializer)?.into_iter()))
    }
}

/// One scenario.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Leaf {
    pub span: Span,
    pub path: Path,
    pub stage: Stage,
    pub resignations: Vec<Crash>,
    /// How often it has gone back to a save.
    pub restores: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Stage {
    Running,
    /// It waits for its turn to go back to the save with this place.
    Restoring(usize),
    Ended {
        status: Status,
        idle: Vec<FederateHandle>,
    },
    /// A fork has chosen other options, so it is no part of the results.
    Dropped,
}

impl Leaf {
    pub fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Running)
    }
}

/// The scenarios by their first point. They cover the whole line.
#[derive(Debug)]
pub(crate) struct Tree(BTreeMap<u64, Leaf>);

impl Tree {
    pub fn new() -> Self {
        let (span, path, stage) = (Span::ALL, Path::default(), Stage::Running);
        Self([(0, Leaf { span, path, stage, resignations: Vec::new(), restores: 0 })].into())
    }

    pub fn is_covered_by(leaves: &[Leaf]) -> bool {
        let follows = |edge, leaf: &Leaf| {
            (leaf.span.start == edge && leaf.span.start < leaf.span.end).then_some(leaf.span.end)
        };
        leaves.iter().try_fold(0, follows) == Some(Span::ALL.end)
    }

    /// Undoes [`Self::into_leaves`], for leaves that cover the line.
    pub fn from_leaves(leaves: Vec<Leaf>) -> Self {
        Self(leaves.into_iter().map(|leaf| (leaf.span.start, leaf)).collect())
    }

    /// The scenarios that pass a test.
    pub fn select(&self, test: impl Fn(&Leaf) -> bool) -> ScenarioSet {
        self.0.values().filter(|leaf| test(leaf)).map(|leaf| leaf.span).collect()
    }

    /// Those of `scenarios` that have made all of some choices.
    pub fn within(&self, scenarios: &ScenarioSet, choices: &[(String, String)]) -> ScenarioSet {
        self.leaves(scenarios).filter(|it| it.path.has_chosen(choices)).map(|it| it.span).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Leaf> {
        self.0.values()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn leaves<'a>(&'a self, scenarios: &ScenarioSet) -> impl Iterator<Item = &'a Leaf> {
        let spans = scenarios.spans().iter();
        spans.flat_map(|span| self.0.range(span.start..span.end)).map(|(_, leaf)| leaf)
    }

    pub fn change(&mut self, scenarios: &ScenarioSet, mut change: impl FnMut(&mut Leaf)) {
        for span in scenarios.spans() {
            self.0.range_mut(span.start..span.end).for_each(|(_, leaf)| change(leaf));
        }
    }

    /// Replaces a scenario, which must be wide enough, by one per branch.
    pub fn branch(&mut self, scenario: Span, branches: &[Arc<Branch>]) {
        let parent = self.0[&scenario.start].clone();
        let spans = scenario.divide(branches.len()).expect("room was made");
        for (span, branch) in spans.zip(branches) {
            let path = Path(Some(Arc::new((branch.clone(), parent.path.clone()))));
            self.0.insert(span.start, Leaf { span, path, ..parent.clone() });
        }
    }

    /// Makes all scenarios equally wide. Returns where each old edge now lies.
    pub fn spread(&mut self) -> impl Fn(u64) -> u64 + use<> {
        let old = mem::take(&mut self.0);
        let old_edges: Vec<u64> = old.keys().copied().collect();
        let spans = Span::ALL.divide(old.len()).expect("there are fewer scenarios than points");
        let leaves = spans.zip(old.into_values());
        self.0 = leaves.map(|(span, leaf)| (span.start, Leaf { span, ..leaf })).collect();
        let new_edges: Vec<u64> = self.0.keys().copied().chain([Span::ALL.end]).collect();
        move |edge| new_edges[old_edges.partition_point(|&old| old < edge)]
    }

    pub fn into_leaves(self) -> Vec<Leaf> {
        self.0.into_values().collect()
    }
}
