//! `[[member]]` and `[[link]]`: how a manifest divides its federation into a community.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::Deserialize;
use wasmfed_study::{Community, Excerpt};

use super::{
    Federate, Manifest, Spanned,
    schema::Entry,
    values::{Lookahead, Name, RelativePath},
};
use crate::{Diagnostic, Place, composed};

/// One `[[member]]`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Member {
    /// 1 to 64 letters, digits, `_` and `-`, not starting with `-`.
    pub(super) name: Spanned<Name>,
    /// Its own FOM modules, besides the federation's and those that its federates bring.
    #[serde(default)]
    pub(super) fom: Vec<Spanned<RelativePath>>,
    /// What never leaves it: classes, `Class.attribute` and `Interaction.parameter`.
    #[serde(default)]
    pub hide: Vec<Spanned<String>>,
}

/// One `[[link]]`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Link {
    /// Two members, or more for a set, in which the first passes on what the others send.
    #[schemars(extend("minItems" = 2, "uniqueItems" = true))]
    between: Spanned<Vec<Spanned<String>>>,
    /// The logical time that anything takes to cross it. No timestamp may be sooner.
    pub lookahead: Spanned<Lookahead>,
    /// What crosses it in neither direction: classes, `Class.attribute` and `Interaction.parameter`.
    #[serde(default)]
    pub hide: Vec<Spanned<String>>,
}

/// A community, as far as it can be known without its object model.
#[derive(Debug)]
pub(crate) struct Outline {
    /// It hides nothing yet, and every member knows every class.
    pub community: Community,
    pub members: Vec<Member>,
    pub links: Vec<Link>,
    /// For each of the community's links, the one of `links` that it comes from.
    pub origins: Vec<usize>,
    /// For each member, the paths of its FOM modules.
    pub foms: Vec<BTreeSet<String>>,
}

impl Outline {
    /// A community of `members` that have neither federates nor links.
    pub(super) fn new(
        members: Vec<Member>,
        common_foms: &[Spanned<RelativePath>],
        file: &Place,
    ) -> Result<Self, Diagnostic> {
        let mut community = Community { members: Vec::new(), links: Vec::new() };
        for Member { name, .. } in &members {
            let (place, name) = (file.to(name.span()), name.get_ref().0.clone());
            if community.members.iter().any(|member| member.name == name) {
                return Err(Diagnostic::new(format!("two members are called `{name}`"))
                    .at(place)
                    .help("rename one; a federate joins a member with `member = \"NAME\"`"));
            }
            if community.members.len() == Manifest::MOST_MEMBERS {
                let message = format!("a community has at most {} members", Manifest::MOST_MEMBERS);
                return Err(Diagnostic::new(message).at(place).help("put more federates in each"));
            }
            let (federates, hidden, undefined) = Default::default();
            community.members.push(wasmfed_study::Member { name, federates, hidden, undefined });
        }
        let foms = members.iter().map(|it| paths(common_foms).chain(paths(&it.fom)).collect());
        let foms = foms.collect();
        Ok(Self { community, members, links: Vec::new(), origins: Vec::new(), foms })
    }

    /// Puts the federates of each entry into the member that it names.
    pub(super) fn enrol(
        &mut self,
        entries: &[Entry],
        federates: &[Federate],
        file: &Place,
    ) -> Result<(), Diagnostic> {
        let mut handles = 0..;
        for (entry, federates) in entries.iter().zip(federates.chunk_by(|a, b| a.entry == b.entry))
        {
            let member = match (&entry.member, self.community.members.first()) {
                (Some(name), _) => self.find(name, file)?,
                (None, None) => continue,
                (None, Some(first)) => {
                    let message = format!("`{}` is in no member", entry.name.get_ref().0);
                    return Err(Diagnostic::new(message).at(file.to(entry.name.span())).help(
                        format!(
                            "every federate of a community has one: `member = \"{}\"`",
                            first.name
                        ),
                    ));
                }
            };
            self.community.members[member].federates.extend(handles.by_ref().take(federates.len()));
            self.foms[member].extend(paths(&entry.fom));
        }
        Ok(())
    }

