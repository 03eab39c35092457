//! Where a cluster's broker is, how to prove oneself to it, and why that may fail.

use std::{
    error::Error as _,
    fmt,
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    time::Duration,
};

use async_nats::{Client, ConnectError, ConnectErrorKind, ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// How long the broker may take over one answer.
pub(crate) const ANSWER_TIME: Duration = Duration::from_secs(5);
/// A connection counts as broken once two pings are unanswered.
const PING_INTERVAL: Duration = Duration::from_secs(5);
/// A broker that has come back must be found again well within a lease.
const LONGEST_RECONNECT_DELAY: Duration = Duration::from_millis(200);
const MOST_FILE_BYTES: u64 = 4 << 20;

/// The way to a cluster.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Access {
    /// `nats://HOST:PORT` or `tls://HOST:PORT`, perhaps with `USER:PASSWORD@` or `TOKEN@`.
    pub url: String,
    /// A NATS credentials file.
    pub credentials: Option<PathBuf>,
    /// The user, if the URL names none.
    pub user: Option<String>,
    /// That user's password.
    pub password: Option<String>,
    /// A token.
    pub token: Option<String>,
    /// The certificates to trust in place of the system's, as PEM.
    pub ca: Option<PathBuf>,
    /// This client's certificate and its key, as PEM.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// How long to wait for a broker that has gone away, or for a node.
    pub patience: Duration,
    /// Answers come to the subjects `_INBOX.<this>.>`, which permissions can close to others.
    pub inbox: Option<String>,
}

impl Access {
    /// The default of [`Self::patience`].
    pub const PATIENCE: Duration = Duration::from_secs(120);

    /// The way to a broker that asks for nothing but what the URL has.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            url: url.into(),
            credentials: None,
            user: None,
            password: None,
            token: None,
            ca: None,
            identity: None,
            patience: Self::PATIENCE,
            inbox: None,
        }
    }

    /// The URL without any secret, to be shown or stored.
    pub fn public_url(&self) -> Result<String> {
        let address = self.address()?;
        let (scheme, port) = (address.scheme().to_owned(), address.port());
        let url = address.into_inner();
        Ok(format!("{scheme}://{}:{port}", url.host_str().unwrap_or_default()))
    }

    /// Opens a connection on the caller's runtime, whose answers come to `_INBOX.<inbox>.>`.
    pub async fn connect(&self, inbox: &str) -> Result<Client> {
        self.connect_with(ConnectOptions::new().custom_inbox_prefix(format!("_INBOX.{inbox}")))
            .await
    }

    pub(crate) async fn connect_with(&self, options: ConnectOptions) -> Result<Client> {
        let url = self.public_url()?;
        let delay = |attempts: usize| {
            LONGEST_RECONNECT_DELAY
                .min(Duration::from_millis(20 * attempts.saturating_sub(1) as u64))
        };
        let options = self
            .secure(self.identify(options)?)?
            .name("wasmfed")
            .connection_timeout(ANSWER_TIME)
            .ping_interval(PING_INTERVAL)
            .reconnect_delay_callback(delay);
        match tokio::time::timeout(3 * ANSWER_TIME, options.connect(&url)).await {
            Ok(connected) => connected.map_err(|error| explain(url, &error)),
            Err(_) => Err(Error::Unreachable { url, cause: "timed out".to_owned() }),
        }
    }

    fn address(&self) -> Result<ServerAddr> {
        let address: ServerAddr = self.url.trim().parse().map_err(|_| Error::InvalidUrl)?;
        let is_usable = !address.is_websocket() && !address.host().is_empty();
        is_usable.then_some(address).ok_or(Error::InvalidUrl)
    }

    fn identify(&self, mut options: ConnectOptions) -> Result<ConnectOptions> {
        if let Some(path) = &self.credentials {
            let text = read(path, "NKEY SEED", "a NATS credentials file")?;
            let lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
            let text = String::from_iter(lines.flat_map(|line| [line, "\n"]));
            options = options.credentials(&text).map_err(|cause| unusable(path, cause))?;
        }
        let address = self.address()?;
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (named, password) = (address.username().map(decode), address.password().map(decode));
        let password = password.or_else(|| self.password.clone());
        Ok(match (named.clone().or_else(|| self.user.clone()), password) {
            (Some(user), Some(password)) => options.user_and_password(user, password),
            _ => named
                .or_else(|| self.token.clone())
                .into_iter()
                .fold(options, ConnectOptions::token),
        })
    }

    fn secure(&self, mut options: ConnectOptions) -> Result<ConnectOptions> {
        if let Some(ca) = &self.ca {
            read(ca, "BEGIN CERTIFICATE", "a certificate in PEM")?;
            options = options.add_root_certificates(ca.clone()).require_tls(true);
        }
        if let Some((certificate, key)) = &self.identity {
            read(certificate, "BEGIN CERTIFICATE", "a certificate in PEM")?;
            read(key, "PRIVATE KEY", "a private key in PEM")?;
            options =
                options.add_client_certificate(certificate.clone(), key.clone()).require_tls(true);
        }
        Ok(options)
    }
}

/// Without the secrets.
impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").field("url", &self.public_url().ok()).finish_non_exhaustive()
    }
}

/// The text of a file that must have a `mark`. The client's own errors would not name the file.
fn read(path: &Path, mark: &str, kind: &str) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| unusable(path, cause))?;
    let text = wasmfed_fom::decode_text(&bytes).unwrap_or_default();
    match text.contains(mark) {
        true => Ok(text.into_owned()),
        false => Err(unusable(path, io::Error::other(format!("it is not {kind}")))),
    }
}

fn unusable(path: &Path, cause: io::Error) -> Error {
    Error::Credentials { path: path.to_owned(), cause }
}

fn explain(url: String, error: &ConnectError) -> Error {
    let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
    match error.kind() {
        ConnectErrorKind::Authentication | ConnectErrorKind::AuthorizationViolation => {
            Error::Denied(url)
        }
        ConnectErrorKind::Tls => Error::Tls { url, cause },
        // In TLS 1.3 a client learns only after the handshake that its certificate was refused.
        _ if cause.to_lowercase().contains("certificate") || cause.contains("fatal alert") => {
            Error::Tls { url, cause }
        }
        _ => Error::Unreachable { url, cause },
    }
}
