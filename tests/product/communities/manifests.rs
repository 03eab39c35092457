//! `[[member]]` and `[[link]]` mean what they say, and a mistake in them has a place and a remedy.

use serde_json::json;
use wasmfed_store::{Federation, Folder};
use wasmfed_study::{Excerpt, Plan};

use crate::command::{Scratch, puppet};

const CLEAN: &str = r#"version = 1
[federation]
name = "port"
fom = ["ships.fed"]
[[member]]
name = "hub"
[[member]]
name = "quay"
fom = ["cranes.fed"]
hide = ["Ship.Cargo", "Crane"]
[[member]]
name = "pilots"
[[link]]
between = ["hub", "quay", "pilots"]
lookahead = 2
hide = ["Hail.Words"]
[[federate]]
name = "crane"
member = "quay"
component = "p.wasm"
count = 2
[[federate]]
name = "pilot"
member = "pilots"
component = "p.wasm"
fom = ["tides.fed"]
"#;

fn module(objects: &str, interactions: &str) -> String {
    format!(
        "(FED (Federation port) (FEDversion v1.3) (objects (class ObjectRoot {objects}))
         (interactions (class InteractionRoot reliable receive {interactions})))"
    )
}

fn port() -> Scratch {
    let folder = Scratch::new();
    std::fs::copy(puppet(), folder.path("p.wasm")).unwrap();
    let ship = |attribute| format!("(class Ship (attribute {attribute} reliable timestamp))");
    let hail = |parameter| format!("(class Hail reliable receive (parameter {parameter}))");
    folder.write("ships.fed", module(&ship("Cargo"), &hail("Words")));
    folder.write("cranes.fed", module("(class Crane)", "(class Lift reliable receive)"));
    folder.write("tides.fed", module(&ship("Draught"), &hail("Depth")));
    folder.write("federation.toml", CLEAN);
    folder
}

fn plan(folder: &Scratch) -> Plan {
    let folder = Folder::open(&folder.path("."), &[]).unwrap();
    let (files, cache) = (folder.read_files().unwrap(), wasmfed_test_support::code_cache());
    Federation::load(folder.manifest(), &files, Default::default(), Some(cache)).unwrap().plan
}

fn names(Plan { fom, .. }: &Plan, excerpt: &Excerpt) -> String {
    let objects = excerpt.object_classes.iter().map(|&it| &fom.object_classes()[it as usize].name);
    let attributes = excerpt.attributes.iter().map(|it| &fom.attributes()[it.1 as usize].name);
    let interactions = excerpt.interaction_classes.iter();
    let interactions = interactions.map(|&it| &fom.interaction_classes()[it as usize].name);
    let parameters = excerpt.parameters.iter().map(|it| &fom.parameters()[it.1 as usize].name);
    let all = objects.chain(attributes).chain(interactions).chain(parameters);
    Vec::from_iter(all.filter_map(|name| name.rsplit('.').next())).join(" ")
}

#[test]
fn a_member_has_its_own_federates_modules_and_secrets() {
    let plan = plan(&port());
    let community = plan.community.as_ref().unwrap();
    let members = community.members.iter().map(|it| {
        json!([it.name, it.federates, names(&plan, &it.hidden), names(&plan, &it.undefined)])
    });
    let expected = [
        json!(["hub", [], "", "Crane Draught Lift Depth"]),
        json!(["quay", [0, 1], "Crane Cargo", "Draught Depth"]),
        json!(["pilots", [2], "", "Crane Lift"]),
    ];
    assert_eq!(Vec::from_iter(members), expected);
    let links =
        community.links.iter().map(|it| (it.between, it.lookahead, names(&plan, &it.hidden)));
    assert_eq!(Vec::from_iter(links), [[0, 1], [0, 2]].map(|ends| (ends, 2.0, "Words".into())));
}

