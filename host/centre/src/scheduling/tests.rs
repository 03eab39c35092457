//! The policy, on made-up readings and a made-up clock.

use wasmfed_cluster::Load;

use super::*;

/// A node that supports 900 federates when nothing runs on it, by memory and by processor alike.
fn node(name: &str, memory: f64, cpu: f64) -> Reading {
    let load =
        Load { memory, cpu, network: 0.0, memory_bytes: 4000 << 20, cores: 1, bandwidth: 1 << 30 };
    Reading { name: name.to_owned(), load, takes: Takes::Any }
}

fn members(sizes: &[u64]) -> Vec<Member> {
    let sizes = sizes.iter().zip(0..);
    sizes.map(|(&federates, place)| Member { name: format!("m{place}"), federates }).collect()
}

fn seat(federation: u64, member: &str, node: &str) -> Seat {
    Seat { federation, member: member.into(), node: node.into() }
}

struct Trial {
    scheduler: Scheduler,
    start: Instant,
    now: Instant,
}

impl Trial {
    fn with(federations: &[(u64, &[u64])]) -> Self {
        let (mut scheduler, start) = (Scheduler::new(Policy::default()), Instant::now());
        federations.iter().for_each(|(id, sizes)| scheduler.enqueue(*id, members(sizes)));
        Self { scheduler, start, now: start }
    }

    /// The decisions after these readings, so many seconds from the start.
    fn at(&mut self, seconds: u64, readings: &[Reading]) -> Vec<String> {
        self.now = self.start + Duration::from_secs(seconds);
        self.scheduler.observe(self.now, readings.to_vec(), Vec::new());
        self.decide()
    }

    fn decide(&mut self) -> Vec<String> {
        let decisions = self.scheduler.decide(self.now).into_iter();
        let words = decisions.map(|decision| match decision {
            Decision::Start { federation, nodes } => format!("{federation} on {}", nodes.join(" ")),
            Decision::Migrate(it) => format!("{} of {} to {}", it.member, it.federation, it.node),
            Decision::Refuse { federation, reason } => format!("not {federation}: {reason}"),
        });
        words.collect()
    }

    fn waiting_for(&self, federation: u64) -> String {
        self.scheduler.waiting_for(federation, self.now).unwrap()
    }
}

const NOTHING: [&str; 0] = [];

#[test]
fn work_goes_to_the_node_that_supports_most_and_counts_before_it_is_measured() {
    let mut trial = Trial::with(&[(1, &[300]), (2, &[300]), (3, &[300])]);
    let started = trial.at(0, &[node("a", 0.3, 0.0), node("b", 0.0, 0.1)]);
    assert_eq!(started, ["1 on b", "2 on a", "3 on b"]);
    let views = trial.scheduler.nodes(trial.now).into_iter();
    let numbers = views.map(|it| [it.federates, it.room.unwrap(), it.capacity.unwrap()]);
    assert_eq!(Vec::from_iter(numbers), [[300, 300, 900], [600, 200, 900]]);
}

#[test]
fn work_waits_in_order_until_there_is_room() {
    let mut trial = Trial::with(&[(1, &[10])]);
    assert_eq!(trial.at(0, &[node("a", 0.1, 0.0)]), ["1 on a"]);
    trial.scheduler.enqueue(2, members(&[7]));
    trial.scheduler.enqueue(3, members(&[1]));
    // (0.9 − 0.6) / (0.6 − 0.1) × 10 = 6, however long that lasts.
    for seconds in [5, 5000] {
        assert_eq!(trial.at(seconds, &[node("a", 0.6, 0.1)]), NOTHING);
    }
    assert_eq!(
        trial.waiting_for(2),
        "no node has room for the federation, which needs room for 7: \
         `a` has room for 6, using 60% of its memory where 90% is allowed"
    );
    assert!(trial.waiting_for(3).starts_with("it is number 2 in the queue"));
    trial.scheduler.remove(1);
    assert_eq!(trial.decide(), ["2 on a", "3 on a"]);
}

#[test]
fn a_node_takes_only_a_few_at_once_until_it_has_measured_them() {
    let mut trial = Trial::with(&[(1, &[1; 3]), (2, &[1]), (3, &[1]), (4, &[1])]);
    let idle = [node("a", 0.0, 0.0)];
    assert_eq!(trial.at(0, &idle), ["1 on a a a"]);
    assert!(trial.waiting_for(2).ends_with("is measuring the work that it has just taken"));
    assert_eq!(trial.at(2, &idle), ["2 on a", "3 on a"]);
    assert_eq!(trial.at(4, &[node("a", 0.0, 0.9)]), NOTHING);
}

