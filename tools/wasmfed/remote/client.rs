//! Asks the service's routes, and signs in again when the token has lapsed.

use std::{fmt, io::Read, thread, time::Duration};

use anyhow::{Context, Result, anyhow};
use serde::{Serialize, de::DeserializeOwned};
use ureq::{
    Agent, AsSendBody, Body,
    http::{Method, Request, Response, StatusCode, header},
};
use wasmfed_centre::api::{self, Page, Problem, SignIn, Submission, Token};
use wasmfed_identity::{Challenge, KeyFile, UserKey};
use wasmfed_store::Diagnostic;

use super::{
    address::{Origin, escaped},
    session::Session,
};
use crate::keys::mistake;

const MOST_JSON_BYTES: u64 = 1 << 30;
/// A larger body is sent only once the service has agreed, or its refusal would be lost with the
/// connection.
const MOST_UNANNOUNCED_BYTES: usize = 16 << 10;
const MOST_RETRIES: usize = 5;
const LONGEST_RETRY_SECONDS: u64 = 10;

pub struct Client {
    agent: Agent,
    session: Session,
    /// The path of the manifest that is being submitted.
    pub manifest: Option<String>,
}

/// A request's body, and its type.
#[derive(Clone, Copy)]
pub enum Payload<'a> {
    None,
    Json(&'a [u8]),
    File(&'a [u8]),
}

/// No answer came. The service may be starting again.
#[derive(Debug)]
pub struct Unreachable(String);

impl Client {
    /// The client of the last `wasmfed login`.
    pub fn signed_in() -> Result<Self> {
        Self::new(Session::load()?)
    }

    pub fn new(session: Session) -> Result<Self> {
        let agent = session.service.agent(session.ca.as_deref())?;
        Ok(Self { agent, session, manifest: None })
    }

    pub fn service(&self) -> &Origin {
        &self.session.service
    }

    /// Signs in, for later commands too.
    pub fn sign_in(&mut self) -> Result<api::Session> {
        let signed = self.get_token()?;
        self.session.save().map(|()| signed)
    }

    /// During a long wait the user may have signed out, or in as another. That must stand.
    fn renew(&mut self) -> Result<()> {
        let is_latest = Session::load().is_ok_and(|stored| stored.token == self.session.token);
        if is_latest { self.sign_in() } else { self.get_token() }.map(drop)
    }

    fn get_token(&mut self) -> Result<api::Session> {
        let key = UserKey::read(&self.session.key).map_err(mistake)?;
        let challenge = self.exchange(&Method::POST, "challenges", Payload::None, None)?;
        let challenge: Challenge = self.parse(self.accept(challenge)?)?;
        let proof = key.sign(&challenge, &self.service().to_string()).map_err(|error| {
            mistake(error).help("nothing was signed, as the answer could be used elsewhere")
        })?;
        let proof = serde_json::to_vec(&SignIn::Proof(proof))?;
        let token = self.exchange(&Method::POST, "tokens", Payload::Json(&proof), None)?;
        let token = self.accept(token).map_err(|mut error| {
            if let Some(Diagnostic { message, .. }) = error.downcast_mut() {
                *message = format!("cannot sign in with {}: {message}", self.session.key.display());
            }
            error
        })?;
        let Token { token, session } = self.parse(token)?;
        self.session.token = token;
        Ok(session)
    }

    /// Ends the token. One that has lapsed is not replaced for that.
    pub fn sign_out(self) -> Result<()> {
        Session::remove()?;
        let token = Some(&*self.session.token);
        match self.exchange(&Method::DELETE, "session", Payload::None, token)? {
            response if response.status() == StatusCode::UNAUTHORIZED => Ok(()),
            response => self.accept(response).map(drop),
        }
    }

    pub fn get<T: DeserializeOwned>(&mut self, path: &str) -> Result<T> {
        self.ask(Method::GET, path, Payload::None)
    }

    /// None if it does not exist, or the user may not see it.
    pub fn find<T: DeserializeOwned>(&mut self, path: &str) -> Result<Option<T>> {
        match self.authorized(&Method::GET, path, Payload::None)? {
            response if response.status() == StatusCode::NOT_FOUND => Ok(None),
            response => self.parse(self.accept(response)?).map(Some),
        }
    }

    /// The first `most` items of a list, and whether it has more.
    pub fn list<T: DeserializeOwned>(&mut self, path: &str, most: usize) -> Result<(Vec<T>, bool)> {
        let (mut items, mut after) = (Vec::new(), String::new());
        loop {
            let limit = most.saturating_sub(items.len()).clamp(1, 200);
            let page: Page<T> = self.get(&format!("{path}?limit={limit}{after}"))?;
            let is_last = page.items.is_empty();
            items.extend(page.items);
            match page.next {
                Some(next) if items.len() < most && !is_last => {
                    after = format!("&after={}", escaped(&next));
                }
                next => return Ok((items, next.is_some())),
            }
        }
    }

    pub fn post<T: DeserializeOwned>(&mut self, path: &str, body: &impl Serialize) -> Result<T> {
        self.ask(Method::POST, path, Payload::Json(&serde_json::to_vec(body)?))
    }

    /// Sends JSON to a route whose answer is of no interest.
    pub fn tell(&mut self, method: Method, path: &str, body: &impl Serialize) -> Result<()> {
        self.send(method, path, Payload::Json(&serde_json::to_vec(body)?)).map(drop)
    }

    pub fn ask<T: DeserializeOwned>(&mut self, by: Method, path: &str, body: Payload) -> Result<T> {
        let answer = self.send(by, path, body)?;
        self.parse(answer)
    }

    /// The body of the answer of a route below `/v1`, unless it is a refusal.
    pub fn send(&mut self, method: Method, path: &str, body: Payload) -> Result<Body> {
        let response = self.authorized(&method, path, body)?;
        self.accept(response)
    }

    /// An error of the service's, with the user's own name for the manifest that it points at.
    pub fn localized(&self, error: &str) -> String {
        match self.manifest.as_ref().zip(error.strip_prefix(Submission::FILE)) {
            Some((path, rest)) if rest.starts_with(':') => format!("{path}{rest}"),
            _ => error.to_owned(),
        }
    }

    fn authorized(&mut self, method: &Method, path: &str, body: Payload) -> Result<Response<Body>> {
        let response = self.exchange(method, path, body, Some(&self.session.token))?;
        if response.status() != StatusCode::UNAUTHORIZED {
            return Ok(response);
        }
        self.renew()?;
        self.exchange(method, path, body, Some(&self.session.token))
    }

    fn exchange(
        &self,
        method: &Method,
        path: &str,
        body: Payload,
        token: Option<&str>,
    ) -> Result<Response<Body>> {
        let service = self.service();
        let mut request = Request::builder().method(method).uri(format!("{service}/v1/{path}"));
        if let Some(token) = token {
            request = request.header(header::AUTHORIZATION, format!("Bearer {token}"));
        }
        let (kind, bytes) = match body {
            Payload::Json(bytes) => ("application/json", bytes),
            Payload::None if method != Method::POST => {
                return self.run(&request.body(())?);
            }
            Payload::None => ("application/octet-stream", &[][..]),
            Payload::File(bytes) => ("application/octet-stream", bytes),
        };
        if bytes.len() > MOST_UNANNOUNCED_BYTES {
            request = request.header(header::EXPECT, "100-continue");
        }
        self.run(&request.header(header::CONTENT_TYPE, kind).body(bytes)?)
    }

    /// Asks again for as long as the service says to wait a little.
    fn run(&self, request: &Request<impl AsSendBody + Clone>) -> Result<Response<Body>> {
        let once = || self.agent.run(request.clone()).map_err(|error| self.failure(&error));
        for _ in 0..MOST_RETRIES {
            let response = once()?;
            match patience(&response) {
                Some(wait) => thread::sleep(wait),
                None => return Ok(response),
            }
        }
        once()
    }

    fn failure(&self, error: &ureq::Error) -> anyhow::Error {
        let cause = match error {
            ureq::Error::Io(error) => error.to_string(),
            other => other.to_string(),
        };
        let message = format!("cannot reach {}: {cause}", self.service());
        if cause.contains("UnknownIssuer") {
            let help =
                "if an authority of your own signed its certificate, sign in with `--ca FILE`";
            return Diagnostic::new(message).help(help).into();
        }
        if cause.contains("InvalidContentType") {
            let help = match self.service().without_tls() {
                Some(plain) => format!("it answers without TLS: try {plain}"),
                None => "it answers without TLS: check the port".to_owned(),
            };
            return Diagnostic::new(message).help(help).into();
        }
        Unreachable(message).into()
    }

    /// A refusal is bad input. The service's own failure is not.
    fn accept(&self, response: Response<Body>) -> Result<Body> {
        let (status, mut body) = (response.status(), response.into_body());
        if status.is_success() {
            return Ok(body);
        }
        let Ok(Problem { error, help, at }) = body.read_json() else {
            return Err(anyhow!(
                "{} answered {status}, as no wasmfed service does",
                self.service()
            ));
        };
        let message = at.map_or(error.clone(), |at| format!("{at}: {error}"));
        let mut refusal = Diagnostic::new(self.localized(&message));
        refusal.help = help;
        let is_mistake = status.is_client_error() && status != StatusCode::TOO_MANY_REQUESTS;
        Err(if is_mistake { refusal.into() } else { anyhow!("{refusal}") })
    }

    fn parse<T: DeserializeOwned>(&self, body: Body) -> Result<T> {
        let mut bytes = Vec::new();
        let read = body.into_reader().take(MOST_JSON_BYTES).read_to_end(&mut bytes);
        read.map_err(|error| self.failure(&error.into()))?;
        let strange = || format!("{} did not answer as a wasmfed service does", self.service());
        serde_json::from_slice(&bytes).with_context(strange)
    }
}

/// How long to wait before asking again, if the request was only one too many.
fn patience(response: &Response<Body>) -> Option<Duration> {
    let seconds = response.headers().get(header::RETRY_AFTER)?.to_str().ok()?.parse().ok()?;
    let is_brief = seconds <= LONGEST_RETRY_SECONDS;
    (response.status() == StatusCode::TOO_MANY_REQUESTS && is_brief)
        .then(|| Duration::from_secs(seconds))
}

impl fmt::Display for Unreachable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unreachable {}
