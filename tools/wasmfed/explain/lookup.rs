//! Finds the scenarios and federates that a user names.

use std::collections::BTreeSet;

use wasmfed_contract::FederateHandle;
use wasmfed_store::{Diagnostic, StoredScenario, composed};
use wasmfed_study::Plan;

const MOST_LISTED: usize = 12;

/// The scenario with this id; else the only one with these choices or options, between commas;
/// else the only one whose id contains the text. No name is needed if there is only one scenario.
pub fn scenario<'a>(
    scenarios: &'a [StoredScenario],
    name: Option<&str>,
) -> Result<&'a StoredScenario, Diagnostic> {
    let Some(name) = name else {
        return only(scenarios.iter().collect(), "the run has");
    };
    let parts = || name.split(',').map(str::trim);
    let tests: [&dyn Fn(&StoredScenario) -> bool; 3] = [
        &|scenario| scenario.id == name,
        &|scenario| parts().all(|part| has_chosen(scenario, part)),
        &|scenario| parts().all(|part| scenario.id.contains(part)),
    ];
    let mut matches = tests.iter().map(|test| Vec::from_iter(scenarios.iter().filter(|s| test(s))));
    match matches.find(|found| !found.is_empty()) {
        Some(found) => only(found, &format!("`{name}` fits")),
        None => {
            let options = scenarios.iter().flat_map(|it| it.choices.values());
            let names = options.chain(scenarios.iter().map(|it| &it.id)).map(String::as_str);
            let help = match wasmfed_fom::suggest(name, BTreeSet::from_iter(names)) {
                Some(closest) => format!("did you mean `{closest}`?"),
                None => listing(scenarios.iter()),
            };
            Err(Diagnostic::new(format!("the run has no scenario `{name}`")).help(help))
        }
    }
}

fn has_chosen(scenario: &StoredScenario, part: &str) -> bool {
    scenario.choices.iter().any(|(decision, option)| {
        part.strip_suffix(option.as_str())
            .is_some_and(|rest| rest.is_empty() || rest.strip_suffix('=') == Some(decision))
    })
}

fn only<'a>(found: Vec<&'a StoredScenario>, lead: &str) -> Result<&'a StoredScenario, Diagnostic> {
    match found[..] {
        [scenario] => Ok(scenario),
        _ => Err(Diagnostic::new(format!("{lead} {} scenarios", found.len()))
            .help(listing(found.into_iter()))),
    }
}

fn listing<'a>(scenarios: impl ExactSizeIterator<Item = &'a StoredScenario>) -> String {
    let more = if scenarios.len() > MOST_LISTED { ", …" } else { "" };
    let ids: Vec<_> = scenarios.take(MOST_LISTED).map(|it| it.id.as_str()).collect();
    format!("name one of `{}`{more}", ids.join("`, `"))
}

/// The federate with this name, or else all those of the manifest's entry with this name.
pub fn federates(plan: &Plan, name: &str) -> Result<Vec<FederateHandle>, Diagnostic> {
    let name = &*composed(name);
    let all = || (0..).zip(&plan.federates);
    if let Some((handle, _)) = all().find(|(_, federate)| federate.name == name) {
        return Ok(vec![handle]);
    }
    let of_entry: Vec<_> = all().filter(|it| it.1.federate_type == name).map(|it| it.0).collect();
    if of_entry.is_empty() {
        let mistake = Diagnostic::new(format!("the federation has no federate `{name}`"));
        return Err(mistake.suggest(name, plan.federates.iter().map(|it| it.name.as_str())));
    }
    Ok(of_entry)
}

/// One federate, by its own name.
pub fn federate(plan: &Plan, name: &str) -> Result<FederateHandle, Diagnostic> {
    match federates(plan, name)?[..] {
        [federate] => Ok(federate),
        ref several => {
            let mistake = Diagnostic::new(format!("`{name}` is {} federates", several.len()));
            let first = &plan.federates[several[0] as usize].name;
            Err(mistake.help(format!("name one, such as `{first}`")))
        }
    }
}
