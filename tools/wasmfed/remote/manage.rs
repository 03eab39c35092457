//! `wasmfed remote`: the small things that are done on a service.

use anyhow::{Result, bail, ensure};
use bytesize::ByteSize;
use ureq::http::Method;
use wasmfed_centre::api::{
    AuditEntry, CurrentKey, Domain, Federation, Model, Node, Page, Permission, Quota, Replay,
    Replayed, Revocation, Session, User,
};
use wasmfed_store::printable;

use super::{
    address::escaped,
    client::{Client, Payload},
    grants,
    listing::{self, grid, word},
    say, submit,
    target::Target,
};
use crate::terminal::{self, counted};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the models that you may run
    Models(listing::Flags),
    /// List the nodes, with their load
    Nodes {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Let a role use models or federations
    Grant {
        /// Who gets the permission
        #[arg(value_name = "DOMAIN/ROLE")]
        role: String,
        /// For a model `run` or `download`, and for a federation `view` or `control`
        #[arg(value_parser = permission)]
        permission: Permission,
        /// Federations by their numbers, or models as DOMAIN/NAME
        #[arg(value_name = "ID|MODEL", required = true)]
        targets: Vec<Target>,
    },
    /// Take a role's permission away
    Withdraw {
        /// Who loses it
        #[arg(value_name = "DOMAIN/ROLE")]
        role: String,
        /// Federations by their numbers, or models as DOMAIN/NAME
        #[arg(value_name = "ID|MODEL", required = true)]
        targets: Vec<Target>,
    },
    /// Start a federation that is registered or paused
    Start(Id),
    /// Pause a federation, and free its nodes
    Pause(Id),
    /// Ask new questions of a federation, from a time in its run
    Fork(submit::ForkArguments),
    /// Run one federate again, against the inputs that it had in a scenario
    Replay {
        /// The federation's number
        id: u64,
        /// The scenario's id, or a part that only it has
        scenario: String,
        /// The federate's name
        federate: String,
    },
    /// End a federation early
    Cancel(Id),
    /// Delete a federation with its results, or a version of a model
    Delete {
        /// A federation's number, or DOMAIN/NAME@VERSION
        #[arg(value_name = "ID|MODEL")]
        target: Target,
    },
    /// Keep a user out, whatever key they have
    Revoke {
        /// The user
        #[arg(value_name = "USER@DOMAIN", value_parser = user)]
        user: (String, String),
        /// Let them in again
        #[arg(long)]
        undo: bool,
    },
    /// Refuse a domain's earlier keys, and all that they have issued
    Retire {
        /// The domain
        domain: String,
        /// The lowest serial number to accept
        #[arg(long, value_name = "SERIAL")]
        below: u32,
    },
    /// Show what a domain uses and may use, or change that
    Quota(QuotaArguments),
    /// List who did or tried what, the latest first
    Audit(listing::Flags),
    /// End your session
    Logout,
}

#[derive(clap::Args)]
pub struct Id {
    /// The federation's number
    id: u64,
}

#[derive(clap::Args)]
pub struct QuotaArguments {
    /// The domain [default: your own]
    domain: Option<String>,
    /// The room for its models and runs, such as 10GiB
    #[arg(long, value_name = "SIZE")]
    storage: Option<ByteSize>,
    /// How many federations it may keep
    #[arg(long, value_name = "N")]
    federations: Option<u64>,
    /// How many of them may be queued or running
    #[arg(long, value_name = "N")]
    active: Option<u64>,
}

pub fn execute(command: &Command) -> Result<()> {
    let mut client = Client::signed_in()?;
    match command {
        Command::Models(flags) => models(&mut client, flags),
        Command::Nodes { json } => nodes(&mut client, *json),
        Command::Grant { role, permission, targets } => {
            grants::grant(&mut client, role, *permission, targets)
        }
        Command::Withdraw { role, targets } => grants::withdraw(&mut client, role, targets),
        Command::Start(id) => steer(&mut client, id, "start"),
        Command::Pause(id) => steer(&mut client, id, "pause"),
        Command::Cancel(id) => steer(&mut client, id, "cancel"),
        Command::Fork(arguments) => submit::fork(&mut client, arguments),
        Command::Replay { id, scenario, federate } => {
            let (scenario, federate) = (scenario.clone(), federate.clone());
            replay(&mut client, *id, &Replay { scenario, federate })
        }
        Command::Delete { target: target @ Target::Model { version: None, .. } } => {
            bail!(super::needs_version(target))
        }
        Command::Delete { target } => {
            client.send(Method::DELETE, &target.path(), Payload::None)?;
            say(&format!("Deleted {target}"));
            Ok(())
        }
        Command::Revoke { user: (user, domain), undo } => {
            let path = format!("domains/{}/users/{}", escaped(domain), escaped(user));
            let change = serde_json::to_vec(&Revocation { revoked: !undo })?;
            let User { has_signed_in } = client.ask(Method::PUT, &path, Payload::Json(&change))?;
            say(&format!("{user}@{domain} {}", if *undo { "may sign in" } else { "is revoked" }));
            if !has_signed_in {
                terminal::warn(
                    &[format!("{user}@{domain} has never signed in: check the name")],
                    1,
                );
            }
            Ok(())
        }
        Command::Retire { domain, below } => {
            let path = format!("domains/{}/key", escaped(domain));
            client.tell(Method::PUT, &path, &CurrentKey { serial: *below })?;
            say(&format!("The keys of {domain} with a serial number below {below} are refused"));
            Ok(())
        }
        Command::Quota(arguments) => quota(&mut client, arguments),
        Command::Audit(flags) => audit(&mut client, flags),
        Command::Logout => client.sign_out(),
    }
}

