//! A snapshot holds the whole state, whatever happens to the machine that it came from.

use std::sync::Arc;

use wasmfed_contract::{Callback, Guest, Snapshot};
use wasmfed_sandbox::{Limits, Runtime, Sandbox};

use crate::{
    assert_says, cloning_sandboxes, first_step, sandbox, start, step,
    text::{Federate, shown},
};

#[test]
fn globals_memories_and_handles_are_cloned() {
    let component = Federate::new().stdout("0.2.0").build(
        "(memory $second 1)
        (global $a (mut i32) (i32.const 1))
        (global $b (mut i64) (i64.const 2))
        (global $c (mut f32) (f32.const 3))
        (global $d (mut f64) (f64.const 4))
        (global $e (mut v128) (v128.const i64x2 5 6))",
        "(global.set $a (i32.mul (global.get $a) (i32.const -3)))
        (global.set $b (i64.mul (global.get $b) (i64.const 0x1_0000_0001)))
        (global.set $c (f32.sqrt (global.get $c)))
        (global.set $d (f64.div (global.get $d) (f64.const 3)))
        (global.set $e (i64x2.add (global.get $e) (global.get $e)))
        (i64.store $second (i32.const 8) (i64.add (i64.load $second (i32.const 8)) (i64.const 7)))
        (call $show (i64.extend_i32_u (global.get $a)) (global.get $b))
        (call $show (i64.extend_i32_u (i32.reinterpret_f32 (global.get $c)))
            (i64.reinterpret_f64 (global.get $d)))
        (call $show (i64x2.extract_lane 1 (global.get $e)) (i64.load $second (i32.const 8)))
        (call $get-stdout) (call $get-stdout)
        (call $show (i64.extend_i32_u (call $get-stdout)) (i64.const 0))
        (call $drop-stream) (call $drop-stream)",
    );
    let mut reference = start(&sandbox(Runtime::Stock), &component, Limits::default());
    let expected: Vec<_> = (0..4).map(|_| step(&mut *reference, &[]).unwrap()).collect();
    for sandbox in cloning_sandboxes() {
        let mut line = vec![start(&sandbox, &component, Limits::default())];
        for expected in &expected {
            let guest = line.last_mut().unwrap();
            assert_eq!(&step(&mut **guest, &[]).unwrap(), expected);
            let clone = guest.snapshot().unwrap().restore().unwrap();
            line.push(clone);
        }
    }
}

#[test]
fn start_functions_run_once_in_the_first_step_and_in_order_with_data() {
    let early = r#"(core module $early
            (import "libc" "memory" (memory 1))
            (data (i32.const 0) "\01")
            (func $start (i32.store8 (i32.const 1) (i32.load8_u (i32.const 2)))
                (i32.store8 (i32.const 2) (i32.const 9)))
            (start $start))
        (core instance (instantiate $early (with "libc" (instance $libc))))"#;
    let component = Federate::new().define(early, &[]).build(
        r#"(global $one i32 (i32.const 1))
        (data (offset (i32.sub (i32.const 3) (global.get $one))) "\03")
        (data $passive "\04")
        (func $start (call $show (i64.const 0) (i64.const 0))
            (memory.init $passive (i32.const 3) (i32.const 0) (i32.const 1)))
        (start $start)"#,
        "(call $show (i64.const 1) (i64.load (i32.const 0))) (i32.store8 (i32.const 0) (i32.const 5))",
    );
    assert_eq!(first_step(&component, &[]), [shown(0, 0), shown(1, 0x0403_0001)]);

    let mut unstarted = start(&sandbox(Runtime::Cloning), &component, Limits::default());
    let mut parent = unstarted.snapshot().unwrap().restore().unwrap();
    assert_eq!(step(&mut *parent, &[]).unwrap().len(), 2);
    let mut clone = parent.snapshot().unwrap().restore().unwrap();
    assert_eq!(step(&mut *clone, &[]).unwrap(), [shown(1, 0x0403_0005)]);
}

#[test]
fn a_memory_ends_where_it_did_in_the_snapshot() {
    // With a callback it grows; without, it reads the page that growing would add.
    let component = Federate::new().build(
        "",
        "(if (local.get $count)
            (then (drop (memory.grow (i32.const 1))))
            (else (drop (i32.load (i32.const 0x10000)))))",
    );
    for sandbox in cloning_sandboxes() {
        let unstarted = sandbox.load(&component).unwrap().unstarted(Limits::default());
        step(&mut *unstarted.restore().unwrap(), &[Callback::Joined(0.0)]).unwrap();
        assert_says(step(&mut *unstarted.restore().unwrap(), &[]).unwrap_err(), "memory");
    }
}

#[test]
fn the_stock_runtime_does_not_clone() {
    let component = Federate::new().build("", "");
    let mut guest = start(&sandbox(Runtime::Stock), &component, Limits::default());
    assert_says(guest.snapshot().err().expect("a fault"), "cannot clone");
}

