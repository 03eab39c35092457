//! Runs that are steered from the live page, or paced.
#![cfg(unix)]

mod access;
mod interventions;
mod pacing;
mod page;
mod transport;

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Child, ChildStderr, Command, Stdio},
};

use serde_json::{Value, json};

use crate::command::{Ran, Scratch, built_project};

/// The words of a command line, in which `CHAIN` is the supply chain, cut short.
fn words(line: &str) -> Vec<String> {
    let chain =
        || [built_project("guests/supply-chain").display().to_string(), "--until=130".into()];
    let expand =
        |word: &str| if word == "CHAIN" { chain().to_vec() } else { vec![word.to_owned()] };
    line.split_whitespace().flat_map(expand).collect()
}

/// The JSON of a command that succeeds.
#[track_caller]
fn results(folder: &Scratch, line: &str) -> Value {
    folder.wasmfed(words(&format!("{line} --json"))).exits(0).json()
}

/// A command with `--ui`, which does not outlive its test.
struct Live {
    child: Option<Child>,
    stderr: BufReader<ChildStderr>,
    /// As `127.0.0.1:PORT`.
    host: String,
    token: String,
}

/// An answer of the server.
struct Answer {
    status: u16,
    head: String,
    body: String,
}

impl Live {
    #[track_caller]
    fn start(folder: &Scratch, line: &str) -> Self {
        let mut command = folder.command();
        command.args(words(line)).arg("--ui").stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (mut stderr, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while !said.contains("http://") {
            assert!(stderr.read_line(&mut said).unwrap() > 0, "no address in:\n{said}");
        }
        let mut parts = said.split_once("http://").unwrap().1.split('/').map(str::to_owned);
        let (host, token) = (parts.next().unwrap(), parts.next().unwrap());
        Self { child: Some(child), stderr, host, token }
    }

    fn url(&self) -> String {
        format!("http://{}/{}/", self.host, self.token)
    }

    /// Sends this server a request with just these headers, besides those about its body.
    fn send(&self, request: &str, headers: &[&str], body: &str) -> Answer {
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        let text = format!(
            "{request} HTTP/1.1\r\n{headers}Connection: close\r\n\
             Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(text.as_bytes()).unwrap();
        // A server that refuses a body may hang up before it has read all of that.
        let _ = stream.read_to_string(&mut answer);
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    /// Sends a request as the page does.
    fn request(&self, method: &str, path: &str, body: &str) -> Answer {
        let (host, origin) =
            (format!("Host: {}", self.host), format!("Origin: http://{}", self.host));
        self.send(&format!("{method} /{}/{path}", self.token), &[&host, &origin], body)
    }

    #[track_caller]
    fn ask(&self, method: &str, path: &str, body: &str) -> Value {
        let answer = self.request(method, path, body);
        assert_eq!(answer.status, 200, "{}", answer.body);
        serde_json::from_str(&answer.body).unwrap()
    }

    /// Gives a command that must be carried out.
    #[track_caller]
    fn obeys(&self, command: Value) {
        let reply = self.ask("POST", "command", &command.to_string());
        assert!(reply["done"].is_string(), "{reply}");
    }

    /// Gives a command that must be refused with these words.
    #[track_caller]
    fn refuses(&self, command: Value, words: &str) -> Value {
        let reply = self.ask("POST", "command", &command.to_string())["refused"].take();
        assert!(format!("{} {}", reply["message"], reply["help"]).contains(words), "{reply}");
        reply
    }

    /// Waits for a bulletin that passes a test.
    fn bulletin(&self, test: impl Fn(&Value) -> bool) -> Value {
        let mut number = 0;
        loop {
            let bulletin = self.ask("GET", &format!("bulletin?after={number}"), "");
            if test(&bulletin) {
                return bulletin;
            }
            assert_ne!(bulletin["number"], number, "the run stays at {bulletin}");
            number = bulletin["number"].as_u64().unwrap();
        }
    }

    fn pauses_at(&self, time: f64) -> Value {
        self.bulletin(|it| it["isPaused"] == true && it["time"] == time)
    }

    #[track_caller]
    fn run_until(&self, time: f64) {
        self.obeys(json!({ "until": time.to_string() }));
        self.pauses_at(time);
    }

    /// What the page shows of the first scenario with these choices.
    fn look(&self, choices: Value) -> Value {
        let interest = json!({ "choices": choices, "scenarios": "", "objects": "" });
        self.ask("POST", "look", &interest.to_string())
    }

    /// Runs to the end, and follows that as the page does.
    fn finish(self) -> Ran {
        self.obeys(json!("run"));
        self.follow_to_end().1
    }

    /// How the page is told that the run has ended, and what the command did.
    fn follow_to_end(self) -> (Value, Ran) {
        let kind = self.bulletin(|it| !it["ending"].is_null())["ending"]["kind"].take();
        self.ask("GET", "farewell", "");
        (kind, self.end())
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.as_ref().unwrap().id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn end(mut self) -> Ran {
        let mut ran = Ran::from(self.child.take().unwrap().wait_with_output().unwrap());
        self.stderr.read_to_string(&mut ran.stderr).unwrap();
        ran
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.take().map(|mut child| child.kill().and_then(|()| child.wait()));
    }
}

fn fork(scenarios: Value, changes: &[(&str, &str)]) -> Value {
    let changes =
        changes.iter().map(|(name, values)| json!({ "parameter": name, "values": values }));
    let changes = Value::from_iter(changes);
    json!({ "intervene": { "kind": "fork", "scenarios": scenarios, "changes": changes, "unchanged": true } })
}

fn trigger(text: &str) -> Value {
    json!({ "intervene": { "kind": "trigger", "scenarios": {}, "text": text } })
}

fn prune(scenarios: Value) -> Value {
    json!({ "intervene": { "kind": "prune", "scenarios": scenarios } })
}

/// The value of `key` in each of a list of objects.
fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}
