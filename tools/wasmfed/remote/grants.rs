//! `wasmfed remote grant` and `withdraw`: which roles may use a model or a federation.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use serde::Deserialize;
use ureq::http::Method;
use wasmfed_centre::api::{Grants, Permission};
use wasmfed_store::Diagnostic;

use super::{client::Client, listing::word, say, target::Target};

/// A model or a federation. Only its owner is told of its grants.
#[derive(Deserialize)]
struct Shared {
    grants: Option<Grants>,
}

pub fn grant(client: &mut Client, role: &str, may: Permission, targets: &[Target]) -> Result<()> {
    check(targets)?;
    targets.iter().try_for_each(|target| set(client, role, Some(may), target))
}

/// A role that has nothing to lose is a mistake, but none that keeps it any of the other targets.
pub fn withdraw(client: &mut Client, role: &str, targets: &[Target]) -> Result<()> {
    check(targets)?;
    let (mut missed, mut holders) = (Vec::new(), Grants::new());
    for target in targets {
        match client.get::<Shared>(&target.whole())?.grants {
            Some(grants) if !grants.contains_key(role) => {
                missed.push(target.to_string());
                holders.extend(grants);
            }
            _ => set(client, role, None, target)?,
        }
    }
    if missed.is_empty() {
        return Ok(());
    }
    let mistake = Diagnostic::new(format!("{role} has no grant for {}", missed.join(", ")));
    bail!(mistake.help(match holders.is_empty() {
        true => "no role has one".to_owned(),
        false =>
            format!("these roles have one: {}", Vec::from_iter(holders.into_keys()).join(", ")),
    }))
}

/// Each role, with its permission.
pub fn listed(grants: &Grants) -> String {
    Vec::from_iter(grants.iter().map(|(role, may)| format!("{role} ({})", word(may)))).join(", ")
}

fn check(targets: &[Target]) -> Result<()> {
    let is_version = |it: &&Target| matches!(it, Target::Model { version: Some(_), .. });
    if let Some(target) = targets.iter().find(is_version) {
        let mistake = Diagnostic::new(format!("a grant is for all versions, not only {target}"));
        bail!(mistake.help("leave out `@` and the version"));
    }
    Ok(())
}

fn set(client: &mut Client, role: &str, may: Option<Permission>, target: &Target) -> Result<()> {
    client.tell(Method::PATCH, &target.grants(), &BTreeMap::from([(role, may)]))?;
    let verb = may.map_or("no longer use".into(), |permission| word(&permission));
    say(&format!("{role} may {verb} {target}"));
    Ok(())
}
