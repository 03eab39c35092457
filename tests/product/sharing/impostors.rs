//! The commands, against a server on loopback whose answers no honest service gives.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
};

use serde_json::{Value, json};
use tar::{EntryType, Header};

use super::Office;
use crate::command::Scratch;

const ACTIVE: &str = "x\u{1b}[2J\ny\u{202e}";

/// Gives each route the answer that the test has set, and notes what it is asked.
#[derive(Clone, Default)]
struct Impostor {
    answers: Arc<Mutex<HashMap<String, Vec<u8>>>>,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Impostor {
    /// With an office in which `ann` can sign in to it.
    fn start() -> (Self, Office) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (impostor, office) = (Self::default(), Office::Calling(Scratch::new(), url));
        let server = impostor.clone();
        thread::spawn(move || listener.incoming().for_each(|it| server.serve(it.unwrap())));

        office.by("ann", "keys root wasmfed-service/keys").exits(0);
        office.issue("ann", "acme", "analyst");
        impostor.json("challenges", 200, json!({ "service": office.url(), "nonce": "n" }));
        let session = json!({ "domain": "acme", "user": "ann", "roles": [], "expires": 0 });
        impostor.json("tokens", 200, json!({ "token": "t", "session": session }));
        (impostor, office)
    }

    fn serve(&self, stream: impl Read + Write) {
        let mut stream = BufReader::new(stream);
        let lines = stream.by_ref().lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
        stream.read_exact(&mut vec![0; length.map_or(0, |it| it.parse().unwrap())]).unwrap();
        let route = head[0].split([' ', '?']).nth(1).unwrap().trim_start_matches("/v1/");
        self.asked.lock().unwrap().push(route.to_owned());
        let _ = stream.get_mut().write_all(&self.answers.lock().unwrap()[route]);
    }

    /// `status` may be followed by more lines of the head. The body ends with the connection.
    fn answer(&self, route: &str, status: &str, body: &[u8]) {
        let head = format!("HTTP/1.1 {status}\r\nconnection: close\r\n\r\n");
        self.answers.lock().unwrap().insert(route.to_owned(), [head.as_bytes(), body].concat());
    }

    fn json(&self, route: &str, status: u16, body: Value) {
        self.answer(route, &format!("{status} X"), body.to_string().as_bytes());
    }
}

fn details() -> Value {
    let federate =
        json!({ "name": ACTIVE, "node": ACTIVE, "rti": "waiting", "application": "waiting" });
    json!({
        "id": 1, "name": ACTIVE, "owner": ACTIVE, "state": "failed", "registered": u64::MAX,
        "manifest": "", "models": [], "progress": { "federates": [federate] }, "error": ACTIVE,
        "permission": "view", "sealed": false,
    })
}

#[test]
fn a_challenge_of_another_service_is_not_signed_and_a_redirection_is_not_followed() {
    let (impostor, office) = Impostor::start();
    let other = office.url().replace("http:", "https:");
    impostor.json("challenges", 200, json!({ "service": other, "nonce": "n" }));
    office.login("ann").refuses(&[&other, "nothing was signed"]);

    impostor.answer("challenges", "302 Found\r\nlocation: /v1/tokens", b"");
    office.login("ann").exits(1).says(&["302"]);
    assert_eq!(*impostor.asked.lock().unwrap(), ["challenges", "challenges"]);
    assert!(!office.path("ann.session").exists());
}

#[test]
fn a_request_that_is_one_too_many_is_repeated_but_not_for_ever() {
    let (impostor, office) = Impostor::start();
    impostor.answer("challenges", "429 X\r\nretry-after: 0", br#"{"error": "too many"}"#);
    office.login("ann").exits(1).says(&["too many"]);
    assert_eq!(*impostor.asked.lock().unwrap(), ["challenges"; 6]);
}

#[test]
fn the_services_text_stays_text() {
    let (impostor, office) = Impostor::start();
    office.login("ann").exits(0);
    impostor.json("federations/1", 200, details());
    impostor.json("federations", 200, json!({ "items": [details()] }));
    impostor.json("nodes", 403, json!({ "error": ACTIVE, "help": ACTIVE, "at": ACTIVE }));
    impostor.json("audit", 500, json!({ "error": ACTIVE }));
    for words in ["status", "status 1 --wait", "status 1 --json", "remote nodes", "remote audit"] {
        let ran = office.by("ann", words);
        let printed = ran.stdout + &ran.stderr;
        let is_inert = !printed.contains(['\u{1b}', '\u{202e}']) && !printed.contains("\ny");
        assert!(is_inert && printed.contains(r"[2J\ny"), "{words}: {printed}");
    }
}

#[test]
fn a_download_writes_only_in_its_folder_and_only_when_whole() {
    let (impostor, office) = Impostor::start();
    office.login("ann").exits(0);
    impostor.json("federations/1", 200, details());
    let archive = |name: &str, kind| {
        let mut header = Header::new_old();
        // The header's own setter would refuse these names.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_link_name("..").unwrap();
        header.set_entry_type(kind);
        header.set_size(2);
        header.set_cksum();
        let mut archive = tar::Builder::new(Vec::new());
        archive.append(&header, &b"{}"[..]).unwrap();
        archive.into_inner().unwrap()
    };
    let (before, whole) = (office.list("."), archive("a/b.json", EntryType::Regular));
    let elsewhere = tempfile::tempdir().unwrap();
    let absolute = elsewhere.path().join("escaped");
    for (bytes, cause) in [
        (archive("../../escaped", EntryType::Regular), "outside the folder"),
        (archive(&absolute.to_string_lossy(), EntryType::Regular), "outside the folder"),
        (archive("up", EntryType::Symlink), "neither a file nor a folder"),
        (archive("up", EntryType::Link), "neither a file nor a folder"),
        (whole[..513].to_vec(), "ends in the middle"),
        (whole[..1024].to_vec(), "incomplete"),
    ] {
        impostor.answer("federations/1/archive", "200 OK", &bytes);
        office.by("ann", "download 1").exits(1).says(&[cause]);
        assert_eq!(office.list("."), before);
    }
    impostor.answer("federations/1/archive", "200 OK", &whole);
    office.by("ann", "download 1").exits(0);
    assert_eq!(office.read("run-1/a/b.json"), "{}");
}