#[test]
fn inspect_names_the_link_that_would_close_a_loop() {
    let folder = port();
    let more = "[[link]]\nbetween = ['quay', 'pilots']\nlookahead = 0.5";
    folder.write("federation.toml", CLEAN.replace(r#"hide = ["Hail.Words"]"#, more));
    folder.run("--out run").exits(0);
    folder.ask("inspect run").exits(0).shows(&[
        "quay, 2 federates\n",
        "hub to pilots, lookahead 2\n",
        "quay to pilots, lookahead 0.5, unused: it would close a loop\n",
    ]);
    let json = folder.ask("inspect run --json").exits(0).json();
    assert_eq!(json["members"][0], json!({ "name": "hub", "federates": 0 }));
    let unused = json!({ "between": ["quay", "pilots"], "lookahead": 0.5, "used": false });
    assert_eq!(json["links"][2], unused);
}

#[test]
fn a_mistake_has_a_line_and_a_remedy() {
    const SET: &str = r#"["hub", "quay", "pilots"]"#;
    let folder = port();
    let crowd = String::from_iter((0..254).map(|n| format!("[[member]]\nname = 'm{n}'\n")));
    for (right, wrong, line, remedy) in [
        ("name = \"hub\"", "name = 'quay'", 8, "two members are called `quay`"),
        ("name = \"hub\"", "name = 'a.b'", 6, "letters, digits"),
        ("cranes.fed", "crane.fed", 9, "did you mean `cranes.fed`?"),
        ("hide", "hidden", 10, "`hide`"),
        (r#"["Ship.Cargo", "Crane"]"#, "'Crane'", 10, "square brackets"),
        ("Ship.Cargo", "Shop.Cargo", 10, "did you mean `Ship`?"),
        ("Ship.Cargo", "Ship.Carg", 10, "did you mean `Cargo`?"),
        ("Ship.Cargo", "Cargo", 10, "did you mean `Ship.Cargo`?"),
        ("\"Crane\"", "''", 10, "expected `Ship`, `Crane`"),
        (SET, "['hub', 'quay']", 12, r#"`between = ["hub", "pilots"]`"#),
        ("[[link]]", &format!("{crowd}[[link]]"), 520, "at most 256 members"),
        ("[[link]]", "[link]", 13, "`[[link]]`"),
        ("lookahead = 2", "", 13, "missing key `lookahead`"),
        (SET, "['hub']", 14, "two members or more"),
        (SET, "['hub', 'quay', 'hub']", 14, "names `hub` twice"),
        (SET, "['hub', 'quai']", 14, "did you mean `quay`?"),
        ("lookahead = 2", "lookahead = 0", 15, "above 0"),
        ("lookahead = 2", "lookahead = inf", 15, "finite"),
        ("lookahead = 2", "lookahead = '2'", 15, "without quotes"),
        ("Hail.Words", "Hail.Word", 16, "did you mean `Words`?"),
        (
            "[[federate]]",
            "[[link]]\nbetween = ['quay', 'pilots']\nlookahead = 1\n[[federate]]",
            16,
            "move `hide`",
        ),
        ("member = \"quay\"", "", 18, "`member = \"hub\"`"),
        ("member = \"quay\"", "member = 'pilot'", 19, "did you mean `pilots`?"),
        ("count = 2", "[[prune]]\nwhen = 'crane.m1 > pilot.m1'", 22, "`quay` and `pilots`"),
    ] {
        folder.write("federation.toml", CLEAN.replacen(right, wrong, 1));
        folder.run("").refuses(&[&format!("federation.toml:{line}:"), remedy]);
    }
    let flat = Scratch::with_puppet("member = 'quay'");
    flat.run("").refuses(&["federation.toml:8:", "add a `[[member]]`"]);
}

#[test]
fn with_integer_time_a_lookahead_is_whole() {
    let folder = port();
    let time = "<time><timeStamp><dataType>HLAinteger64Time</dataType></timeStamp></time>";
    folder.write("time.xml", format!("<objectModel>{time}</objectModel>"));
    let manifest = CLEAN.replace("\"ships.fed\"", "'ships.fed', 'time.xml'");
    folder.write("federation.toml", manifest.replace("lookahead = 2", "lookahead = 2.5"));
    folder.run("").refuses(&["federation.toml:15:", "`lookahead = 2`"]);
}

#[test]
fn a_members_modules_must_be_complete_without_those_of_the_others() {
    let folder = port();
    let dimension = "<dimensions><dimension><name>Berth</name></dimension></dimensions>";
    folder.write("cranes.fed", format!("<objectModel>{dimension}</objectModel>"));
    let class = "<interactionClass><name>Moor</name>
        <dimensions><dimension>Berth</dimension></dimensions></interactionClass>";
    let module = format!("<objectModel><interactions>{class}</interactions></objectModel>");
    folder.write("tides.fed", module);
    folder.write("federation.toml", CLEAN.replace(", \"Crane\"", ""));
    folder.run("").refuses(&["tides.fed:2:", "the member `pilots`", "`Berth`"]);
}
