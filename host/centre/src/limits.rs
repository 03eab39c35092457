//! How much the service takes from its clients, and gives to their federations.

use std::{collections::BTreeMap, num::NonZeroU32, time::Duration};

use bytesize::ByteSize;
use wasmfed_store::{Diagnostic, Manifest};

use crate::api::Quota;

/// The limits of a service. [`set`](Self::set) changes one by the name that the manual gives it.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The bytes of a request's body, unless it is an upload.
    pub(crate) body: u64,
    /// The bytes of a model or of a submission.
    pub(crate) upload: u64,
    /// The bytes of all the bodies that are in memory at once.
    pub(crate) buffered: u64,
    /// The bytes that one federation takes from the registry.
    pub(crate) models: u64,
    /// The bytes of a manifest.
    pub(crate) manifest: u64,
    /// The federates of a federation.
    pub(crate) federates: u64,
    pub(crate) connections: u64,
    pub(crate) connections_per_address: u64,
    /// The seconds that a client may keep the service waiting.
    patience: u64,
    /// A second, of one user, or of one address without a token.
    requests: u64,
    /// A second, from one address.
    sign_ins: u64,
    /// The seconds that a token lasts.
    pub(crate) session: u64,
    /// Of a domain that has none of its own.
    pub(crate) quota: Quota,
    /// The most that a manifest may ask for under `[limits]`.
    pub(crate) ceilings: BTreeMap<&'static str, u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body: 64 << 10,
            upload: 128 << 20,
            buffered: 1 << 30,
            models: 512 << 20,
            manifest: 256 << 10,
            federates: 10_000,
            connections: 512,
            connections_per_address: 128,
            patience: 20,
            requests: 200,
            sign_ins: 20,
            session: 3600,
            quota: Quota { storage: 16 << 30, federations: 10_000, active: 64 },
            ceilings: Manifest::default_limits(),
        }
    }
}

/// Keeps every sum of a limit and a time or a size far from overflowing.
const LARGEST: u64 = 1 << 60;

impl Limits {
    /// Applies `NAME=VALUE`. The value is a whole number, or a size such as `64MiB`.
    pub fn set(&mut self, setting: &str) -> Result<(), Diagnostic> {
        let (name, value) = setting.split_once('=').ok_or_else(|| {
            Diagnostic::new(format!("`{setting}` sets no limit")).help("write NAME=VALUE")
        })?;
        let (name, value) = (name.trim(), value.trim());
        let mut limits = self.by_name();
        let Some(limit) = limits.get_mut(name) else {
            let unknown = Diagnostic::new(format!("there is no limit `{name}`"));
            return Err(unknown.suggest(name, limits.into_keys()));
        };
        let number = value.parse().ok().filter(|it: &f64| it.fract() == 0.0).map(|it| it as u64);
        let number = number.or_else(|| value.parse().ok().map(|size: ByteSize| size.as_u64()));
        **limit = number.filter(|&it| it > 0).map(|it| it.min(LARGEST)).ok_or_else(|| {
            Diagnostic::new(format!("`{value}` is no value for the limit `{name}`"))
                .help("write a whole number from 1, or a size such as 64MiB")
        })?;
        Ok(())
    }

    fn by_name(&mut self) -> BTreeMap<&'static str, &mut u64> {
        let own = [
            ("body", &mut self.body),
            ("upload", &mut self.upload),
            ("buffered", &mut self.buffered),
            ("models", &mut self.models),
            ("manifest", &mut self.manifest),
            ("federates", &mut self.federates),
            ("connections", &mut self.connections),
            ("connections-per-address", &mut self.connections_per_address),
            ("patience", &mut self.patience),
            ("requests", &mut self.requests),
            ("sign-ins", &mut self.sign_ins),
            ("session", &mut self.session),
            ("storage", &mut self.quota.storage),
            ("federations", &mut self.quota.federations),
            ("active", &mut self.quota.active),
        ];
        self.ceilings.iter_mut().map(|(name, limit)| (*name, limit)).chain(own).collect()
    }

    pub(crate) fn patience(&self) -> Duration {
        Duration::from_secs(self.patience.min(86_400))
    }

    pub(crate) fn request_rate(&self) -> governor::Quota {
        rate(self.requests)
    }

    pub(crate) fn sign_in_rate(&self) -> governor::Quota {
        rate(self.sign_ins)
    }
}

/// Allows a second's worth at once. The limiter counts in nanoseconds.
fn rate(per_second: u64) -> governor::Quota {
    let per_second = NonZeroU32::new(per_second.min(1_000_000_000) as u32);
    governor::Quota::per_second(per_second.unwrap_or(NonZeroU32::MIN))
}
