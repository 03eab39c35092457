//! Whatever fails, the results are those of one process, and only a lost node's members roll back.

use std::{thread, time::Duration};

use wasmfed_test_support::cluster::{Process, Relay};

use super::{MEMBERS, Site, UNTIL, taken};

const LEASE: u64 = 2;

/// A node for one member alone. As no other takes that member, a slow machine moves nothing.
fn node_for(site: &Site, member: &str, number: u32) -> Process {
    site.node(&format!("{member}-{number}"), &format!("--member {member} --lease {LEASE}"))
}

fn standby_for(site: &Site, member: &str, number: u32) -> Process {
    let standby = node_for(site, member, number);
    standby.await_line(&format!("Took task {member}"));
    standby
}

#[test]
fn standbys_take_over_from_nodes_that_die_or_freeze() {
    let site = Site::new("");
    let [retailer, mut manufacturer, mut haulier] =
        MEMBERS.map(|member| node_for(&site, member, 1));
    let stranger = site.node("stranger", &format!("--lease {LEASE}"));
    let submitter = site.submit("--checkpoints 0.25");
    let has_saved = |member| site.await_member(member, |task| task.saved_at.is_some());

    site.gate.run_to(43);
    manufacturer.kill();
    let second = standby_for(&site, "manufacturer", 2);

    has_saved("haulier");
    site.gate.run_to(182);
    haulier.kill();
    let haulier = standby_for(&site, "haulier", 2);
    haulier.await_line("from time");

    site.gate.run_to(240);
    second.freeze();
    let mut third = standby_for(&site, "manufacturer", 3);
    site.gate.run_to(270);
    second.thaw();
    second.await_line("Dropped task manufacturer");
    assert_eq!(taken(&second), ["manufacturer"]);

    has_saved("manufacturer");
    site.gate.run_to(320);
    third.kill();
    site.await_member("manufacturer", |task| task.takeovers >= 3 && task.node.is_some());

    site.finish(submitter, "");
    assert_eq!(taken(&second), ["manufacturer"; 2], "the node that woke up serves again");
    assert_eq!([taken(&retailer), taken(&haulier)], [["retailer"], ["haulier"]]);
    assert!(taken(&stranger).is_empty(), "a named member is only for nodes that name it");
}

#[test]
fn nobody_rolls_back_when_the_broker_a_link_or_the_submitter_fails() {
    let mut site = Site::new("");
    let lease = 2 * LEASE;
    // Either of these could take the other's member, if it thought the other dead.
    let [a, b] = ["a", "b"].map(|name| site.node(name, &format!("--lease {lease}")));
    let link = Relay::to(&site.broker);
    let flags = format!("--member haulier --lease {lease}");
    let own = site.node_at(&site.gate.door(&link.url()), "own", &flags);
    let mut submitter = site.submit(UNTIL);
    let outlast_the_lease = || thread::sleep(Duration::from_secs(lease + 1));

    site.gate.run_to(40);
    site.broker.kill();
    a.await_line("Lost the NATS server");
    outlast_the_lease();
    site.broker.restart();

    site.gate.run_to(83);
    link.cut();
    own.await_lines("Lost the NATS server", 2);
    outlast_the_lease();
    link.mend();

    site.gate.run_to(105);
    submitter.kill();
    site.gate.run_to(125);
    let submitter = site.start("resume run");

    site.finish(submitter, UNTIL);
    assert_eq!([&a, &b, &own].map(taken), MEMBERS.map(|member| [member]));
}
