//! `wasmfed replay` finds the first step in which a rebuilt federate does something else.

use std::fs;

use crate::gossip::{finished_village, gossip};

#[test]
fn the_same_component_does_the_same() {
    let folder = finished_village("");
    folder.write("copy.wasm", fs::read(gossip()).unwrap());
    let stored = folder.ask("replay run high ann").exits(0).shows(&["pick=high: 19 steps"]);
    assert_eq!(
        folder.ask("replay run high ann --component copy.wasm").exits(0).stdout,
        stored.stdout
    );
}

#[test]
fn a_changed_component_stops_at_its_first_differing_output() {
    let mut component = fs::read(gossip()).unwrap();
    let words = b"rumour has it";
    let place = component.windows(words.len()).position(|bytes| bytes == words).unwrap();
    component[place] = b'h';
    let folder = finished_village("");
    folder.write("new.wasm", component);

    let replay = folder.ask("replay run high bob --component new.wasm").exits(1);
    let expected = r#"bob differs at 9/closing/0, after 11 equal steps.
  inputs:
    receives grant at 9
  only in the run:
    prints "rumour has it: 12\n"
  only in the replay:
    prints "humour has it: 12\n"
"#;
    assert_eq!(replay.says(&["differs at time 9"]).stdout, expected);
}

#[test]
fn a_wrong_federate_or_component_is_refused() {
    let folder = finished_village("");
    folder.ask("replay run low bobb").refuses(&["did you mean `bob`?"]);
    folder.ask("replay run low bob --component none.wasm").refuses(&["none.wasm"]);
    folder.ask("replay run low bob --component federation.toml").refuses(&["federation.toml"]);
}
