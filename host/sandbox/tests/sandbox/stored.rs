//! States go to plain data and back exactly, and what they share is stored once.

use std::{collections::HashMap, fs, io, sync::Arc};

use wasmfed_contract::{Callback, ParameterValue, Snapshot};
use wasmfed_sandbox::{
    BlockSink, BlockSource, Component, Hash, Limits, Runtime, StateError, StateReader, StoredState,
};
use wasmfed_test_support::rust_probe;

use crate::{
    cloning_sandboxes,
    host::MockHost,
    sandbox, step,
    text::{Federate, shown},
};

/// A store that counts its traffic, and insists on being used as promised.
#[derive(Clone, Default)]
pub struct Blocks {
    pub blocks: HashMap<Hash, Vec<u8>>,
    questions: usize,
    fetched: usize,
}

impl Blocks {
    fn bytes(&self) -> usize {
        self.blocks.values().map(Vec::len).sum()
    }
}

impl BlockSink for Blocks {
    fn has(&mut self, hash: &Hash) -> bool {
        self.questions += 1;
        self.blocks.contains_key(hash)
    }

    fn put(&mut self, hash: &Hash, block: &[u8]) -> io::Result<()> {
        assert_eq!(blake3::hash(block), *hash);
        assert!(self.blocks.insert(*hash, block.to_vec()).is_none());
        Ok(())
    }
}

impl BlockSource for Blocks {
    fn get(&mut self, hash: &Hash) -> io::Result<Vec<u8>> {
        let block = self.blocks.get(hash).ok_or(io::Error::other("no such block"))?;
        self.fetched += block.len();
        Ok(block.clone())
    }
}

pub fn round_trip(snapshot: &dyn Snapshot, component: &Component) -> Arc<dyn Snapshot> {
    let mut blocks = Blocks::default();
    let stored = StoredState::write(snapshot, &mut blocks).unwrap();
    let stored = postcard::from_bytes(&postcard::to_stdvec(&stored).unwrap()).unwrap();
    StateReader::new(u64::MAX).read(&stored, component, Limits::default(), &mut blocks).unwrap()
}

#[test]
fn a_guest_that_is_stored_at_every_step_is_unchanged() {
    let bytes = fs::read(rust_probe()).unwrap();
    let components = cloning_sandboxes().map(|sandbox| sandbox.load(&bytes).unwrap());
    let mut host = MockHost::joining([("ballast", ParameterValue::Integer(2))]);
    let mut state = components[0].unstarted(Limits::default());
    let mut expected = host.clone();
    expected.run(&mut *state.restore().unwrap()).unwrap();

    // It goes from each kind of system to each.
    let mut systems = [0, 0, 1, 1].into_iter().cycle();
    while let Some(callback) = host.next_callback() {
        let before = state.restore().unwrap().fingerprint(false).unwrap();
        let mut guest =
            round_trip(&*state, &components[systems.next().unwrap()]).restore().unwrap();
        assert_eq!(guest.fingerprint(false).unwrap(), before);
        guest.step(&mut host, &[callback]).unwrap();
        state = guest.snapshot().unwrap();
    }
    assert_eq!(host.log, expected.log);
}

const HEAP_PAGES: usize = 4096;

/// Takes a mark, a count and a stride from the bits of a time, and writes the mark and the page's
/// number into that many pages. Then it shows the sum of all marks.
fn marker() -> Vec<u8> {
    Federate::new().build(
        &format!("(memory $m {})", HEAP_PAGES / 16),
        &format!(
            "(local $left i32) (local $at i32) (local $sum i64)
            (local.set $left (i32.load16_u offset=10 (local.get $callbacks)))
            (loop $mark
                (local.set $left (i32.sub (local.get $left) (i32.const 1)))
                (local.set $at (i32.mul (local.get $left) (i32.shl
                    (i32.load16_u offset=12 (local.get $callbacks)) (i32.const 12))))
                (i32.store16 $m (local.get $at) (i32.load16_u offset=8 (local.get $callbacks)))
                (i32.store $m offset=8 (local.get $at) (local.get $at))
                (br_if $mark (local.get $left)))
            (local.set $at (i32.const {}))
            (loop $add
                (local.set $at (i32.sub (local.get $at) (i32.const 4096)))
                (local.set $sum (i64.add (local.get $sum) (i64.load16_u $m (local.get $at))))
                (br_if $add (local.get $at)))
            (call $show (local.get $sum) (i64.const 0))",
            HEAP_PAGES << 12
        ),
    )
}

