//! Splitting a study, whose parts [`Outcome::of_parts`](crate::Outcome::of_parts) puts together.
//!
//! It is for a federation that is no community, and whose plan has no ranking.

use std::{fmt, ops::Range, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Run;

/// The length of one shard's stretch of the line.
const WIDTH: u128 = 1 << 64;

/// One of several runs that share out a study without a word between them.
///
/// The shards have equal stretches of a line. The study has all of it, and each decision cuts a
/// scenario's stretch evenly among the options. A shard runs a scenario for as long as their
/// stretches overlap, and has the results of those whose middle lies in its own. All this follows
/// from a scenario's choices, so it does not matter when a shard looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// The most shards of one study.
    pub const MOST: u32 = 100_000;

    /// Its place, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// The stretch of each leaf of a tree, given the ranks along each path, in order.
    pub(crate) fn stretches(self, paths: &[Vec<usize>]) -> Vec<Range<u128>> {
        let mut stretches = Vec::with_capacity(paths.len());
        let mut subtrees = vec![(paths, 0, 0..u128::from(self.count) * WIDTH)];
        while let Some((paths, depth, Range { start, end })) = subtrees.pop() {
            let Some(last) = paths.last().and_then(|path| path.get(depth)) else {
                stretches.extend(paths.iter().map(|_| start..end));
                continue;
            };
            let options = *last as u128 + 1;
            let edge = |rank: u128| start + (end - start) * rank.min(options) / options;
            for branch in paths.chunk_by(|a, b| a.get(depth) == b.get(depth)).rev() {
                let rank = branch[0].get(depth).map_or(0, |&rank| rank as u128);
                subtrees.push((branch, depth + 1, edge(rank)..edge(rank + 1)));
            }
        }
        stretches
    }

    pub(crate) fn touches(self, Range { start, end }: &Range<u128>) -> bool {
        let last = end.saturating_sub(1).max(*start);
        (start / WIDTH..=last / WIDTH).contains(&self.index.into())
    }

    pub(crate) fn owns(self, stretch: &Range<u128>) -> bool {
        stretch.start.midpoint(stretch.end) / WIDTH == self.index.into()
    }
}

/// `I/N`. Job arrays count from 0 or from 1, so `N/N` is another name for `0/N`.
impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count @ 1..=Self::MOST)) if index <= count => {
                Ok(Self { index: index % count, count })
            }
            _ => Err(format!("expected I/N, with N from 1 to {} and I no greater", Self::MOST)),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl Run<'_> {
    /// How many scenarios have yet to end.
    pub fn open_scenarios(&self) -> usize {
        self.members.executions().map(|it| it.open_scenarios()).max().unwrap_or(0)
    }

    /// Makes it pause once, when it has branched and before the new scenarios take a step.
    pub fn pause_at_branching(&mut self) {
        self.members.executions_mut().for_each(|it| it.pause_at_branching());
    }

    /// Of `count` equal runs of neighbouring open scenarios, keeps one. The first part also keeps
    /// those that have ended, and the account of the work so far.
    pub fn keep_part(&mut self, index: usize, count: usize) {
        self.members.executions_mut().for_each(|it| it.keep_part(index, count));
    }

    /// Drops the scenarios that are no business of a shard. Call it whenever that may save work,
    /// and once every scenario has ended.
    pub fn keep_shard(&mut self, shard: Shard) {
        self.members.executions_mut().for_each(|it| it.keep_shard(shard));
    }
}