fn models(client: &mut Client, flags: &listing::Flags) -> Result<()> {
    flags.print(client, "models", ["model", "kind", "you may", "granted to"], |model: &Model| {
        let latest = model.versions.first().map_or(&model.name, |version| &version.reference);
        let grants = model.grants.as_ref().map(grants::listed).unwrap_or_default();
        [latest.clone(), word(&model.kind), word(&model.permission), grants]
    })
}

fn nodes(client: &mut Client, json: bool) -> Result<()> {
    let headings = ["node", "memory", "CPU", "network", "federates", "room"];
    listing::print(&client.get::<Page<Node>>("nodes")?.items, json, headings, |node| {
        let shares = [node.memory, node.cpu, node.network];
        let [memory, cpu, network] = shares.map(|share| format!("{:.0}%", 100.0 * share));
        let room = match node.room {
            _ if node.overloaded => "overloaded".to_owned(),
            None => "no limit".to_owned(),
            Some(room) => room.to_string(),
        };
        [node.name.clone(), memory, cpu, network, node.federates.to_string(), room]
    })
}

fn audit(client: &mut Client, flags: &listing::Flags) -> Result<()> {
    flags.print(client, "audit", ["time", "user", "action", "on", ""], |entry: &AuditEntry| {
        let AuditEntry { time, actor, action, subject, allowed, .. } = entry.clone();
        [terminal::date(time), actor, action, subject, if allowed { "" } else { "refused" }.into()]
    })
}

fn steer(client: &mut Client, Id { id }: &Id, route: &str) -> Result<()> {
    let path = format!("federations/{id}/{route}");
    let Federation { state, .. } = client.ask(Method::POST, &path, Payload::None)?;
    say(&format!("Federation {id} is {}", word(&state)));
    Ok(())
}

fn replay(client: &mut Client, id: u64, asked: &Replay) -> Result<()> {
    let replayed: Replayed = client.post(&format!("federations/{id}/replay"), asked)?;
    let steps = counted(replayed.equal_steps, "step");
    terminal::out(&printable(&format!("{} did the same in {steps}", asked.federate)))?;
    terminal::out(replayed.difference.as_deref().unwrap_or_default())?;
    ensure!(replayed.difference.is_none(), "the replay differs from the run");
    Ok(())
}

fn quota(client: &mut Client, arguments: &QuotaArguments) -> Result<()> {
    let QuotaArguments { domain, storage, federations, active } = arguments;
    let domain = match domain {
        Some(domain) => domain.clone(),
        None => client.get::<Session>("session")?.domain,
    };
    let path = format!("domains/{}", escaped(&domain));
    let Domain { quota: before, usage, serial, revoked } = client.get(&path)?;
    let quota = Quota {
        storage: storage.map_or(before.storage, |size| size.0),
        federations: federations.unwrap_or(before.federations),
        active: active.unwrap_or(before.active),
    };
    if quota != before {
        client.tell(Method::PUT, &format!("{path}/quota"), &quota)?;
    }
    let rows = [("uses", usage), ("may use", quota)].map(|(label, it)| {
        let storage = ByteSize(it.storage).to_string();
        [label.to_owned(), storage, it.federations.to_string(), it.active.to_string()]
    });
    let table = grid([&printable(&domain), "storage", "federations", "active"], rows.into_iter());
    let revoked = if revoked.is_empty() { "none".into() } else { printable(&revoked.join(", ")) };
    terminal::out(&format!("{table}\n\nLowest serial number: {serial}\nRevoked users: {revoked}"))
}

fn permission(text: &str) -> Result<Permission, &'static str> {
    serde_json::from_value(text.into()).map_err(|_| "expected run, download, view or control")
}

fn user(text: &str) -> Result<(String, String), String> {
    let (user, domain) = text.split_once('@').ok_or("expected USER@DOMAIN")?;
    let checked = [user, domain].into_iter().try_for_each(wasmfed_identity::check_name);
    checked.map(|()| (user.into(), domain.into())).map_err(|error| error.to_string())
}
