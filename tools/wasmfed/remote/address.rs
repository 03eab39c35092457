//! Where a service is, and the connections to it.

use std::{fmt, fs, net::IpAddr, path::Path, str::FromStr, sync::Arc, time::Duration};

use serde::{Deserialize, Serialize};
use ureq::{
    Agent, Proxy,
    http::Uri,
    tls::{Certificate, PemItem, RootCerts, TlsConfig},
};
use wasmfed_store::Diagnostic;

const LONGEST_CONNECT: Duration = Duration::from_secs(20);
/// A replay answers only when it is done.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);

/// A service's scheme, host and port, written as its challenges write them. It is one to which a
/// token may be sent: either with TLS, or on this machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Origin {
    text: String,
    is_loopback: bool,
}

impl Origin {
    /// A client that trusts the authorities in the PEM file `ca`, or else those of the system.
    pub fn agent(&self, ca: Option<&Path>) -> Result<Agent, Diagnostic> {
        let trusted = match ca {
            Some(path) => authorities(path)?,
            None if self.text.starts_with("https:") => system_authorities(),
            None => Vec::new(),
        };
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, as the manual says")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(provider)
            .root_certs(RootCerts::Specific(Arc::new(trusted)));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            // A proxy would carry a token without TLS off this machine, and so could a redirection.
            .proxy(Proxy::try_from_env().filter(|_| !self.is_loopback))
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("wasmfed/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(LONGEST_CONNECT))
            .timeout_connect(Some(LONGEST_CONNECT))
            .timeout_await_100(Some(LONGEST_CONNECT))
            .timeout_per_read(Some(LONGEST_SILENCE))
            .timeout_per_write(Some(LONGEST_SILENCE));
        Ok(config.build().into())
    }

    /// The same with `http://`, if a token may be sent there.
    pub fn without_tls(&self) -> Option<Self> {
        self.text.replacen("https:", "http:", 1).parse().ok()
    }
}

fn authorities(path: &Path) -> Result<Vec<Certificate<'static>>, Diagnostic> {
    let unreadable = |cause: &dyn fmt::Display| {
        Diagnostic::new(format!("cannot read {}: {cause}", path.display()))
            .help("`--ca` takes the certificate of the service's authority, in PEM")
    };
    let bytes = fs::read(path).map_err(|error| unreadable(&error))?;
    let text = wasmfed_fom::decode_text(&bytes).map_err(|error| unreadable(&error))?;
    let mut certificates = Vec::new();
    for item in ureq::tls::parse_pem(text.as_bytes()) {
        if let PemItem::Certificate(certificate) = item.map_err(|error| unreadable(&error))? {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() {
        Err(unreadable(&"it has no certificate"))
    } else {
        Ok(certificates)
    }
}

fn system_authorities() -> Vec<Certificate<'static>> {
    let found = rustls_native_certs::load_native_certs().certs;
    found.iter().map(|der| Certificate::from_der(der).to_owned()).collect()
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "expected https://HOST[:PORT], or http://127.0.0.1:PORT";
        let uri: Uri = text.trim().to_ascii_lowercase().parse().map_err(|_| FORM)?;
        let (Some(scheme @ ("http" | "https")), Some(authority), "/") =
            (uri.scheme_str(), uri.authority(), uri.path())
        else {
            return Err(FORM);
        };
        let host = authority.host();
        let port = authority.port_u16().map(|port| format!(":{port}")).unwrap_or_default();
        // What else it may have is a user's name, or a port that is no number.
        if host.is_empty() || authority.as_str() != format!("{host}{port}") {
            return Err(FORM);
        }
        let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
        let is_loopback = host == "localhost" || address.is_ok_and(|it| it.is_loopback());
        if scheme == "http" && !is_loopback {
            return Err("a token is sent without TLS only to this machine: use https://");
        }
        let is_default = port == if scheme == "http" { ":80" } else { ":443" };
        let text = format!("{scheme}://{host}{}", if is_default { "" } else { &port });
        Ok(Self { text, is_loopback })
    }
}

impl TryFrom<String> for Origin {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Origin> for String {
    fn from(origin: Origin) -> Self {
        origin.text
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Text as one segment of a path, or one value in a query.
pub fn escaped(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_has_one_spelling() {
        for (typed, origin) in [
            ("HTTPS://Sim.Example.org:443/", "https://sim.example.org"),
            ("https://sim.example.org:80/#/models", "https://sim.example.org:80"),
            (" http://127.0.0.1:7516 ", "http://127.0.0.1:7516"),
            ("http://[::1]:80", "http://[::1]"),
            ("http://localhost:1", "http://localhost:1"),
        ] {
            assert_eq!(typed.parse::<Origin>().unwrap().to_string(), origin);
        }
    }

    #[test]
    fn plain_http_leads_only_to_this_machine() {
        for typed in [
            "http://sim.example.org",
            "http://192.0.2.1:7516",
            "http://127.0.0.1.example.org",
            "http://localhost.example.org",
            "http://127.0.0.1@example.org",
            "http://user@127.0.0.1",
            "http://127.0.0.1:99999",
            "https://example.org/path",
            "ftp://127.0.0.1",
            "127.0.0.1:7516",
            "",
        ] {
            assert!(typed.parse::<Origin>().is_err(), "{typed}");
        }
    }
}
