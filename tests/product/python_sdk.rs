//! The Python SDK, against the real host. One component, tests/guests/python-roles, plays all roles.

use std::{fs, path::PathBuf, process::Command};

use serde_json::json;

use crate::{
    command::{Ran, Scratch, built_project, entry, repository},
    example::metric,
};

pub const ROLES: &str = "tests/guests/python-roles";

pub fn roles_component() -> PathBuf {
    let files = fs::read_dir(built_project(ROLES).join(".wasmfed")).unwrap();
    let mut files = files.map(|entry| entry.unwrap().path());
    files.find(|file| file.extension().is_some_and(|extension| extension == "wasm")).unwrap()
}

/// A federation with a federate for each role, which is named after it, and has these parameters.
pub fn cast(roles: &[(&str, &str)]) -> Scratch {
    let fom = ["tests/guests/sdk-tour/tour.xml", "tests/vectors/vectors.xml"].map(repository);
    let entries = roles.iter().map(|(role, parameters)| {
        let lines = format!("[federate.parameters]\nrole = {role:?}\n{parameters}");
        entry(role, &roles_component(), &lines)
    });
    let folder = Scratch::new();
    folder.manifest(&format!("fom = {fom:?}\n{}", entries.collect::<String>()));
    folder
}

impl Scratch {
    /// Runs the federation into the folder `run`.
    pub fn play(&self, flags: &str) -> Ran {
        self.run(&format!("--out run --overwrite {flags}"))
    }

    #[track_caller]
    pub fn lines(&self, scenario: &str, federate: &str) -> Vec<String> {
        let output = self.read(&format!("run/output/{scenario}/{federate}.txt"));
        output.lines().map(String::from).collect()
    }
}

/// What `federate` prints when `sender` plays with the receiver.
#[track_caller]
fn tour(sender: &str, federate: &str) -> Vec<String> {
    let folder = cast(&[(sender, ""), ("receiver", "")]);
    folder.play("").exits(0);
    folder.lines("base", federate)
}

#[track_caller]
fn solo(role: &str) -> Vec<String> {
    let folder = cast(&[(role, "")]);
    folder.play("").exits(0);
    folder.lines("base", role)
}

#[test]
fn updates_are_read_whole_in_part_and_as_a_superclass() {
    assert_eq!(
        tour("objects", "receiver"),
        [
            "0: discovered a vehicle",
            "1: Ship(speed=5.0, flag='Åland') as Vehicle(speed=5.0), tag b'all', flag True",
            "2: Ship(speed=6.0, flag='Åland') as Vehicle(speed=6.0), tag b'', flag False",
            "3: Ship(speed=0.0, flag='Åland') as Vehicle(speed=0.0), tag b'', flag False",
            "3: a ship is gone",
        ]
    );
}

#[test]
fn interactions_are_sent_retracted_directed_and_inherited() {
    assert_eq!(
        tour("interactions", "receiver"),
        [
            "1: Hail(words='ahoy'), directed False, souls None",
            "3: Hail(words='you there'), directed True, souls None",
            "4: Hail(words='help'), directed False, souls True",
            "5: Hail(words='help'), directed False, souls False",
        ]
    );
}

#[test]
fn regions_narrow_and_attributes_change_hands() {
    assert_eq!(
        tour("regions", "receiver"),
        ["3: Buoy(lit=True)", "3: Hail(words='near'), directed False, souls None"]
    );
    assert_eq!(tour("ownership", "ownership"), ["speed False", "flag False", "speed True"]);
}

#[test]
fn time_advances_and_goes_back_to_a_save() {
    assert_eq!(solo("advances"), ["1.0 2.0 3.0 4.0 5.0 "]);
    assert_eq!(solo("saves"), ["MADE 0.0", "RESTORED 0.0", "there is no save `dusk` to restore"]);
}

