//! The origins under which the service is reached. It answers to no other.
//!
//! A service that was given names does not answer to `localhost` as well. If it did, a server on a
//! user's own machine could pass its challenges on to them, and sign in with the answers.

use std::net::{IpAddr, SocketAddr};

use axum::http::uri::Authority;

use crate::Error;

pub struct Names {
    address: SocketAddr,
    /// There is at least one. They are in lower case, and have no default port.
    origins: Vec<String>,
}

impl Names {
    pub fn new(address: SocketAddr, has_tls: bool, names: &[String]) -> Result<Self, Error> {
        let scheme = if has_tls { "https" } else { "http" };
        let loopback = [address.to_string(), "localhost".to_owned()];
        let origins = if names.is_empty() { &loopback } else { names }.iter().map(|name| {
            let name = name.to_ascii_lowercase();
            // A whole origin is that of a proxy, which has a port of its own.
            let origin = match name.trim_end_matches('/').split_once("://") {
                Some(("https", host)) => origin("https", host, None),
                Some(("http", host)) => origin("http", host, None),
                Some(_) => None,
                None => origin(scheme, &name, Some(address.port())),
            };
            origin.filter(|it| is_private(it)).ok_or(Error::Name(name))
        });
        Ok(Self { address, origins: origins.collect::<Result<_, _>>()? })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn first(&self) -> &str {
        &self.origins[0]
    }

    /// The origin that a `Host` header stands for.
    pub fn of_host(&self, host: &str) -> Option<&str> {
        let host = host.to_ascii_lowercase();
        let meant = ["https", "http"].map(|scheme| origin(scheme, &host, None));
        self.origins
            .iter()
            .find(|it| meant.iter().flatten().any(|meant| meant == *it))
            .map(|it| &**it)
    }
}

fn origin(scheme: &str, authority: &str, port: Option<u16>) -> Option<String> {
    let parsed: Authority = authority.parse().ok()?;
    let host = Some(parsed.host()).filter(|host| !host.is_empty())?;
    let port = match authority.strip_prefix(host)? {
        "" => port,
        rest => Some(rest.strip_prefix(':')?.parse().ok()?),
    };
    Some(match (scheme, port) {
        (_, None) | ("https", Some(443)) | ("http", Some(80)) => format!("{scheme}://{host}"),
        (_, Some(port)) => format!("{scheme}://{host}:{port}"),
    })
}

/// Whether what is sent there is encrypted, or stays on the machine.
fn is_private(origin: &str) -> bool {
    let Some(authority) = origin.strip_prefix("http://") else { return true };
    authority.parse().is_ok_and(|authority: Authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(has_tls: bool, name: &str) -> Result<Names, Error> {
        Names::new(([127, 0, 0, 1], 7516).into(), has_tls, &[name.to_owned()])
    }

    #[test]
    fn a_name_becomes_the_origin_that_a_browser_would_send() {
        for (has_tls, name, origin, host) in [
            (true, "Sim.Example", "https://sim.example:7516", "SIM.example:7516"),
            (true, "sim.example:443", "https://sim.example", "sim.example"),
            (false, "https://sim.example/", "https://sim.example", "sim.example:443"),
            (false, "[::1]:9", "http://[::1]:9", "[::1]:9"),
        ] {
            let names = names(has_tls, name).unwrap();
            assert_eq!(names.of_host(host), Some(origin));
            for other in ["localhost:7516", "sim.example:1", "a@sim.example", "sim.example:x", ""] {
                assert_eq!(names.of_host(other), None, "{other}");
            }
        }
        for name in ["sim.example", "http://sim.example", "ftp://a", "https://a/b", "https://"] {
            assert!(names(false, name).is_err(), "{name}");
        }
    }
}
