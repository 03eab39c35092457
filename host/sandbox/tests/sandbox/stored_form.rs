//! The stored form is the documented one, and a state that does not fit its component is refused.

use serde_json::{Value, json};
use wasmfed_contract::Snapshot;
use wasmfed_sandbox::{Component, Hash, Limits, Runtime, StateError, StateReader, StoredState};

use crate::{assert_says, cloning_sandboxes, composed, sandbox, step, stored::Blocks};

/// A composed component after one step, with its state as a value that a test can alter.
#[derive(Clone)]
struct File {
    component: Component,
    state: Value,
    blocks: Blocks,
}

impl File {
    fn new(sandbox: &wasmfed_sandbox::Sandbox) -> Self {
        let bytes = composed::with_accounts().build(
            "(memory $m 2 2000) (global $wide (mut v128) (v128.const i64x2 5 6))",
            "(i32.store8 $m (i32.const 0x3000) (i32.const 1))
            (call $open (i32.const 7)) (drop (call $open (i32.const 8))) (call $close)",
        );
        let component = sandbox.load(&bytes).unwrap();
        let mut guest = component.unstarted(Limits::default()).restore().unwrap();
        step(&mut *guest, &[]).unwrap();
        let mut blocks = Blocks::default();
        let state = StoredState::write(&*guest.snapshot().unwrap(), &mut blocks).unwrap();
        Self { component, state: serde_json::to_value(state).unwrap(), blocks }
    }

    fn add(&mut self, block: Vec<u8>) -> Hash {
        let hash = blake3::hash(&block).into();
        self.blocks.blocks.insert(hash, block);
        hash
    }

    fn leaf(&mut self, numbers: impl IntoIterator<Item = u32>, page: Hash) -> Hash {
        let entry = |number: u32| [&number.to_le_bytes()[..], &page].concat();
        self.add([0].into_iter().chain(numbers.into_iter().flat_map(entry)).collect())
    }

    fn branch(&mut self, parts: &[Hash]) -> Hash {
        self.add([&[1], parts.as_flattened()].concat())
    }

    fn with(&self, place: &str, value: Value) -> Self {
        let mut file = self.clone();
        *file.state.pointer_mut(place).unwrap() = value;
        file
    }

    fn read(&mut self) -> Result<std::sync::Arc<dyn Snapshot>, StateError> {
        let state = serde_json::from_value(self.state.clone()).unwrap();
        let limits = Limits { memory: 64 << 20, fuel: 1_000_000, ..Limits::default() };
        StateReader::new(2 << 20).read(&state, &self.component, limits, &mut self.blocks)
    }

    #[track_caller]
    fn assert_refused(mut self, cause: &str) {
        assert_says(self.read().err().expect("a refusal"), cause);
    }
}

/// Files are kept for years, so this must hold whatever a new Wasmtime numbers differently.
#[test]
fn the_form_follows_from_the_component() {
    let mut file = File::new(&sandbox(Runtime::Cloning));
    let page = file.add([&[1], &[0; 4095][..]].concat());
    let expected = json!({
        "component": file.component.hash(),
        "started": true,
        "memories": [
            { "size": 1 << 16, "base": null, "changes": null },
            { "size": 2 << 16, "base": null, "changes": file.leaf([3], page) },
        ],
        // The bank's sum, the allocator's pointer and the main module's vector.
        "globals": [[7, 0], [0x8000, 0], [5, 6]],
        // The outer component, the bank, the clerk and the federate.
        "handles": [
            { "entries": [], "free": [] },
            { "entries": [null], "free": [1] },
            { "entries": [], "free": [] },
            { "entries": [null, [8, 8]], "free": [1] },
        ],
    });
    assert_eq!(file.state, expected);
    step(&mut *file.read().unwrap().restore().unwrap(), &[]).unwrap();
}

