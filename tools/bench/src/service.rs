//! A `wasmfed serve` of the benchmark's own, on loopback, and clients of it.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{self, Child, Stdio},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ureq::{Agent, http::Request};
use wasmfed_identity::{Challenge, KeyFile, UserKey};

use crate::wasmfed::Wasmfed;

/// One user stands for all clients, and so must not be held to one user's rates and quotas.
const LIFTED: [&str; 4] = ["requests", "sign-ins", "federations", "active"];

pub struct Service {
    process: Child,
    folder: PathBuf,
    url: String,
}

/// A user who has signed in, on a connection of their own.
pub struct Client {
    agent: Agent,
    url: String,
    key: UserKey,
    token: String,
}

impl Service {
    pub fn start(wasmfed: &Wasmfed, name: &str) -> Result<Self> {
        let folder = PathBuf::from(format!("target/bench/{name}-{}", process::id()));
        let mut command = wasmfed.command("serve");
        command.args(["--listen", "127.0.0.1:0", "--data"]).arg(&folder);
        command.args(LIFTED.map(|limit| format!("--limit={limit}=1000000")));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let output = process.stdout.take().context("no pipe")?;
        let mut service = Self { process, folder, url: String::new() };
        let url = BufReader::new(output).lines().next();
        service.url = url.with_context(|| format!("{command:?} did not start"))??;
        Ok(service)
    }

    pub fn client(&self) -> Result<Client> {
        let patience = Some(Duration::from_secs(60));
        let config = Agent::config_builder().proxy(None).timeout_global(patience);
        let agent = config.http_status_as_error(false).build().into();
        let key = UserKey::read(&self.folder.join("keys/admin.key"))?;
        let mut client = Client { agent, url: self.url.clone(), key, token: String::new() };
        client.token = client.sign_in()?;
        Ok(client)
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
        let _ = fs::remove_dir_all(&self.folder);
    }
}

impl Client {
    /// Asks for a challenge, signs it, and trades that for a token.
    pub fn sign_in(&self) -> Result<String> {
        let asked = self.call("POST", "challenges", &[])?;
        let text = |key: &str| asked[key].as_str().unwrap_or_default().to_owned();
        let challenge = Challenge { service: text("service"), nonce: text("nonce") };
        let proof = self.key.sign(&challenge, &self.url)?;
        let answer = self.post("tokens", &json!({ "proof": proof }))?;
        Ok(answer["token"].as_str().context("no token")?.to_owned())
    }

    pub fn get(&self, path: &str) -> Result<Value> {
        self.call("GET", path, &[])
    }

    pub fn post(&self, path: &str, body: &Value) -> Result<Value> {
        self.call("POST", path, &serde_json::to_vec(body)?)
    }

    /// Any answer but a success is an error.
    pub fn call(&self, method: &str, path: &str, body: &[u8]) -> Result<Value> {
        let request = Request::builder().method(method).uri(format!("{}/v1/{path}", self.url));
        let request = request.header("authorization", format!("Bearer {}", self.token));
        let mut answer =
            self.agent.run(request.header("content-type", "application/json").body(body)?)?;
        let (status, text) = (answer.status(), answer.body_mut().read_to_string()?);
        ensure!(status.is_success(), "{method} {path}: {status}: {text}");
        Ok(serde_json::from_str(&text)?)
    }
}
