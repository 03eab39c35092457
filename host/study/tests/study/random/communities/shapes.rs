//! Makes stars, layers and loops from a seed.

use fastrand::Rng;
use wasmfed_study::Community;

use crate::{harness::*, random::coverage::when};

pub struct Shape {
    pub community: Community,
    kind: &'static str,
}

impl Shape {
    /// Spreads so many federates over members whose links have some of these `lookaheads`.
    pub fn generate(dice: &mut Rng, federates: u32, lookaheads: &[f64]) -> Self {
        let kind = ["star", "layers", "loop"][dice.usize(..3)];
        let size = dice.usize(if kind == "loop" { 3..=4 } else { 2..=5 });
        let mut parent = |member: usize| match kind {
            "star" => 0,
            _ => dice.usize(member.saturating_sub(2)..member),
        };
        let mut pairs = Vec::from_iter((1..size).map(|member| (parent(member), member)));
        for _ in 0..if kind == "loop" { dice.usize(1..3) } else { 0 } {
            let one = dice.usize(..size);
            pairs.push((one, (one + dice.usize(1..size)) % size));
        }
        dice.shuffle(&mut pairs);
        let link = |(one, other)| (one, other, lookaheads[dice.usize(..lookaheads.len())]);
        let links = Vec::from_iter(pairs.into_iter().map(link));

        let first = usize::from(size > 2 && dice.bool());
        let mut members = vec![Vec::new(); size];
        (0..federates).for_each(|federate| members[dice.usize(first..size)].push(federate));
        let members = Vec::from_iter(members.iter().map(Vec::as_slice));
        Self { community: community(&members, &links), kind }
    }

    pub fn member_of(&self, federate: u32) -> usize {
        self.community.members.iter().position(|it| it.federates.contains(&federate)).unwrap()
    }

    /// The sum of the lookaheads on the way from one federate to another.
    pub fn distance(&self, from: u32, to: u32) -> f64 {
        let unused = self.community.unused_links();
        let mut distances = vec![f64::INFINITY; self.community.members.len()];
        distances[self.member_of(from)] = 0.0;
        for _ in &self.community.members {
            let links = self.community.links.iter().enumerate();
            for (_, link) in links.filter(|(index, _)| !unused.contains(index)) {
                let nearer = distances[link.between[0]].min(distances[link.between[1]]);
                for end in link.between {
                    distances[end] = distances[end].min(nearer + link.lookahead);
                }
            }
        }
        distances[self.member_of(to)]
    }

    /// The distance from a federate to the farthest other.
    pub fn reach(&self, from: u32) -> f64 {
        let federates = self.community.members.iter().flat_map(|member| &member.federates);
        federates.map(|&to| self.distance(from, to)).fold(0.0, f64::max)
    }

    pub fn features(&self) -> impl Iterator<Item = String> {
        let has_hub = self.community.members.iter().any(|member| member.federates.is_empty());
        [self.kind.to_owned()].into_iter().chain(when(has_hub, "hub"))
    }
}