fn mark(
    from: &dyn Snapshot,
    [mark, count, stride]: [usize; 3],
) -> (Vec<String>, Arc<dyn Snapshot>) {
    let order = f64::from_bits((mark | count << 16 | stride << 32) as u64);
    let mut guest = from.restore().unwrap();
    (step(&mut *guest, &[Callback::Joined(order)]).unwrap(), guest.snapshot().unwrap())
}

#[test]
fn clones_cost_their_distinct_pages_to_write_and_to_read() {
    const CLONES: usize = 20;
    // The first 900 pages are too few for a new base, but the clones have them in common too.
    const HEAP: usize = (HEAP_PAGES + 900) << 12;
    const CHANGES: usize = CLONES * (16 << 12);
    for sandbox in cloning_sandboxes() {
        let component = sandbox.load(&marker()).unwrap();
        let (_, filled) = mark(&*component.unstarted(Limits::default()), [1, HEAP_PAGES, 1]);
        let (_, parent) = mark(&*filled, [2, 900, 1]);
        let mut blocks = Blocks::default();
        StoredState::write(&*filled, &mut blocks).unwrap();
        StoredState::write(&*parent, &mut blocks).unwrap();
        let shared = blocks.bytes();
        assert!(shared < HEAP + HEAP / 50, "{shared}");

        let clones: Vec<_> = (0..CLONES).map(|n| mark(&*parent, [10 + n, 16, 256]).1).collect();
        let write = |blocks: &mut Blocks| -> Vec<_> {
            clones.iter().map(|clone| StoredState::write(&**clone, blocks).unwrap()).collect()
        };
        let stored = write(&mut blocks);
        assert!(blocks.bytes() - shared < CHANGES * 3 / 2, "{}", blocks.bytes() - shared);
        assert!(postcard::to_stdvec(&stored[0]).unwrap().len() < 200);
        blocks.questions = 0;
        assert_eq!(write(&mut blocks), stored);
        assert!(blocks.questions <= 3 * CLONES, "{}", blocks.questions);

        let mut reader = StateReader::new((HEAP + 3 * CHANGES) as u64);
        for (number, stored) in stored.iter().enumerate() {
            let clone = reader.read(stored, &component, Limits::default(), &mut blocks).unwrap();
            // 4 of the 16 pages lie among the 900, and the first one is now cleared.
            let sum = HEAP_PAGES + 900 - 4 - 16 + 15 * (10 + number);
            assert_eq!(mark(&*clone, [0, 1, 1]).0, [shown(sum as u64, 0)]);
        }
        assert!(blocks.fetched <= blocks.bytes());
    }
}

#[test]
fn the_stock_runtime_stores_nothing() {
    let bytes = Federate::new().build("", "");
    let [cloning, stock] = crate::RUNTIMES.map(|runtime| sandbox(runtime).load(&bytes).unwrap());
    let (limits, mut blocks) = (Limits::default(), Blocks::default());
    let refused = StoredState::write(&*stock.unstarted(limits), &mut blocks);
    assert!(matches!(refused, Err(StateError::WrongRuntime)));
    let stored = StoredState::write(&*cloning.unstarted(limits), &mut blocks).unwrap();
    let refused = StateReader::new(u64::MAX).read(&stored, &stock, limits, &mut blocks);
    assert!(matches!(refused, Err(StateError::WrongRuntime)));
}

#[test]
fn the_failure_of_a_sink_is_passed_on() {
    struct Full;
    impl BlockSink for Full {
        fn has(&mut self, _: &Hash) -> bool {
            false
        }

        fn put(&mut self, _: &Hash, _: &[u8]) -> io::Result<()> {
            Err(io::ErrorKind::StorageFull.into())
        }
    }
    let component = sandbox(Runtime::Cloning).load(&marker()).unwrap();
    let (_, state) = mark(&*component.unstarted(Limits::default()), [1, 2, 1]);
    assert!(matches!(StoredState::write(&*state, &mut Full), Err(StateError::Io(_))));
    assert_eq!(mark(&*round_trip(&*state, &component), [0, 1, 1]).0, [shown(1, 0)]);
}
