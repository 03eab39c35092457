//! How a community is laid out: its members, their links, and the tree that those are cut to.

use wasmfed_contract::FederateHandle;
pub use wasmfed_rti::Excerpt;
use wasmfed_rti::{Charter, Gateway};

/// Federations that are joined by gateways.
#[derive(Clone, Debug, Default)]
pub struct Community {
    /// The member federations. Every federate is in one.
    pub members: Vec<Member>,
    /// The links between them. One that would close a loop with earlier ones is left unused.
    pub links: Vec<Link>,
}

/// One federation of a community.
#[derive(Clone, Debug, Default)]
pub struct Member {
    /// Its unique name.
    pub name: String,
    /// Its federates. One that has none only passes things on.
    pub federates: Vec<FederateHandle>,
    /// What never leaves it.
    pub hidden: Excerpt,
    /// What its own modules do not define of the plan's object model.
    pub undefined: Excerpt,
}

/// A gateway at each of two members.
#[derive(Clone, Debug)]
pub struct Link {
    /// The places of the members.
    pub between: [usize; 2],
    /// The logical time that a crossing takes, which is more than 0.
    pub lookahead: f64,
    /// What crosses it in neither direction.
    pub hidden: Excerpt,
}

impl Community {
    /// The places of the links that would close a loop.
    pub fn unused_links(&self) -> Vec<usize> {
        let mut islands = Islands::apart(self.members.len());
        (0..self.links.len()).filter(|&link| !islands.join(&self.links[link])).collect()
    }

    /// The place of the member that a federate is in.
    pub fn member_of(&self, federate: FederateHandle) -> Option<usize> {
        self.members.iter().position(|member| member.federates.contains(&federate))
    }

    /// Says what is wrong with it, as a division of this federation.
    pub(crate) fn check(&self, whole: &Charter) -> Result<(), String> {
        let of_members = self.members.iter().flat_map(|it| [&it.hidden, &it.undefined]);
        if !of_members.chain(self.links.iter().map(|it| &it.hidden)).all(|it| it.fits(whole)) {
            return Err("it names a class, an attribute or a parameter that no FOM has".to_owned());
        }
        let mut placed = Vec::from_iter(self.members.iter().flat_map(|it| &it.federates).copied());
        placed.sort_unstable();
        if self.members.is_empty() || !placed.into_iter().eq(0..whole.roll.len() as FederateHandle)
        {
            return Err("every federate must be in exactly one member".to_owned());
        }
        let is_member = |&end: &usize| end < self.members.len();
        if !self
            .links
            .iter()
            .all(|it| it.between.iter().all(is_member) && it.between[0] != it.between[1])
        {
            return Err("a link must be between two different members".to_owned());
        }
        for (place, link) in self.links.iter().enumerate() {
            let [a, b] = link.between.map(|end| &self.members[end].name);
            if !(link.lookahead > 0.0
                && link.lookahead.is_finite()
                && whole.is_valid_time(link.lookahead))
            {
                return Err(format!(
                    "the link between `{a}` and `{b}` has the lookahead {}, but needs one that is \
                     more than 0 and, where the FOM declares integer time, whole",
                    link.lookahead
                ));
            }
            if !link.hidden.is_empty() && self.islands(Some(place)).are_joined(link.between) {
                return Err(format!(
                    "the link between `{a}` and `{b}` is part of a loop, so what it hides could go \
                     the other way round; hide it in a member instead"
                ));
            }
        }
        let islands = self.islands(None);
        match (1..self.members.len()).find(|&member| !islands.are_joined([0, member])) {
            None => Ok(()),
            Some(apart) => {
                let [a, b] = [0, apart].map(|member| &self.members[member].name);
                Err(format!("no chain of links leads from `{a}` to `{b}`"))
            }
        }
    }

    /// A member's ends of the links that are used.
    pub(crate) fn gateways(&self, member: usize) -> Vec<Gateway> {
        let unused = self.unused_links();
        let used = self.links.iter().enumerate().filter(|(place, _)| !unused.contains(place));
        let gateways = used.filter_map(|(_, link)| {
            let end = link.between.iter().position(|&end| end == member)?;
            let hidden = link.hidden.union(&self.members[member].hidden);
            Some(Gateway { neighbour: link.between[1 - end], lookahead: link.lookahead, hidden })
        });
        gateways.collect()
    }

    /// For each other member, the place among a member's gateways of the one that leads there.
    pub(crate) fn routes(&self, member: usize) -> Vec<Option<usize>> {
        let (mut islands, mut whole) =
            (Islands::apart(self.members.len()), Islands::apart(self.members.len()));
        for link in self.links.iter().filter(|link| whole.join(link)) {
            if !link.between.contains(&member) {
                islands.join(link);
            }
        }
        let gateways = self.gateways(member);
        let route =
            |other| gateways.iter().position(|it| islands.are_joined([it.neighbour, other]));
        (0..self.members.len()).map(route).collect()
    }

    fn islands(&self, without: Option<usize>) -> Islands {
        let mut islands = Islands::apart(self.members.len());
        for (_, link) in self.links.iter().enumerate().filter(|it| Some(it.0) != without) {
            islands.join(link);
        }
        islands
    }
}

/// A number for each member, which is the same for those that links have joined.
struct Islands(Vec<usize>);

impl Islands {
    fn apart(members: usize) -> Self {
        Self((0..members).collect())
    }

    fn are_joined(&self, [a, b]: [usize; 2]) -> bool {
        self.0.get(a) == self.0.get(b)
    }

    /// Returns whether its ends were apart.
    fn join(&mut self, link: &Link) -> bool {
        let [Some(kept), Some(lost)] = link.between.map(|end| self.0.get(end).copied()) else {
            return false;
        };
        self.0.iter_mut().filter(|island| **island == lost).for_each(|island| *island = kept);
        kept != lost
    }
}
