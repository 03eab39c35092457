//! A real `wasmfed serve` on a free port of loopback, and its users.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use ureq::{Agent, http::Request};
use wasmfed_centre::now;
use wasmfed_identity::{Challenge, KeyFile, RootKey, UserKey};

use crate::command::Scratch;

/// The service's folder, within the test's.
pub const DATA: &str = "wasmfed-service";
/// Other tests keep this machine busy, and a test's client is faster than any user.
const UNHINDERED: [[&str; 2]; 5] = [
    ["--most-cpu", "off"],
    ["--most-memory", "off"],
    ["--most-network", "off"],
    ["--limit", "sign-ins=1000"],
    ["--limit", "requests=100000"],
];

pub struct Service {
    pub url: String,
    /// Where it was started.
    pub folder: Scratch,
    flags: Vec<String>,
    process: Child,
}

impl Service {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_in(Scratch::new(), flags)
    }

    pub fn start_in(folder: Scratch, flags: &[&str]) -> Self {
        let is_replaced = |flag| flag != "--limit" && flags.contains(&flag);
        let usual = UNHINDERED.iter().filter(|[flag, _]| !is_replaced(*flag)).flatten();
        let flags = Vec::from_iter(usual.chain(flags).map(|&flag| flag.to_owned()));
        let (process, url) = spawn(&folder, &flags);
        Self { url, folder, flags, process }
    }

    /// What it has written to standard error since it last started.
    pub fn log(&self) -> String {
        self.folder.read("serve.log")
    }

    /// The ids of its worker processes.
    #[cfg(target_os = "linux")]
    pub fn workers(&self) -> Vec<String> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.id())).unwrap();
        let children = threads.flatten().map(|thread| thread.path().join("children"));
        let children: String = children.flat_map(std::fs::read_to_string).collect();
        children.split_whitespace().map(str::to_owned).collect()
    }

    /// As `kill -9` does.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
        self.process.wait().unwrap();
    }

    /// As Ctrl-C does.
    pub fn stop(&mut self) {
        let id = self.process.id().to_string();
        assert!(Command::new("sh").args(["-c", "kill -INT $0", &id]).status().unwrap().success());
        assert!(self.process.wait().unwrap().success(), "{}", self.log());
    }

    /// Kills it if it still runs, and starts it again, on another port.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.url) = spawn(&self.folder, &self.flags);
    }

    /// The root that its first start has made.
    pub fn root(&self) -> RootKey {
        RootKey::read(&self.folder.path(DATA).join("keys/root.key")).unwrap()
    }

    pub fn key(&self, domain: &str, user: &str, roles: &[&str]) -> UserKey {
        self.root().issue(domain, 1).unwrap().issue(user, roles, now() + 86_400).unwrap()
    }

    /// A client with no token.
    pub fn stranger(&self) -> Client {
        let config = Agent::config_builder().http_status_as_error(false).proxy(None);
        // The service closes idle connections, perhaps just as one is taken up again.
        let agent = config.max_idle_connections(0).build().into();
        Client { url: self.url.clone(), token: None, agent }
    }

    /// A client that has signed in.
    #[track_caller]
    pub fn client(&self, key: &UserKey) -> Client {
        self.with_token(self.stranger().sign_in(key).is(200).json()["token"].as_str().unwrap())
    }

    #[track_caller]
    pub fn user(&self, domain: &str, user: &str, roles: &[&str]) -> Client {
        self.client(&self.key(domain, user, roles))
    }

    #[track_caller]
    pub fn operator(&self) -> Client {
        self.user("local", "admin", &["admin"])
    }

    pub fn with_token(&self, token: &str) -> Client {
        Client { token: Some(token.to_owned()), ..self.stranger() }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            eprintln!("The service said:\n{}", self.log());
        }
    }
}

fn spawn(folder: &Scratch, flags: &[String]) -> (Child, String) {
    let mut command = folder.command();
    command.args(["serve", "--listen", "127.0.0.1:0"]).args(flags).stdout(Stdio::piped());
    let log = File::create(folder.path("serve.log")).unwrap();
    let mut process = command.stderr(log).spawn().unwrap();
    let url = BufReader::new(process.stdout.take().unwrap()).lines().next();
    let url = url.unwrap_or_else(|| panic!("it did not start:\n{}", folder.read("serve.log")));
    (process, url.unwrap())
}

