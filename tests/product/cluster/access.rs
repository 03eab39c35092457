//! Getting into a cluster, and being told clearly why not.

use std::{
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use wasmfed_test_support::cluster::{Broker, Relay};

use super::{SMALL, alone, end, run, scenarios, start, status};
use crate::command::{Ran, Scratch};

fn look(folder: &Scratch, flags: &str) -> Ran {
    end(start(folder, &format!("cluster status --cluster {flags}")))
}

#[test]
fn a_broker_that_is_missing_mute_or_without_jetstream_is_named() {
    let (folder, plain) = (Scratch::new(), Broker::configured(""));
    look(&folder, &plain.url()).exits(1).says(&["has no JetStream", "--jetstream"]);
    let relay = Relay::to(&plain);
    relay.cut();
    let url = relay.url();
    end(start(&folder, &format!("node --cluster {url}")))
        .exits(1)
        .says(&["no NATS server answers"]);
    end(run(&folder, &format!("--out run --cluster {url}"))).exits(1).says(&["no NATS", &url]);
    assert_eq!(folder.list("."), [""; 0]);

    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    look(&folder, &mute.local_addr().unwrap().to_string())
        .exits(1)
        .says(&["no NATS server answers"]);
    look(&folder, "http://127.0.0.1").refuses(&["not of the form nats://HOST:PORT"]);
    end(start(&folder, "node")).refuses(&["add `--cluster URL`"]);
}

#[test]
fn a_submitter_gives_up_on_a_broker_that_stays_away() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let relay = Relay::to(&broker);
    // It keeps its lease, and does nothing.
    let node = start(&folder, &format!("node --lease 600 --cluster {}", broker.url()));
    node.await_line("has joined");
    node.freeze();
    let flags = format!("--out run --cluster {} --patience 1", relay.url());
    let submitter = run(&folder, &flags);
    submitter.await_line("Running as the job");
    relay.cut();
    end(submitter).exits(1).says(&["has not answered", "wasmfed resume run"]);
}

#[test]
fn passwords_and_tokens_are_checked_and_never_shown_or_stored() {
    let folder = Scratch::new();
    let broker = Broker::with_config("authorization { user: ann, password: 's3cr@t' }");
    let with = |secret: &str| broker.url().replace("//", &format!("//{secret}@"));
    look(&folder, &broker.url()).exits(1).says(&["credentials are missing or wrong"]);
    let wrong = look(&folder, &with("ann:guess")).exits(1).says(&["missing or wrong"]);
    assert!(!wrong.stderr.contains("guess"));

    let flags = format!("--out run --patience 0 --cluster {}", with("ann:s3cr%40t"));
    let ran = end(run(&folder, &flags)).exits(1).says(&["no node"]);
    assert!(!(ran.stderr + &folder.read("run/unfinished/placement.json")).contains("s3cr"));

    // A run folder may be a stranger's, so its URL is told no secret.
    let resume = |flags: &[&str]| {
        let mut command = folder.command();
        command.env("WASMFED_NATS_USER", "ann").env("WASMFED_NATS_PASSWORD", "s3cr@t");
        Ran::from(command.args(["resume", "run", "--patience=0"]).args(flags).output().unwrap())
    };
    resume(&[]).exits(1).says(&["missing or wrong", "add `--cluster URL`"]);
    resume(&["--cluster", &broker.url()]).exits(1).says(&["no node"]);

    let broker = Broker::with_config("authorization { token: sesame }");
    look(&folder, &broker.url().replace("//", "//sesame@")).exits(0);
    look(&folder, &broker.url().replace("//", "//barley@")).exits(1).says(&["missing or wrong"]);
    let creds = format!("{} --nats-creds run/run.json", broker.url());
    look(&folder, &creds).refuses(&["run.json: it is not a NATS credentials file"]);
}

#[test]
fn what_permissions_forbid_is_named() {
    let rules = "{ user: ann, password: x, permissions: { publish: { deny: '$KV.>' } } }";
    let broker = Broker::with_config(&format!("authorization {{ users: [{rules}] }}"));
    let ran = look(&Scratch::new(), &broker.url().replace("//", "//ann:x@"));
    ran.exits(1).says(&["would not", "Permissions Violation"]);
}

/// Writes `NAME-ca.pem`, and `NAME.pem` and `NAME.key`, which that authority has signed.
fn certify(folder: &Scratch, name: &str) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let (key, subject) =
        (KeyPair::generate().unwrap(), CertificateParams::new(["127.0.0.1".into()]));
    folder.write(&format!("{name}-ca.pem"), authority.pem());
    folder
        .write(&format!("{name}.pem"), subject.unwrap().signed_by(&key, &authority).unwrap().pem());
    folder.write(&format!("{name}.key"), key.serialize_pem());
}

#[test]
fn tls_checks_both_sides() {
    let folder = Scratch::new();
    ["server", "client"].into_iter().for_each(|name| certify(&folder, name));
    let [cert, key, ca] = ["server.pem", "server.key", "client-ca.pem"].map(|it| folder.path(it));
    let files = format!("cert_file: {cert:?}, key_file: {key:?}, ca_file: {ca:?}");
    let broker = Broker::with_config(&format!("tls {{ {files}, verify: true, timeout: 60 }}"));
    let url = broker.url().replace("nats:", "tls:");
    let flags =
        |ca, own| format!("{url} --nats-ca {ca}-ca.pem --nats-cert {own}.pem --nats-key {own}.key");

    let trusted = flags("server", "client");
    let _node = start(&folder, &format!("node --cluster {trusted}"));
    let ran = end(run(&folder, &format!("{SMALL} --json --out run --cluster {trusted}")));
    assert_eq!(scenarios(ran), alone(SMALL));

    look(&folder, &flags("client", "client")).exits(1).says(&["TLS", "certificate"]);
    look(&folder, &flags("server", "server")).exits(1).says(&["TLS"]);
    look(&folder, &format!("{url} --nats-ca server-ca.pem")).exits(1).says(&["TLS"]);
    look(&folder, &format!("{url} --nats-ca server.key"))
        .refuses(&["server.key: it is not a cert"]);
    let plain = Broker::start();
    look(&folder, &format!("{} --nats-ca server-ca.pem", plain.url())).exits(1).says(&["TLS"]);
}

/// Writes the lease that a node of another release would.
fn join_as_another_release(broker: &Broker) {
    let lease = r#"{"version":"99.0.0","incarnation":"1","seconds":600,"report":{"new":1}}"#;
    let mut stream = TcpStream::connect(("127.0.0.1", broker.port())).unwrap();
    let publish = format!("PUB $KV.wasmfed-nodes.node.later ack {}\r\n{lease}", lease.len());
    write!(stream, "CONNECT {{}}\r\nSUB ack 1\r\n{publish}\r\n").unwrap();
    assert!(BufReader::new(stream).lines().any(|line| line.unwrap().contains("\"seq\"")));
}

#[test]
fn a_node_of_another_version_is_named() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let url = broker.url();
    let waiting = run(&folder, &format!("--out waiting --cluster {url}"));
    waiting.await_line("Waiting for a node");
    join_as_another_release(&broker);

    let message = ["the node `later` is of wasmfed 99.0.0", env!("CARGO_PKG_VERSION")];
    end(waiting).exits(1).says(&message);
    end(run(&folder, &format!("--out run --cluster {url}"))).exits(1).says(&message);
    end(start(&folder, &format!("node --cluster {url}"))).exits(1).says(&message);
    assert_eq!(status(&url)["nodes"][0]["version"], "99.0.0");
}