/// Takes an order from the bits of a time: grows by a Wasm page or not, then marks a run of 4 KiB
/// pages. Then it shows its size and a hash of all marks.
fn scribbler(wasm_pages: usize) -> Vec<u8> {
    let data = format!(r#"(data $m (memory $m) (i32.const 0) "{}")"#, "x".repeat(20 << 12));
    Federate::new().build(
        &format!("(memory $m {wasm_pages}) {data}"),
        "(local $at i32) (local $left i32) (local $hash i64)
        ;; A step must be long for a crowd of a thousand to share machines.
        (loop $spin (br_if $spin
            (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 1000))))
        (drop (memory.grow $m (i32.load8_u offset=8 (local.get $callbacks))))
        (local.set $at (i32.load16_u offset=10 (local.get $callbacks)))
        (local.set $left (i32.load16_u offset=12 (local.get $callbacks)))
        (loop $mark
            (i32.store8 $m
                (i32.shl (i32.rem_u (i32.add (local.get $at) (local.get $left))
                    (i32.shl (memory.size $m) (i32.const 4))) (i32.const 12))
                (i32.load8_u offset=9 (local.get $callbacks)))
            (br_if $mark (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
        (local.set $at (i32.shl (memory.size $m) (i32.const 16)))
        (loop $hash
            (local.set $at (i32.sub (local.get $at) (i32.const 4096)))
            (local.set $hash (i64.add (i64.mul (local.get $hash) (i64.const 1099511628211))
                (i64.load8_u $m (local.get $at))))
            (br_if $hash (local.get $at)))
        (call $show (i64.extend_i32_u (memory.size $m)) (local.get $hash))",
    )
}

/// The marks that [`scribbler`] should have.
#[derive(Clone)]
struct Model(Vec<u8>);

impl Model {
    fn scribble(&mut self, guest: &mut dyn Guest, random: &mut impl FnMut(usize) -> usize) {
        let (growth, mark, at) = (random(4) / 3, random(3), random(1000));
        let len = 1 + [random(8), random(8), random(600)][random(3)];
        self.0.resize(self.0.len() + 16 * growth, 0);
        for page in at + 1..=at + len {
            let pages = self.0.len();
            self.0[page % pages] = mark as u8;
        }
        let hash =
            |hash: u64, &mark: &u8| hash.wrapping_mul(1099511628211).wrapping_add(mark.into());
        let expected = shown(self.0.len() as u64 / 16, self.0.iter().rev().fold(0, hash));
        let order = f64::from_bits((growth | mark << 8 | at << 16 | len << 32) as u64);
        assert_eq!(step(guest, &[Callback::Joined(order)]).unwrap(), [expected]);
    }
}

/// Writes, snapshots and restores at random, beside some federates that keep their machines.
/// Returns the fingerprints on the way.
fn random_history(sandbox: &Sandbox, wasm_pages: usize, bystanders: usize) -> Vec<[u8; 32]> {
    let mut seed = 1_u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % below
    };
    let unstarted = sandbox.load(&scribbler(wasm_pages)).unwrap().unstarted(Limits::default());
    let mut bystanders = Vec::from_iter((0..bystanders).map(|_| unstarted.restore().unwrap()));
    for bystander in &mut bystanders {
        let one_mark = [Callback::Joined(f64::from_bits(1 << 32))];
        (0..3).for_each(|_| drop(step(&mut **bystander, &one_mark).unwrap()));
    }

    let model = Model((0..16 * wasm_pages).map(|page| if page < 20 { b'x' } else { 0 }).collect());
    let mut saved: Vec<(Arc<dyn Snapshot>, Model)> = vec![(unstarted, model)];
    let (mut live, mut fingerprints) = (Vec::new(), Vec::new());
    for _ in 0..1000 {
        if live.is_empty() || random(3) == 0 {
            let (snapshot, model) = &saved[random(saved.len())];
            live.push((snapshot.restore().unwrap(), model.clone()));
        }
        let chosen = random(live.len());
        let (guest, model) = &mut live[chosen];
        model.scribble(&mut **guest, &mut random);
        match random(7) {
            0 | 1 => saved.push((guest.snapshot().unwrap(), model.clone())),
            2 | 3 => drop(live.swap_remove(chosen)),
            4 if saved.len() > 1 => drop(saved.swap_remove(random(saved.len()))),
            5 => fingerprints.push(guest.fingerprint(false).unwrap().hash),
            _ => {}
        }
    }
    fingerprints
}

#[test]
fn random_histories_of_writes_snapshots_and_restores_match_a_model() {
    let [paged, portable] = cloning_sandboxes().map(|sandbox| random_history(&sandbox, 40, 0));
    assert_eq!(paged, portable);
}

#[test]
fn so_do_those_of_federates_that_share_machines() {
    let [paged, portable] = cloning_sandboxes();
    assert_eq!(random_history(&paged, 40, 8), random_history(&portable, 40, 0));
    assert_eq!(random_history(&paged, 2, 1024), random_history(&portable, 2, 0));
}
