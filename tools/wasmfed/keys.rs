//! `wasmfed keys`: makes the keys of a root, its domains and their users. It needs no service.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde_json::{Value, json};
use wasmfed_centre::now;
use wasmfed_identity::{AnyKey, DomainKey, Error, KeyFile, RootKey};
use wasmfed_store::Diagnostic;

use crate::{build::disk::unwritable, terminal};

const SECONDS_A_DAY: u64 = 24 * 60 * 60;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a root authority: root.key, which is secret, and root.pub, which services need
    Root {
        /// The folder for the two files
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Issue an organisation's key
    Domain {
        /// The domain's name
        name: String,
        /// The root's secret key
        #[arg(long, value_name = "FILE")]
        root: PathBuf,
        /// To replace the domain's key, a higher number than it has
        #[arg(long, value_name = "N", default_value_t = 1)]
        serial: u32,
        /// The file to write [default: NAME.key]
        #[arg(short, long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Issue a user's key
    User {
        /// The user's name
        name: String,
        /// The domain's key
        #[arg(long, value_name = "FILE")]
        domain: PathBuf,
        /// The user's roles: publisher, analyst, admin, or any that the domain likes
        #[arg(long, value_name = "A,B", value_delimiter = ',', required = true)]
        role: Vec<String>,
        /// How long the key is valid
        #[arg(long, value_name = "N", default_value_t = 90)]
        #[arg(value_parser = clap::value_parser!(u64).range(1..=3650))]
        days: u64,
        /// The file to write [default: NAME.key]
        #[arg(short, long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Check a key, and describe it without its secret
    Show {
        /// Any file that `wasmfed keys` has written
        file: PathBuf,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
}

pub fn execute(command: &Command) -> Result<()> {
    match command {
        Command::Root { folder } => root(folder),
        Command::Domain { name, root, serial, out } => {
            let key = RootKey::read(root).and_then(|root| root.issue(name, *serial));
            save(&key.map_err(mistake)?, &file(name, out))
        }
        Command::User { name, domain, role, days, out } => {
            let roles: Vec<_> = role.iter().map(|role| role.trim()).collect();
            let expires = now() + days * SECONDS_A_DAY;
            let key = DomainKey::read(domain).and_then(|it| it.issue(name, &roles, expires));
            save(&key.map_err(mistake)?, &file(name, out))
        }
        Command::Show { file, json } => {
            let facts = facts(&AnyKey::read(file).map_err(mistake)?);
            terminal::out(&if *json { terminal::json(&facts)? } else { describe(&facts) })
        }
    }
}

/// Whatever is wrong with a key is bad input.
pub fn mistake(error: impl std::error::Error) -> Diagnostic {
    Diagnostic::new(error.to_string())
}

fn root(folder: &Path) -> Result<()> {
    let [secret, public] = ["root.key", "root.pub"].map(|name| folder.join(name));
    // Either file without its twin would mislead.
    if let Some(path) = [&secret, &public].into_iter().find(|it| it.symlink_metadata().is_ok()) {
        return Err(Diagnostic::new(format!("{}: {}", path.display(), Error::Exists)).into());
    }
    fs::create_dir_all(folder).with_context(|| unwritable(folder))?;
    let key = RootKey::generate()?;
    save(&key, &secret)?;
    save(&key.public(), &public)
}

fn file(name: &str, out: &Option<PathBuf>) -> PathBuf {
    out.clone().unwrap_or_else(|| format!("{name}.key").into())
}

fn save(key: &impl KeyFile, path: &Path) -> Result<()> {
    key.write(path).map_err(mistake)?;
    terminal::out(&path.display().to_string())
}

fn facts(key: &AnyKey) -> Value {
    match key {
        AnyKey::Root(key) => json!({ "kind": "root", "root": key.public().fingerprint() }),
        AnyKey::Public(root) => json!({ "kind": "public", "root": root.fingerprint() }),
        AnyKey::Domain(key) => json!({
            "kind": "domain",
            "root": key.root().fingerprint(),
            "domain": key.name(),
            "serial": key.serial(),
        }),
        AnyKey::User(key) => {
            let mut facts = json!(key.identity());
            (facts["kind"], facts["root"]) = ("user".into(), key.root().fingerprint().into());
            facts
        }
    }
}

fn describe(facts: &Value) -> String {
    let line = |name| {
        let value = match facts.get(name)? {
            Value::Array(roles) => {
                roles.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ")
            }
            Value::Number(time) if name == "expires" => {
                let time = time.as_u64()?;
                terminal::date(time) + if time <= now() { " (it has expired)" } else { "" }
            }
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        Some(format!("{name:<9}{value}\n"))
    };
    let order = ["kind", "user", "roles", "expires", "domain", "serial", "root"];
    order.into_iter().filter_map(line).collect()
}
