//! Merges the tables that apply to a whole federation. An empty table is the same as none.

use std::collections::{HashMap, HashSet};

use super::Report;
use super::datatypes::Datatypes;
use crate::module::{Row, Word};
use crate::{Error, Kind, Module, Switches};

pub(super) struct Settings {
    pub integer_time: bool,
    pub switches: Switches,
}

pub(super) fn merge(
    modules: &[Module],
    datatypes: &mut Datatypes,
    report: &mut Report,
) -> Result<Settings, Error> {
    let time = whole("time", modules.iter().map(|module| &module.time[..]))?;
    let tags = whole("tags", modules.iter().map(|module| &module.tags[..]))?;
    let switches = by_row("switches", modules.iter().flat_map(|module| &module.switches))?;
    by_row("update rates", modules.iter().flat_map(|module| &module.update_rates))?;
    check_transportations(modules, report);

    let mut integer_time = false;
    for row in time.iter().chain(tags) {
        let datatype = datatypes.find(&row.value, report);
        if let Kind::Basic(basic) | Kind::Simple { representation: basic, .. } =
            datatypes.list[datatype as usize].kind
        {
            integer_time |= row.key == "timeStamp" && basic.number.range().is_some();
        }
    }
    let on = |key| switches.get(key).is_some_and(|setting| setting.text == "on");
    let switches = Switches {
        auto_provide: on("autoProvide"),
        attribute_scope_advisory: on("attributeScopeAdvisory"),
        attribute_relevance_advisory: on("attributeRelevanceAdvisory"),
        object_class_relevance_advisory: on("objectClassRelevanceAdvisory"),
        interaction_relevance_advisory: on("interactionRelevanceAdvisory"),
    };
    Ok(Settings { integer_time, switches })
}

/// A table that must be the same in every module that fills it.
fn whole<'a>(table: &str, all: impl Iterator<Item = &'a [Row]>) -> Result<&'a [Row], Error> {
    let mut filled = all.filter(|rows| !rows.is_empty());
    let first = filled.next().unwrap_or_default();
    let Some(other) = filled.find(|&rows| rows != first) else { return Ok(first) };
    let same = first.iter().zip(other).take_while(|(one, other)| one == other).count();
    let [before, now] = [first, other].map(|rows| match rows.get(same) {
        Some(Row { key, value }) => (format!("`{key}: {value}`"), &value.at),
        None => ("absent".to_owned(), &rows[0].value.at),
    });
    Err(Error::conflict(&format!("the {table} tables differ: a row"), now, before))
}

/// A table to which each module may add rows.
fn by_row<'a>(
    table: &str,
    rows: impl Iterator<Item = &'a Row>,
) -> Result<HashMap<&'a str, &'a Word>, Error> {
    let mut merged = HashMap::new();
    for Row { key, value } in rows {
        let before = *merged.entry(key.as_str()).or_insert(value);
        if before != value {
            let subject = format!("the {table} tables differ: `{key}`");
            return Err(Error::conflict(&subject, (value, &value.at), (before, &before.at)));
        }
    }
    Ok(merged)
}

/// Delivery is always reliable, so an unknown transportation only warns.
fn check_transportations(modules: &[Module], report: &mut Report) {
    let defined = modules.iter().flat_map(|module| &module.transportations);
    let known = ["HLAreliable", "HLAbestEffort"].into_iter().chain(defined.map(|name| &*name.text));
    let mut seen: HashSet<_> = known.clone().collect();
    for name in modules.iter().flat_map(|module| &module.transportations_used) {
        if seen.insert(&name.text) {
            report.warnings.add(|| name.undefined("transportation", known.clone()));
        }
    }
}
