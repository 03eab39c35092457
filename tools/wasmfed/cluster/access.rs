//! The flags that say where a cluster is, and how to get in.

use std::{env, path::PathBuf, time::Duration};

use anyhow::Result;
use wasmfed_cluster::{Access, Cluster};
use wasmfed_store::Diagnostic;

use super::classify;
use crate::terminal;

pub const HEADING: &str = "Many machines";

#[derive(clap::Args)]
#[group(skip)]
pub struct AccessFlags {
    /// The cluster's NATS server, as nats://HOST:PORT or tls://HOST:PORT
    #[arg(long, value_name = "URL", help_heading = HEADING)]
    pub cluster: Option<String>,
    /// A NATS credentials file. A password or a token goes in the URL, or in WASMFED_NATS_USER and
    /// WASMFED_NATS_PASSWORD, or in WASMFED_NATS_TOKEN
    #[arg(long, value_name = "FILE", requires = "cluster", help_heading = HEADING)]
    nats_creds: Option<PathBuf>,
    /// The authority that signed the server's certificate [default: the system's]
    #[arg(long, value_name = "PEM", requires = "cluster", help_heading = HEADING)]
    nats_ca: Option<PathBuf>,
    /// A certificate to show to the server
    #[arg(long, value_name = "PEM", requires_all = ["cluster", "nats_key"], help_heading = HEADING)]
    nats_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, value_name = "PEM", requires = "nats_cert", help_heading = HEADING)]
    nats_key: Option<PathBuf>,
    /// How long to wait for a server that has gone away, or for a node [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds(0.0, 1e9), help_heading = HEADING)]
    patience: Option<Duration>,
}

impl AccessFlags {
    /// The way to the cluster that the flags name, if they name one.
    pub fn access(&self) -> Result<Option<Access>> {
        let Some(url) = &self.cluster else { return Ok(None) };
        let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
        let mut access = self.anonymous(url);
        access.credentials = self.nats_creds.clone();
        access.user = variable("WASMFED_NATS_USER");
        access.password = variable("WASMFED_NATS_PASSWORD");
        access.token = variable("WASMFED_NATS_TOKEN");
        access.ca = self.nats_ca.clone();
        access.identity = self.nats_cert.clone().zip(self.nats_key.clone());
        access.public_url().map_err(classify)?;
        Ok(Some(access))
    }

    /// The way to a URL that the user has not named, and that is therefore told no secret.
    pub fn anonymous(&self, url: &str) -> Access {
        let mut access = Access::new(url);
        access.patience = self.patience.unwrap_or(access.patience);
        access
    }

    pub fn required(&self) -> Result<Access> {
        let missing = Diagnostic::new("no cluster is named")
            .help("add `--cluster URL`; `wasmfed cluster up` starts one on this machine");
        self.access()?.ok_or(missing.into())
    }
}

pub fn connect(access: &Access) -> Result<Cluster> {
    let cluster = Cluster::connect(access).map_err(classify)?;
    cluster.log_to(terminal::log);
    Ok(cluster)
}

/// A parser of a number of seconds within some bounds.
pub fn seconds(least: f64, most: f64) -> impl Fn(&str) -> Result<Duration, String> + Clone {
    move |text| {
        let seconds = text.parse().ok().filter(|seconds| (least..=most).contains(seconds));
        let seconds = seconds.ok_or_else(|| format!("expected seconds, from {least} to {most}"))?;
        Ok(Duration::from_secs_f64(seconds))
    }
}
