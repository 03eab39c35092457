//! Short forms for communities.

use wasmfed_study::{Community, Excerpt, Link, Member};

use super::*;

/// Members `m0`, `m1` and so on with these federates, and links as (one, other, lookahead).
pub fn community(members: &[&[u32]], links: &[(usize, usize, f64)]) -> Community {
    let member = |(index, federates): (usize, &&[u32])| Member {
        name: format!("m{index}"),
        federates: federates.to_vec(),
        hidden: Excerpt::default(),
        undefined: Excerpt::default(),
    };
    let link = |&(one, other, lookahead): &_| Link {
        between: [one, other],
        lookahead,
        hidden: Excerpt::default(),
    };
    Community {
        members: members.iter().enumerate().map(member).collect(),
        links: links.iter().map(link).collect(),
    }
}

pub fn divided(plan: Plan, community: Community) -> Plan {
    Plan { community: Some(community), ..plan }
}