#[test]
fn a_community_starts_whole_or_not_at_all_on_nodes_that_take_its_members() {
    let own = Reading { takes: Takes::Members(vec!["m0".into()]), ..node("own", 0.8, 0.0) };
    let mut trial = Trial::with(&[(1, &[50, 900])]);
    assert_eq!(trial.at(0, std::slice::from_ref(&own)), NOTHING);
    assert_eq!(trial.waiting_for(1), "there is no node that takes the member `m1`");
    assert_eq!(trial.at(1, &[node("a", 0.0, 0.0)]), NOTHING);
    assert_eq!(trial.at(2, &[node("a", 0.0, 0.0), own]), ["1 on own a"]);

    let mut trial = Trial::with(&[(1, &[5, 5])]);
    let own = Reading { takes: Takes::Members(vec!["m1".into()]), ..node("own", 0.8, 0.0) };
    assert_eq!(
        trial.at(0, &[node("a", 0.0, 0.0), own]),
        ["1 on a own"],
        "though `a` has more room"
    );
}

#[test]
fn what_no_node_could_ever_take_is_refused_and_holds_nobody_up() {
    let mut trial = Trial::with(&[(1, &[901]), (2, &[900])]);
    assert_eq!(trial.at(0, &[]), NOTHING);
    let refusal = "not 1: the federation has 901 federates, \
                   but even when idle no node supports more than 900";
    assert_eq!(trial.at(1, &[node("a", 0.0, 0.0)]), [refusal, "2 on a"]);
}

#[test]
fn nothing_waits_for_ever_on_nodes_that_others_keep_busy() {
    let (mut trial, busy) = (Trial::with(&[(1, &[5]), (2, &[5])]), [node("a", 0.0, 1.0)]);
    for seconds in [0, 599] {
        assert_eq!(trial.at(seconds, &busy), NOTHING);
    }
    let [refusal] = &trial.at(600, &busy)[..] else { panic!("each has a wait of its own") };
    assert!(refusal.starts_with("not 1: after 600 s") && refusal.contains("100% of its CPU"));
}

#[test]
fn the_embedded_node_runs_one_federation_a_core_on_a_busy_machine_if_it_has_the_memory() {
    let embedded = |memory| {
        let Reading { name, load, .. } = node("here", memory, 1.0);
        [Reading { name, load: Load { cores: 2, ..load }, takes: Takes::AllThereIs }]
    };
    let mut trial = Trial::with(&[(1, &[5]), (2, &[5]), (3, &[5])]);
    assert_eq!(trial.at(0, &embedded(0.95)), NOTHING);
    assert!(trial.waiting_for(1).contains("95% of its memory"));
    assert_eq!(trial.at(1, &embedded(0.5)), ["1 on here", "2 on here"]);
    assert_eq!(trial.at(100, &embedded(0.5)), NOTHING);
    assert!(trial.waiting_for(3).contains("100% of its CPU"));
}

#[test]
fn the_largest_member_that_fits_elsewhere_leaves_a_node_that_stays_overloaded() {
    let mut trial = Trial::with(&[(1, &[10, 20, 500])]);
    assert_eq!(trial.at(0, &[node("a", 0.0, 0.0)]), ["1 on a a a"]);
    let [hot, cool] = [1.0, 0.5].map(|cpu| [node("a", 0.0, cpu), node("b", 0.8, 0.0)]);
    for (seconds, readings) in [(10, &hot), (39, &hot), (40, &cool), (41, &hot), (70, &hot)] {
        assert_eq!(trial.at(seconds, readings), NOTHING, "at {seconds}");
    }
    assert_eq!(trial.at(71, &hot), ["m1 of 1 to b"]);
    assert_eq!(trial.at(100, &hot), NOTHING);
    assert_eq!(trial.at(101, &hot), ["m0 of 1 to b"]);
    assert_eq!(trial.at(1000, &hot), NOTHING);
    assert_eq!(trial.scheduler.nodes_of(1), ["b", "b", "a"]);
}

#[test]
fn a_member_that_overloads_every_node_moves_ever_more_rarely() {
    let mut trial = Trial::with(&[(1, &[1])]);
    let moves = (0..500).filter(|&seconds| {
        let used = trial.scheduler.nodes_of(1);
        let readings = ["a", "b"].map(|it| node(it, 0.0, f64::from(u8::from(used == [it]))));
        !trial.at(seconds, &readings).is_empty()
    });
    assert_eq!(Vec::from_iter(moves), [0, 31, 92, 213, 454]);
}

#[test]
fn what_the_cluster_already_runs_needs_no_room_and_is_followed_where_it_goes() {
    let mut trial = Trial::with(&[(1, &[5]), (2, &[5])]);
    let full = vec![node("a", 1.0, 1.0), node("b", 1.0, 1.0)];
    trial.scheduler.observe(trial.now, full.clone(), vec![seat(2, "m0", "a")]);
    assert_eq!(trial.decide(), ["2 on a"]);
    trial.scheduler.observe(trial.now, full, vec![seat(2, "m0", "b")]);
    assert_eq!(trial.scheduler.nodes_of(2), ["b"]);
}
