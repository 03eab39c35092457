//! Lets in only the page whose address was printed.
//!
//! The token keeps out other users and programs. It is the first part of every path, since a
//! cookie would also go to other ports. `Host` keeps out a site whose name was pointed at this
//! machine, and `Origin` one that has learnt the token.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::{Method, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use wasmfed_centre::browsers::{secure, single};

const HOST_NAMES: [&str; 2] = ["127.0.0.1", "localhost"];

pub struct Guard {
    /// Hashes are compared in constant time.
    token: blake3::Hash,
    port: u16,
}

impl Guard {
    /// A guard, and the token that it wants: 128 random bits.
    pub fn new(port: u16) -> Result<(Self, String), getrandom::Error> {
        let token = format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?);
        Ok((Self { token: blake3::hash(token.as_bytes()), port }, token))
    }

    fn check(&self, request: &Request) -> Result<(), &'static str> {
        let (headers, port) = (request.headers(), self.port);
        let is_ours = |host: &&str| {
            let (name, given) = host.split_once(':').unwrap_or((host, "80"));
            HOST_NAMES.contains(&name) && given == port.to_string()
        };
        let host = single(headers, header::HOST).filter(is_ours);
        let host = host.ok_or("this server does not answer to that host name")?;
        // Browsers name the origin of every request that can change something.
        if (headers.contains_key(header::ORIGIN) || request.method() != Method::GET)
            && single(headers, header::ORIGIN) != Some(&format!("http://{host}"))
        {
            return Err("this server does not answer to other origins");
        }
        let token = request.uri().path().split('/').nth(1).unwrap_or_default();
        match blake3::hash(token.as_bytes()) == self.token {
            true => Ok(()),
            false => Err("open the whole address that wasmfed has printed"),
        }
    }
}

/// The middleware through which every request and every answer pass.
pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(&request) {
        Ok(()) => next.run(request).await,
        Err(cause) => (StatusCode::FORBIDDEN, format!("Refused: {cause}.\n")).into_response(),
    };
    secure(response.headers_mut());
    response
}