#[test]
fn an_answer_sticks_unless_the_key_is_new() {
    let ran = cast(&[("decisions", "")]).play("").exits(0);
    let scenarios = ran.json()["scenarios"].as_array().unwrap().clone();
    let digits: Vec<_> = scenarios.iter().map(|it| metric(it, "decisions.digits") as u32).collect();
    assert_eq!(digits, [1110, 1111, 1120, 1121, 2210, 2211, 2220, 2221]);
    assert_eq!(scenarios[1]["id"], "course=1,course[later]=1,storm=true");
    assert_eq!(scenarios[1]["weight"], 0.25);
}

#[test]
fn the_map_is_recorded() {
    let folder = cast(&[("drawing", "")]);
    folder.play("").exits(0);
    folder.ask("trace run").exits(0).shows(&["roads", "depots", "lorries", "demand"]);
}

#[test]
fn mistakes_are_exceptions_that_a_model_can_catch() {
    assert_eq!(
        solo("refusals"),
        [
            "ExceptionKind.INVALID_LOGICAL_TIME",
            "EncodingError: cannot encode `souls` of `HLAinteractionRoot.Hail.Mayday`: \
             2147483648 is not a signed integer of 32 bits",
            "ValueError: `HLAinteractionRoot.Hail` has no member 'Words'; it has words",
            "ParameterError: parameter `role` must be a whole number, but is 'refusals'",
            "ParameterError: parameter `absent` is not set under [federate.parameters]",
            "TypeError: expected a str, not None",
            "OverflowError: -1 is not from 0 to 2**64 - 1",
        ]
    );
}

#[test]
fn clones_merge_once_their_canonical_states_are_equal() {
    let folder = cast(&[("backlog", "leak = 0.0")]);
    let merges = |flags: &str| {
        let results = folder.play(flags).exits(0).json();
        let clonings = results["clonings"].as_array().unwrap().iter();
        (
            clonings.filter(|cloning| cloning["kind"] == "merge").count(),
            results["scenarios"].clone(),
        )
    };
    assert_eq!(merges(""), (1, merges("--cloning none").1));
    assert_eq!(merges("--set backlog.leak=0.01").0, 0);
    assert_eq!(merges("--set backlog.leak=0.01 --approximate").0, 1);
}

#[test]
fn the_shared_vectors_hold() {
    let vectors = fs::read_to_string(repository("tests/vectors/vectors.json")).unwrap();
    let ran = cast(&[("vectors", &format!("vectors = '''{vectors}'''"))]).play("").exits(0);
    let vectors: serde_json::Map<_, _> = serde_json::from_str(&vectors).unwrap();
    for (kind, listed) in vectors {
        let count = listed.as_array().unwrap().len() as f64;
        assert_eq!(ran.each("metrics")[0][format!("vectors.{kind}")], json!(count));
    }
}

/// Runs a script of guest-sdk/python with this machine's Python.
#[track_caller]
fn script(arguments: &[&str]) {
    let mut python = Command::new("python3");
    python.arg("-B").args(arguments).current_dir(repository("guest-sdk/python"));
    Ran::from(python.output().unwrap()).exits(0);
}

#[test]
fn the_module_rti_has_every_service_of_the_wit() {
    script(&["write_rti.py", "--check"]);
}

#[test]
fn its_unit_tests_pass_without_a_host() {
    script(&["-m", "unittest", "discover", "--start-directory", "tests"]);
}

#[test]
fn all_code_in_the_manual_is_from_models_that_tests_run() {
    let read = |path: &str| fs::read_to_string(repository(path)).unwrap();
    let unindented = |code: &str| code.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let models = [
        "tools/wasmfed/new/templates/python/shop.py",
        "guests/clinic/department.py",
        "tests/guests/python-roles/role_simpy.py",
        "tests/guests/python-roles/role_tour.py",
    ];
    let models = unindented(&models.map(read).concat());
    let manual = read("docs/python-sdk.md");
    let blocks: Vec<_> = manual.split("```python\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let code = unindented(block.split("```").next().unwrap());
        assert!(models.contains(&code), "no model has:\n{code}");
    }
}
