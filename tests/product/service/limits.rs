//! Quotas, and the limits on bodies, rates, connections and slow clients.

use std::{
    io::{Read, Write},
    net::TcpStream,
    time::Duration,
};

use serde_json::{Value, json};

use super::{
    harness::{Client, DATA, Service, eventually},
    walk,
};

fn connect(client: &Client) -> TcpStream {
    let stream = TcpStream::connect(client.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
    stream
}

/// Sends a request's head, with one more header, and the start of its body.
fn begin(client: &Client, route: &str, header: &str, body: &str) -> TcpStream {
    let (host, token) = (&client.url["http://".len()..], client.token.as_deref().unwrap_or("none"));
    let head = format!("{route} HTTP/1.1\r\nhost: {host}\r\nauthorization: Bearer {token}\r\n");
    let mut stream = connect(client);
    // One that is refused may be closed already.
    let _ =
        stream.write_all(format!("{head}connection: close\r\n{header}\r\n\r\n{body}").as_bytes());
    stream
}

/// All that comes until the service closes the connection.
fn rest(mut stream: TcpStream) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = stream.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[track_caller]
fn assert_status(stream: TcpStream, status: u16) {
    let answer = rest(stream);
    assert!(answer.starts_with(&format!("HTTP/1.1 {status} ")), "{answer}");
}

/// The service would wait a day for these bodies, so an answer shows that it has not waited.
#[test]
fn too_large_a_body_is_refused_before_it_is_sent() {
    let service = Service::start(&["--limit", "patience=86400", "--limit", "buffered=1MiB"]);
    let (owner, nobody) = (walk::publish(&service), service.user("acme", "n", &[]));
    let (upload, body) = (128 << 20, 64 << 10);
    for (client, route, length, status) in [
        (&owner, "PUT /v1/models/acme/a/versions/1", upload + 1, 413),
        (&owner, "POST /v1/federations", upload + 1, 413),
        (&owner, "POST /v1/federations/1/fork", body + 1, 413),
        (&service.stranger(), "POST /v1/tokens", body + 1, 413),
        (&service.stranger(), "POST /v1/federations", upload, 401),
        (&nobody, "POST /v1/federations", upload, 403),
        (&nobody, "PUT /v1/models/acme/a/versions/1", upload, 403),
    ] {
        assert_status(begin(client, route, &format!("content-length: {length}"), ""), status);
    }
    let chunk = format!("{:x}\r\n{}\r\n", body + 1, " ".repeat(body + 1));
    assert_status(begin(&owner, "POST /v1/tokens", "transfer-encoding: chunked", &chunk), 413);
    assert_status(
        begin(&owner, "GET /v1/service", &format!("x: {}", "x".repeat(3 * body)), ""),
        431,
    );

    // A client that sends it all regardless still gets the reason.
    owner.send("POST", "/v1/tokens", &[], &vec![b' '; 1 << 20]).refuses(413, "64.0 KiB");
    owner.publish("acme/a@1", &vec![b' '; 2 << 20]).refuses(503, "too many uploads");
    owner.publish("acme/a@1", &vec![b' '; 1 << 20]).refuses(400, "neither");
}

#[test]
fn a_slow_client_loses_its_connection() {
    let service = Service::start(&["--limit", "patience=2"]);
    let stranger = service.stranger();
    let (silent, mut half) = (connect(&stranger), connect(&stranger));
    half.write_all(b"GET /v1/service HTTP/1.1\r\nhost").unwrap();
    assert_status(begin(&stranger, "POST /v1/tokens", "content-length: 9", "{"), 408);
    assert_eq!(rest(silent), "");
    assert!(!rest(half).contains("200"));
}

#[test]
fn a_client_that_does_not_read_makes_way_for_the_next() {
    let service = Service::start(&["--limit", "patience=2", "--limit", "connections=1"]);
    let stranger = service.stranger();
    let request = format!("GET /openapi.json HTTP/1.1\r\nhost: {}\r\n\r\n", &service.url[7..]);
    let mut deaf = connect(&stranger);
    // Their answers are more than the system's buffers hold.
    deaf.write_all(request.repeat(1000).as_bytes()).unwrap();
    eventually(|| {
        rest(begin(&stranger, "GET /v1/service", "x: y", "")).contains("200 OK").then_some(())
    });
    assert!(rest(deaf).matches("200 OK").count() < 1000);
}

#[test]
fn connections_past_the_limit_are_closed_at_once() {
    for limit in ["connections=2", "connections-per-address=2"] {
        let service = Service::start(&["--limit", "patience=86400", "--limit", limit]);
        let stranger = service.stranger();
        let ask = || rest(begin(&stranger, "GET /v1/service", "x: y", ""));
        let held = [connect(&stranger), connect(&stranger)];
        assert_eq!(ask(), "");
        drop(held);
        eventually(|| ask().contains("200 OK").then_some(()));
    }
}

#[test]
fn one_who_asks_too_often_is_refused_and_others_are_not() {
    let mut service = Service::start(&[]);
    let tokens = ["a", "b"].map(|user| service.user("acme", user, &[]).token.unwrap());
    service.kill();
    let data = service.folder.path(DATA);
    let data = ["--data", data.to_str().unwrap()];
    let service = Service::start(&[&data[..], &["--limit", "requests=2"]].concat());
    let [hasty, patient] = tokens.map(|token| service.with_token(&token));
    for client in [hasty, service.stranger()] {
        let mut answers = (0..1000).map(|_| client.get("/v1/service"));
        let refused = answers.find(|it| it.status != 200).unwrap().refuses(429, "2 a second");
        assert_eq!(refused.headers["retry-after"], "1");
        patient.get("/v1/session").is(200);
        eventually(|| (client.get("/v1/service").status == 200).then_some(()));
    }

    let service = Service::start(&["--limit", "sign-ins=1"]);
    let mut answers =
        (0..1000).map(|_| service.stranger().post("/v1/tokens", json!({ "ticket": "" })));
    answers.find(|it| it.status != 401).unwrap().refuses(429, "too many sign-ins");
}

#[test]
fn a_domain_stays_within_its_quota() {
    let service = Service::start(&["--limit", "federations=3", "--limit", "active=1"]);
    let (owner, operator) = (walk::publish(&service), service.operator());
    let usage = || operator.get("/v1/domains/acme").is(200).json()["usage"].take();
    let models = walk::component().len() + walk::fom().len();
    let unused = json!({ "storage": models, "federations": 0, "active": 0 });
    assert_eq!(usage(), unused);

    let (first, second) =
        (owner.register(walk::endless()), owner.register(walk::submission(false)));
    owner.order(&second, "start").refuses(409, "quota of 1 federations under way");
    owner.post("/v1/federations", walk::endless()).refuses(409, "under way");
    // The first has a lock file there while it loads.
    let runs = || service.folder.list(&format!("{DATA}/runs"));
    eventually(|| (runs() == ["1", "2"]).then_some(()));
    let third = owner.post(&format!("{first}/fork"), json!({ "at": 1 })).created();
    owner.post("/v1/federations", walk::submission(false)).refuses(409, "quota of 3 federations");
    operator.order(&first, "cancel").is(200);
    let before = usage()["storage"].as_u64().unwrap();
    owner.order(&second, "start").is(200);
    owner.digests(&second);
    let report = owner.get(&format!("{second}/report")).body.len() as u64;
    assert!(usage()["storage"].as_u64().unwrap() > before + report);

    let quota: Value = json!({ "storage": before, "federations": 9, "active": 9 });
    operator.put("/v1/domains/acme/quota", quota).is(204);
    owner.publish("acme/walker@2", &walk::component()).refuses(409, "of storage");
    owner.order(&third, "start").refuses(409, "of storage");
    service.user("beta", "u", &["publisher"]).publish("beta/w@1", &walk::component()).is(201);
    [first, second, third].iter().for_each(|path| _ = owner.delete(path).is(204));
    assert_eq!(usage(), unused);
}