#[test]
fn a_state_that_does_not_fit_is_refused() {
    let file = File::new(&sandbox(Runtime::Cloning));
    let empty = json!({ "entries": [], "free": [] });
    for (place, value, cause) in [
        ("/component", json!(Hash::default()), "another component"),
        ("/memories", json!([]), "number of memories"),
        ("/memories/1/size", json!(1 << 16), "size that the component does not allow"),
        ("/memories/1/size", json!((2 << 16) + 4096), "size that"),
        ("/memories/1/size", json!(2001 << 16), "size that"),
        ("/memories/0/size", json!(u64::MAX << 16), "size that"),
        ("/memories/1/size", json!(1999 << 16), "125 MiB of memory, and its limit is 64 MiB"),
        ("/memories/1/changes", json!(Hash::default()), "no such block"),
        ("/globals", json!([]), "number of globals"),
        ("/globals/1/0", json!(1_u64 << 32), "too large for its type"),
        ("/globals/0/1", json!(1), "too large for its type"),
        ("/handles", json!(vec![empty; 5]), "too many tables"),
        ("/handles/0/entries", json!(vec![[0, 0]; 100_000]), "too many handles"),
        ("/handles/3/entries/1/0", json!(9), "no known type"),
        ("/handles/3/free", json!([]), "free handles"),
        ("/handles/3/free", json!([0]), "free handles"),
        ("/handles/3/free", json!([2]), "free handles"),
        ("/handles/3/free", json!([1, 1]), "free handles"),
    ] {
        file.with(place, value).assert_refused(cause);
    }
}

#[test]
fn a_bad_list_of_pages_is_refused() {
    for sandbox in cloning_sandboxes() {
        let mut file = File::new(&sandbox);
        let (page, short) = (file.add(vec![9; 4096]), file.add(vec![9; 4095]));
        file.blocks.blocks.insert([1; 32], vec![9; 4096]);
        let leaf = file.leaf([1], page);
        let lists = [
            (file.leaf([32], page), "outside its memory"),
            (file.leaf([u32::MAX], page), "outside its memory"),
            (file.leaf([2, 1], page), "out of order"),
            (file.leaf([], page), "wrong length"),
            (file.leaf([1], short), "wrong length"),
            (file.leaf([1], [1; 32]), "does not match its hash"),
            (page, "no known kind"),
            ((0..5).fold(leaf, |part, _| file.branch(&[part; 32])), "out of order"),
            ((0..6).fold(leaf, |part, _| file.branch(&[part])), "nested too deeply"),
        ];
        for (list, cause) in lists {
            file.with("/memories/1/base", json!(list)).assert_refused(cause);
            file.with("/memories/1/changes", json!(list)).assert_refused(cause);
        }
    }
}

#[test]
fn a_few_blocks_cannot_fill_more_than_the_room() {
    let mut file = File::new(&sandbox(Runtime::Cloning)).with("/memories/1/size", json!(4 << 20));
    let mut parts = Vec::new();
    for first in (0..1024_u32).step_by(32) {
        let entry = |number: u32| {
            [&number.to_le_bytes()[..], &file.add((!number).to_le_bytes().repeat(1024))].concat()
        };
        let leaf = [0].into_iter().chain((first..first + 32).flat_map(entry)).collect();
        parts.push(file.add(leaf));
    }
    let list = json!(file.branch(&parts));
    for place in ["/memories/1/base", "/memories/1/changes"] {
        file.with(place, list.clone()).assert_refused("more than 2 MiB");
    }
}

#[test]
fn an_altered_state_is_refused_or_runs_without_a_panic() {
    let mut file = File::new(&sandbox(Runtime::Cloning));
    let state: StoredState = serde_json::from_value(file.state.clone()).unwrap();
    let bytes = postcard::to_stdvec(&state).unwrap();
    let (mut refused, mut run) = (0, 0);
    for (place, bit) in (0..bytes.len()).flat_map(|place| (0..8).map(move |bit| (place, bit))) {
        let mut altered = bytes.clone();
        altered[place] ^= 1 << bit;
        let Ok(state) = postcard::from_bytes::<StoredState>(&altered) else { continue };
        file.state = serde_json::to_value(state).unwrap();
        let Ok(snapshot) = file.read() else {
            refused += 1;
            continue;
        };
        let mut guest = snapshot.restore().unwrap();
        guest.fingerprint(false).unwrap();
        run += usize::from(step(&mut *guest, &[]).is_ok());
    }
    assert!(refused > 0 && run > 0, "{refused} {run}");
}