#[derive(Clone)]
pub struct Client {
    pub url: String,
    pub token: Option<String>,
    pub agent: Agent,
}

impl Client {
    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        let bearer = self.token.as_ref().map(|token| format!("Bearer {token}"));
        let bearer = bearer.as_deref().map(|value| ("authorization", value));
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let headers = headers.iter().copied().chain(bearer);
        let request = headers.fold(request, |request, (name, value)| request.header(name, value));
        let response = match method {
            "GET" | "DELETE" => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = response.unwrap().into_parts();
        let body = body.with_config().read_to_vec().unwrap();
        Answer { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, &[], &[])
    }

    pub fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, &[], &[])
    }

    pub fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, &[], body.to_string().as_bytes())
    }

    pub fn put(&self, path: &str, body: Value) -> Answer {
        self.send("PUT", path, &[], body.to_string().as_bytes())
    }

    #[track_caller]
    pub fn challenge(&self) -> Challenge {
        serde_json::from_value(self.post("/v1/challenges", Value::Null).is(200).json()).unwrap()
    }

    #[track_caller]
    pub fn sign_in(&self, key: &UserKey) -> Answer {
        let proof = key.sign(&self.challenge(), &self.url).unwrap();
        self.post("/v1/tokens", json!({ "proof": proof }))
    }

    /// Publishes `DOMAIN/NAME@VERSION`.
    pub fn publish(&self, reference: &str, bytes: &[u8]) -> Answer {
        self.send("PUT", &version(reference), &[], bytes)
    }

    /// Changes a permission for the model or the federation at `path`.
    #[track_caller]
    pub fn grant(&self, path: &str, role: &str, permission: Option<&str>) {
        let changes = json!({ role: permission }).to_string();
        self.send("PATCH", &format!("{path}/grants"), &[], changes.as_bytes()).is(200);
    }

    /// Registers a federation, and returns its path.
    #[track_caller]
    pub fn register(&self, submission: Value) -> String {
        self.post("/v1/federations", submission).created()
    }

    /// Starts, pauses or cancels the federation at `path`.
    pub fn order(&self, path: &str, order: &str) -> Answer {
        self.send("POST", &format!("{path}/{order}"), &[], &[])
    }

    /// Waits until the details of the federation at `path` are as wanted.
    #[track_caller]
    pub fn wait(&self, path: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(|| {
            let details = self.get(path).is(200).json();
            let is_over = details["state"] == "failed" || details["state"] == "finished";
            assert!(is_wanted(&details) || !is_over, "{details:#}");
            is_wanted(&details).then_some(details)
        })
    }

    /// Waits until the federation at `path` has finished, and returns its scenarios' digests.
    #[track_caller]
    pub fn digests(&self, path: &str) -> Value {
        self.wait(path, |details| details["state"] == "finished");
        self.get(&format!("{path}/results")).is(200).each("scenarios", "digest")
    }
}

/// The path of `DOMAIN/NAME@VERSION`.
pub fn version(reference: &str) -> String {
    format!("/v1/models/{}", reference.replace('@', "/versions/"))
}

/// Tries until something is there.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(300), "it never came about");
        thread::sleep(Duration::from_millis(50));
    }
}

pub struct Answer {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    /// Asserts that it is a refusal that has this piece of text.
    #[track_caller]
    pub fn refuses(self, status: u16, piece: &str) -> Self {
        assert!(self.text().contains(piece), "no {piece:?} in {}", self.text());
        assert!(self.json()["error"].is_string());
        self.is(status)
    }

    /// The path of the federation that it has made.
    #[track_caller]
    pub fn created(self) -> String {
        format!("/v1/federations/{}", self.is(201).json()["id"])
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The value of `key` in each item of a list.
    #[track_caller]
    pub fn each(&self, list: &str, key: &str) -> Value {
        self.json()[list].as_array().unwrap().iter().map(|item| item[key].clone()).collect()
    }
}
