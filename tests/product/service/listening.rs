//! How `serve` starts, where it listens, and which hosts and origins it answers.

use std::sync::Arc;

use ureq::{
    Agent,
    tls::{Certificate, RootCerts, TlsConfig},
};
use wasmfed_identity::{KeyFile, UserKey};

use super::harness::{Client, DATA, Service};
use crate::command::{Scratch, savings};

#[test]
fn the_first_start_says_how_to_sign_in() {
    let mut service = Service::start(&[]);
    let path = format!("{DATA}/keys/admin.key");
    assert!(service.log().contains(&format!("wasmfed login {} --key {path}\n", service.url)));
    let key = UserKey::read(&service.folder.path(&path)).unwrap();
    assert_eq!(service.client(&key).get("/v1/nodes").json()["items"].as_array().unwrap().len(), 1);

    let second = service.folder.wasmfed(["serve", "--listen", "127.0.0.1:0"]);
    second.refuses(&["another service is using", "--data"]);
    let taken = service.folder.wasmfed(["serve", "--data", "b", "--listen", &service.url[7..]]);
    taken.refuses(&["cannot listen on", "--listen"]);
    service.stop();
    service.restart();
    service.client(&key).get("/v1/audit").is(200);
}

#[test]
fn what_cannot_be_served_safely_is_refused() {
    let folder = Scratch::new();
    folder.write("full/notes.txt", "");
    // No machine has the address 192.0.2.1, so nothing could listen there even by mistake.
    for (flags, cause) in [
        ("--listen 192.0.2.1:0", "needs TLS"),
        ("--listen 192.0.2.1:0 --tls-cert c --tls-key k", "--name"),
        ("--listen 127.0.0.1:0 --name sim.example", "not a name"),
        ("--listen 127.0.0.1:0 --tls-cert full/notes.txt --tls-key k", "no certificate"),
        ("--listen 127.0.0.1:0 --data full", "neither empty nor"),
        ("--listen 127.0.0.1:0 --authority full/notes.txt", "not a usable key"),
        ("--listen 127.0.0.1:0 --limit uplod=1", "did you mean `upload`"),
        ("--listen 127.0.0.1:0 --limit upload=0", "no value"),
    ] {
        folder.wasmfed(["serve"].into_iter().chain(flags.split(' '))).refuses(&[cause]);
    }
    assert_eq!([folder.list("."), folder.list("full")], [["full"], ["notes.txt"]]);
}

#[test]
fn other_hosts_and_origins_are_refused() {
    let service = Service::start(&[]);
    let (user, port) = (service.operator(), service.url.rsplit(':').next().unwrap());
    for (method, path) in [("GET", "/"), ("GET", "/v1/session"), ("POST", "/v1/challenges")] {
        let ask = |header| user.send(method, path, &[header], &[]);
        let (rebound, local) = (format!("rebound.example:{port}"), format!("localhost:{port}"));
        for host in [&rebound, "127.0.0.1:1", "127.0.0.1"] {
            ask(("host", host)).refuses(403, "host name");
        }
        for origin in ["https://site.example", "http://127.0.0.1:1", "null"] {
            ask(("origin", origin)).refuses(403, "other origins");
        }
        ask(("host", &local)).is(200);
        let headers = ask(("origin", &service.url)).is(200).headers;
        assert_eq!(headers["cache-control"], "no-store");
        assert!(headers.contains_key("content-security-policy"));
        assert!(!headers.contains_key("access-control-allow-origin"));
    }
    user.get("/v1/nothing").refuses(404, "no such route");
    user.delete("/v1/models").refuses(405, "no such route");
}

#[test]
fn it_speaks_tls_with_a_certificate_however_that_was_saved() {
    let made = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let trusted = Arc::new(vec![Certificate::from_der(made.cert.der()).to_owned()]);
    let tls = TlsConfig::builder().root_certs(RootCerts::Specific(trusted));
    #[expect(deprecated, reason = "it is the one that the service has")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = tls.unversioned_rustls_crypto_provider(provider).build();
    let config = Agent::config_builder().http_status_as_error(false).proxy(None);
    let agent: Agent = config.tls_config(tls).build().into();

    for (_, bytes) in savings(&(made.cert.pem() + &made.signing_key.serialize_pem())) {
        let folder = Scratch::new();
        folder.write("both.pem", bytes);
        let flags = ["--tls-cert", "both.pem", "--tls-key", "both.pem", "--name", "localhost"];
        let service = Service::start_in(folder, &flags);
        assert!(service.url.starts_with("https://localhost:"));
        let client = Client { agent: agent.clone(), ..service.stranger() };
        client.sign_in(&service.key("acme", "user", &[])).is(200);
        let unnamed = service.url.replace("https://localhost", "127.0.0.1");
        client.send("GET", "/v1/service", &[("host", &unnamed)], &[]).refuses(403, "host name");
        assert!(agent.get(format!("http://{unnamed}/v1/service")).call().is_err());
    }
}
