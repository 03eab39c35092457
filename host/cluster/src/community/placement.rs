//! Which node each member starts on.

use std::collections::BTreeMap;

use wasmfed_store::{Diagnostic, printable};
use wasmfed_study::{Member, Plan};

use crate::{
    Error, Job, NodeReport, Result, Submission,
    error::check_name,
    nodes::names,
    task::{Task, Work},
};

/// A member's name as subjects and buckets can have it. Most names are left as they are.
pub fn task_name(member: &str) -> String {
    if member.is_ascii() {
        return member.to_owned();
    }
    let plain: String = member.chars().filter(char::is_ascii).collect();
    format!("{plain}_{}", &blake3::hash(member.as_bytes()).to_hex()[..12])
}

/// The task of each member, by name.
pub(crate) fn tasks(job: &Job, plan: &Plan, asked: &Submission) -> Result<Vec<(String, Task)>> {
    let members = plan.community.as_ref().map_or(&[][..], |community| &community.members);
    let nodes = job.cluster().nodes()?;
    misspellings(members, &nodes).iter().for_each(|warning| job.cluster().log(warning));
    place(members, &asked.places, &nodes)
}

pub(crate) fn check_places(members: &[Member], places: &BTreeMap<String, String>) -> Result<()> {
    let known = || members.iter().map(|member| &*member.name);
    let Some(stranger) = places.keys().find(|name| known().all(|it| it != *name)) else {
        return Ok(());
    };
    let mistake = Diagnostic::new(format!("the federation has no member `{stranger}`"));
    Err(mistake.suggest(stranger, known()).into())
}

/// A node may name the members of other communities, so only a near miss is worth a warning.
fn misspellings(members: &[Member], nodes: &[NodeReport]) -> Vec<String> {
    let known = Vec::from_iter(members.iter().map(|member| task_name(&member.name)));
    let is_unnamed = |name: &&String| nodes.iter().all(|node| !node.members.contains(name));
    let named = nodes.iter().flat_map(|node| node.members.iter().map(|name| (&node.name, name)));
    let warnings = named.filter(|(_, name)| !known.contains(name)).filter_map(|(node, name)| {
        let near = wasmfed_fom::suggest(name, known.iter().filter(is_unnamed).map(String::as_str))?;
        Some(printable(&format!(
            "warning: the node `{node}` takes the member `{name}`, which this community lacks; \
             did you mean `{near}`?"
        )))
    });
    warnings.collect()
}

fn place(
    members: &[Member],
    places: &BTreeMap<String, String>,
    nodes: &[NodeReport],
) -> Result<Vec<(String, Task)>> {
    check_places(members, places)?;
    // Those that have been given a node come first, so that the others can keep out of their way.
    let mut order = Vec::from_iter(members.iter().enumerate());
    order.sort_by_key(|(_, member)| !places.contains_key(&member.name));

    let mut loads = Vec::from_iter(nodes.iter().map(|node| (node.work.len(), node)));
    let tasks = order.into_iter().map(|(index, member)| {
        let (name, wish) = (task_name(&member.name), places.get(&member.name));
        let mut task = Task::new(Work::Member(index), None);
        task.bucket = Some(format!("wasmfed-member-{}", check_name(&name)?));
        task.is_reserved = nodes.iter().any(|node| node.members.contains(&name));

        let willing = loads.iter_mut().filter(|(_, node)| task.suits(&name, node));
        let wished = willing.filter(|(_, node)| wish.is_none_or(|wish| *wish == node.name));
        match (wished.min_by_key(|(load, _)| *load), wish) {
            (Some((load, node)), _) => (*load, task.pin) = (*load + 1, Some(node.name.clone())),
            (None, Some(wish)) => {
                let others = names(nodes.iter().filter(|node| task.suits(&name, node)));
                return Err(Error::Unknown(format!(
                    "node `{wish}` that takes the member `{}`; nodes that do: {others}",
                    member.name
                )));
            }
            (None, None) => {}
        }
        Ok((name, task))
    });
    tasks.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nodes are written `NAME`, or `NAME:MEMBER` if they take only that member.
    fn placed(members: &str, places: &[(&str, &str)], nodes: &str) -> Result<String> {
        let members = members.split(' ').map(|name| {
            let (federates, hidden, undefined) = Default::default();
            Member { name: name.to_owned(), federates, hidden, undefined }
        });
        let nodes = nodes.split(' ').map(|node| {
            let mut words = node.split(':').map(str::to_owned);
            NodeReport {
                name: words.next().unwrap(),
                members: words.collect(),
                ..Default::default()
            }
        });
        let places = places.iter().map(|&(member, node)| (member.into(), node.into())).collect();
        let mut tasks = place(&Vec::from_iter(members), &places, &Vec::from_iter(nodes))?;
        tasks.sort_by_key(|(_, task)| task.member());
        Ok(tasks.iter().map(|(_, task)| task.pin.as_deref().unwrap_or("-")).collect())
    }

    #[test]
    fn members_are_spread_evenly_around_those_that_have_a_place() {
        assert_eq!(placed("a b c d e", &[], "1 2").unwrap(), "12121");
        assert_eq!(placed("a b c d", &[("c", "1"), ("d", "1")], "1 2").unwrap(), "2211");
    }

    #[test]
    fn a_member_that_a_node_names_goes_nowhere_else() {
        assert_eq!(placed("a b c", &[], "1 2:a:b").unwrap(), "221");
        assert_eq!(placed("a b", &[], "1:a").unwrap(), "1-");
        assert!(matches!(placed("a b", &[("a", "1")], "1 2:a"), Err(Error::Unknown(_))));
    }

    #[test]
    fn names_in_any_script_become_plain_and_stay_apart() {
        let names = ["Müller", "Möller", "工厂", &"é".repeat(64)].map(task_name);
        assert!(names.iter().all(|name| check_name(name).is_ok() && task_name(name) == *name));
        assert_ne!(names[0], names[1]);
    }
}
