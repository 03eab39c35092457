//! The service with 50 clients at once, with many federations stored, and keeping a pace.
//!
//! The operations are those of table 2 in the paper on the cloud-based simulation system CDS.

use std::{
    fs,
    sync::Barrier,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::Bench;
use crate::{
    contest::Sample,
    service::{Client, Service},
    table::{Goal, Row, Unit},
};

const CLIENTS: usize = 50;
const RESTAURANT: &str = "guests/restaurant";
/// A component with nothing in it, which is enough for federations that are never started.
const EMPTY_COMPONENT: &[u8] = b"\0asm\x0d\0\x01\0";

pub fn operations(bench: &Bench) -> Result<Vec<Row>> {
    let service = Service::start(&bench.wasmfed, "service")?;
    let clients = clients(&service)?;
    // So slow that those that start are idle.
    let submission = json!({ "manifest": publish_restaurant(bench, &clients[0])?, "pace": 0.001 });
    let (few, many) = (bench.size(10) as usize, bench.size(50) as usize);
    let mut rows = Vec::new();
    let mut measure = |work: &str, each: usize, operation: Operation| -> Result<Vec<Value>> {
        let empty = at_once(&clients, many, &|client, _| client.get("service"))?.0;
        let (seconds, answers) = at_once(&clients, each, operation)?;
        let work = format!("{work}, {CLIENTS} clients at once");
        rows.push(Row::new(work, Unit::Seconds, [seconds, empty], "An empty request", None));
        Ok(answers)
    };

    let register: Operation = &|client, _| client.post("federations", &submission);
    let registered = measure("Register a federation (the paper: 328 ms)", few, register)?;
    let path = |turn: usize| format!("federations/{}", registered[turn % registered.len()]["id"]);
    measure("List federations (47 ms)", many, &|client, _| client.get("federations"))?;
    measure("A federation's details (46 ms)", many, &|client, turn| client.get(&path(turn)))?;
    measure("List nodes (47 ms)", many, &|client, _| client.get("nodes"))?;
    measure("Sign in", few, &|client, _| client.sign_in().map(Value::from))?;
    let start: Operation = &|client, turn| client.call("POST", &(path(turn) + "/start"), &[]);
    measure("Schedule a federation (100 ms)", few, start)?;
    Ok(rows)
}

pub fn listing(bench: &Bench) -> Result<Vec<Row>> {
    let filled = |name: &str, each: usize| -> Result<(Service, Vec<Client>)> {
        let service = Service::start(&bench.wasmfed, name)?;
        let clients = clients(&service)?;
        let model = publish(&clients[0], "empty", EMPTY_COMPONENT)?;
        let manifest = format!(
            "version = 1\n[federation]\nname = 'stored'\n[[federate]]\nname = 'a'\nmodel = {model:?}"
        );
        let submission = json!({ "manifest": manifest });
        at_once(&clients, each, &|client, _| client.post("federations", &submission))?;
        Ok((service, clients))
    };
    let (_large, of_large) = filled("large", bench.size(10_000 / CLIENTS as u32) as usize)?;
    let (_small, of_small) = filled("small", 100 / CLIENTS)?;
    let list = |clients: &[Client]| -> Result<Sample> {
        let each = bench.size(20) as usize;
        let (seconds, pages) = at_once(clients, each, &|client, _| client.get("federations"))?;
        let count = pages.iter().filter_map(|page| page["items"].as_array()).map(Vec::len);
        Ok(Sample { seconds, count: count.sum::<usize>() as u64, checksum: 0, bytes: 0 })
    };
    let [large, small] = bench.take_turns(3, [&|| list(&of_large), &|| list(&of_small)])?;
    large.agree_with(small)?;
    let (work, seconds) = ("List federations, of 10,000 stored", [large.seconds, small.seconds]);
    Ok(vec![Row::new(work, Unit::Seconds, seconds, "Of 100", Goal::AtMost(2.0))])
}

pub fn pace(bench: &Bench) -> Result<Vec<Row>> {
    let service = Service::start(&bench.wasmfed, "paced")?;
    let (client, advances) = (service.client()?, bench.size(20));
    let (manifest, questions) = (publish_restaurant(bench, &client)?, json!({ "until": advances }));
    let submission =
        json!({ "manifest": manifest, "questions": questions, "pace": 1, "start": true });
    let path = format!("federations/{}", client.post("federations", &submission)?["id"]);
    loop {
        let details = client.get(&path)?;
        match details["state"].as_str() {
            Some("queued" | "running") => thread::sleep(Duration::from_millis(250)),
            Some("finished") => break,
            _ => bail!("the restaurant did not finish: {}", details["error"]),
        }
    }
    let pace = &client.get(&(path + "/results"))?["pace"];
    ensure!(pace["advances"] == advances, "not one advance a second: {pace}");
    let row = |work: &str, key: &str| {
        let seconds = [pace[key].as_f64().context("no idle time")?, 1.0];
        Ok(Row::new(work, Unit::Seconds, seconds, "The advance", Goal::AtLeast(0.99)))
    };
    [
        row("The paced restaurant's mean idle time (the paper: 905 ms)", "idle_mean"),
        row("Its least idle time (690 ms)", "idle_least"),
    ]
    .into_iter()
    .collect()
}

fn clients(service: &Service) -> Result<Vec<Client>> {
    (0..CLIENTS).map(|_| service.client()).collect()
}

/// It is given a client, and a number that no other call has.
type Operation<'a> = &'a (dyn Fn(&Client, usize) -> Result<Value> + Sync);

/// All clients do something so often, without rest. Returns its mean time, and each client's last
/// answers. One error fails it all.
fn at_once(clients: &[Client], each: usize, operation: Operation) -> Result<(f64, Vec<Value>)> {
    const KEPT: usize = 10;
    let gate = &Barrier::new(clients.len());
    let work = |place: usize, client| -> Result<(f64, Vec<Value>)> {
        gate.wait();
        let (started, mut answers) = (Instant::now(), Vec::new());
        for turn in 0..each {
            let answer = operation(client, place * each + turn)?;
            answers.extend((each - turn <= KEPT).then_some(answer));
        }
        Ok((started.elapsed().as_secs_f64(), answers))
    };
    thread::scope(|scope| {
        let threads = clients.iter().enumerate();
        let threads = threads.map(|(place, client)| scope.spawn(move || work(place, client)));
        let (mut seconds, mut answers) = (0.0, Vec::new());
        for thread in Vec::from_iter(threads) {
            let (took, got) = thread.join().ok().context("a client panicked")??;
            seconds += took / (each * clients.len()) as f64;
            answers.extend(got);
        }
        Ok((seconds, answers))
    })
}

/// Publishes its component and its FOM, and returns a manifest that takes them from the registry.
fn publish_restaurant(bench: &Bench, client: &Client) -> Result<String> {
    bench.wasmfed.build(RESTAURANT)?;
    let built = fs::read_dir(format!("{RESTAURANT}/.wasmfed"))?.flatten().map(|it| it.path());
    let component = built.filter(|path| path.extension().is_some_and(|it| it == "wasm")).last();
    let model = publish(client, "restaurant", &fs::read(component.context("no component")?)?)?;
    let fom = publish(client, "objects", &fs::read(format!("{RESTAURANT}/restaurant.xml"))?)?;
    let manifest = fs::read_to_string(format!("{RESTAURANT}/federation.toml"))?;
    let manifest = manifest.replace("source = \"model\"", &format!("model = {model:?}"));
    Ok(manifest.replace("restaurant.xml", &fom))
}

fn publish(client: &Client, name: &str, bytes: &[u8]) -> Result<String> {
    client.call("PUT", &format!("models/local/{name}/versions/1"), bytes)?;
    Ok(format!("local/{name}@1"))
}
