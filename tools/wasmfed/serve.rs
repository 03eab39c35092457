//! `wasmfed serve`: the shared simulation service.

use std::{
    env, fs,
    net::SocketAddr,
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use anyhow::{Context, Result};
use wasmfed_centre::{ADMIN, Config, Door, Error, Limits, Service, ServiceFolder, Tls};
use wasmfed_identity::{KeyFile, RootKey, RootPublic, check_name};
use wasmfed_store::printable;

use crate::{cluster::AccessFlags, keys::mistake, portal, run::interruption, terminal, work};

/// Where a service that has no `--authority` keeps its own.
const KEYS: &str = "keys";
const ROOT_PUBLIC: &str = "root.pub";
const ADMIN_KEY: &str = "admin.key";
const ADMIN_SECONDS: u64 = 365 * 86_400;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for its database, its runs and its own keys
    #[arg(long, value_name = "DIR", default_value = "wasmfed-service")]
    data: PathBuf,
    /// The address to listen on; any but loopback needs TLS and a name
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7516")]
    listen: SocketAddr,
    /// A name under which users reach it: HOST, HOST:PORT, or a proxy's https://HOST[:PORT]
    #[arg(long)]
    name: Vec<String>,
    /// The certificate and its chain, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The public parameters of the root under which users sign in [default: a root of its own]
    #[arg(long, value_name = "FILE")]
    authority: Option<PathBuf>,
    /// The domain whose admins run the service
    #[arg(long, value_name = "DOMAIN", default_value = "local")]
    operator: String,
    /// Change a limit on clients, a domain's default quota, or the most that a manifest may set
    #[arg(long, value_name = "NAME=VALUE")]
    limit: Vec<String>,
    #[command(flatten)]
    scheduling: work::Flags,
    #[command(flatten)]
    cluster: AccessFlags,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Arguments { data, operator, .. } = arguments;
    let mut limits = Limits::default();
    arguments.limit.iter().try_for_each(|setting| limits.set(setting))?;
    check_name(operator).map_err(mistake)?;
    let (policy, cluster) = (arguments.scheduling.policy(), arguments.cluster.access()?);
    let given =
        arguments.authority.as_deref().map(RootPublic::read).transpose().map_err(mistake)?;
    let tls = arguments.tls_cert.clone().zip(arguments.tls_key.clone());
    let tls = tls.map(|(certificate, key)| Tls { certificate, key });
    let door = Door::new(arguments.listen, tls.as_ref(), &arguments.name).map_err(explain)?;

    let folder = ServiceFolder::claim(data).map_err(explain)?;
    let keys = data.join(KEYS);
    let key = Some(keys.join(ADMIN_KEY)).filter(|_| given.is_none());
    let config = Config {
        authority: given.map_or_else(|| own_authority(&keys, operator), Ok)?,
        operator: operator.clone(),
        worker: env::current_exe().context("cannot find this program's own file")?,
        pages: portal::pages(),
        log: |line| terminal::log(&printable(line)),
        folder,
        limits,
        cluster,
        policy,
    };
    interruption::listen()?;
    let service = Service::start(config, door).map_err(explain)?;
    greet(service.url(), data, key.filter(|key| key.exists()))?;
    while !interruption::has_come() {
        thread::sleep(Duration::from_millis(100));
    }
    terminal::log("Saving the federations that are under way");
    service.stop();
    Ok(())
}

/// The first start makes a root, the operator's domain and its first admin: all of them or none.
fn own_authority(keys: &Path, operator: &str) -> Result<RootPublic> {
    if !keys.exists() {
        let stage = keys.with_extension("partial");
        let _ = fs::remove_dir_all(&stage);
        fs::create_dir(&stage).with_context(|| format!("cannot make {}", stage.display()))?;
        let root = RootKey::generate()?;
        let domain = root.issue(operator, 1)?;
        let expires = wasmfed_centre::now() + ADMIN_SECONDS;
        domain.issue(ADMIN, &[ADMIN], expires)?.write(&stage.join(ADMIN_KEY))?;
        let suffix = if ["root", ADMIN].contains(&operator) { "-domain" } else { "" };
        domain.write(&stage.join(format!("{operator}{suffix}.key")))?;
        root.write(&stage.join("root.key"))?;
        root.public().write(&stage.join(ROOT_PUBLIC))?;
        fs::rename(&stage, keys).with_context(|| format!("cannot make {}", keys.display()))?;
        terminal::log(&format!(
            "Made a root authority, the domain `{operator}` and its admin in {}",
            keys.display()
        ));
    }
    Ok(RootPublic::read(&keys.join(ROOT_PUBLIC)).map_err(mistake)?)
}

fn greet(url: &str, data: &Path, key: Option<PathBuf>) -> Result<()> {
    let key = key.map_or("YOUR.key".to_owned(), |key| quoted(&key.to_string_lossy()));
    terminal::log(&format!(
        "Serving {}; Ctrl-C stops it. To sign in:\n\n    wasmfed login {url} --key {key}\n\n\
         With --portal, that also prints a link for a browser.",
        data.display()
    ));
    terminal::out(url)
}

/// A word as a shell takes it.
fn quoted(word: &str) -> String {
    match word.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

fn explain(error: Error) -> anyhow::Error {
    let help = match error {
        Error::NeedsTls(_) => "add `--tls-cert FILE --tls-key FILE --name HOST`",
        Error::NeedsName(_) => "add `--name HOST`, with a name that the certificate has",
        Error::Listen(..) => "choose another address with `--listen`",
        Error::NotServiceFolder(_) | Error::InUse(_) => "choose another folder with `--data`",
        Error::Name(_) | Error::Tls { .. } | Error::Database { .. } => {
            return mistake(error).into();
        }
        _ => return error.into(),
    };
    mistake(error).help(help).into()
}