    /// Joins the members. Of a set, the spanning tree would keep only the links of its first
    /// member, so no others are made.
    pub(super) fn join(&mut self, links: Vec<Link>, file: &Place) -> Result<(), Diagnostic> {
        for (origin, link) in links.iter().enumerate() {
            let ends = self.ends(&link.between, file)?;
            for &other in &ends[1..] {
                self.origins.push(origin);
                self.community.links.push(wasmfed_study::Link {
                    between: [ends[0], other],
                    lookahead: link.lookahead.get_ref().0,
                    hidden: Excerpt::default(),
                });
            }
        }
        self.links = links;
        self.check_connected(file)?;
        self.check_hiding(file)
    }

    fn ends(
        &self,
        between: &Spanned<Vec<Spanned<String>>>,
        file: &Place,
    ) -> Result<Vec<usize>, Diagnostic> {
        let mut ends = Vec::new();
        for name in between.get_ref() {
            let member = self.find(name, file)?;
            if ends.contains(&member) {
                return Err(Diagnostic::new(format!("this link names `{}` twice", name.get_ref()))
                    .at(file.to(name.span()))
                    .help("the federates of one member need no link to reach each other"));
            }
            ends.push(member);
        }
        if ends.len() < 2 {
            return Err(Diagnostic::new("a link joins two members or more")
                .at(file.to(between.span()))
                .help(r#"write `between = ["ONE", "OTHER"]`"#));
        }
        Ok(ends)
    }

    fn find(&self, name: &Spanned<String>, file: &Place) -> Result<usize, Diagnostic> {
        let (place, name) = (file.to(name.span()), &*composed(name.get_ref()));
        let known = || self.community.members.iter().map(|member| &*member.name);
        known().position(|known| known == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no member `{name}`"))
                .at(place)
                .help(format!("add a `[[member]]` with `name = \"{name}\"`"))
                .suggest(name, known())
        })
    }

    /// A decision has to reach every member.
    fn check_connected(&self, file: &Place) -> Result<(), Diagnostic> {
        let Some(apart) = self.islands(None).iter().position(|&island| island != 0) else {
            return Ok(());
        };
        let [first, name] = [0, apart].map(|member| &self.community.members[member].name);
        Err(Diagnostic::new(format!("no links lead from `{first}` to `{name}`"))
            .at(file.to(self.members[apart].name.span()))
            .help(format!("add a `[[link]]` with `between = [\"{first}\", \"{name}\"]`")))
    }

    /// What one link of a loop hides could go the other way round.
    fn check_hiding(&self, file: &Place) -> Result<(), Diagnostic> {
        for (index, (link, &origin)) in self.community.links.iter().zip(&self.origins).enumerate() {
            let Some(hidden) = self.links[origin].hide.first() else { continue };
            let islands = self.islands(Some(index));
            if islands[link.between[0]] == islands[link.between[1]] {
                return Err(Diagnostic::new("a link that is part of a loop can hide nothing")
                    .at(file.to(hidden.span()))
                    .help("move `hide` to the `[[member]]`, or take a link out of the loop"));
            }
        }
        Ok(())
    }

    /// For each member, the first one that it can reach without crossing the link `closed`.
    fn islands(&self, closed: Option<usize>) -> Vec<usize> {
        let mut islands = Vec::from_iter(0..self.members.len());
        for (_, link) in self.community.links.iter().enumerate().filter(|it| Some(it.0) != closed) {
            let [one, other] = link.between.map(|member| islands[member]);
            if one != other {
                let later = islands.iter_mut().filter(|island| **island == one.max(other));
                later.for_each(|island| *island = one.min(other));
            }
        }
        islands
    }
}

fn paths(written: &[Spanned<RelativePath>]) -> impl Iterator<Item = String> {
    written.iter().map(|path| path.get_ref().0.clone())
}
