//! Members go where they are placed, and move while they run.

use super::{SOURCES, Site, UNTIL, taken};
use crate::cluster::end;

/// So long that only a node which hands its members over lets the run go on.
const LEASE: &str = "--lease 600";

#[test]
fn members_move_on_command_and_when_their_node_is_drained() {
    let site = Site::new("");
    let [a, b, c] = ["a", "b", "c"].map(|name| site.node(name, LEASE));
    let submitter = site.submit(&format!("{UNTIL} --place manufacturer=a --checkpoints off"));
    let arrives = |member, node| site.await_member(member, |it| it.node.as_deref() == Some(node));

    site.gate.run_to(60);
    assert_eq!([&a, &b, &c].map(taken), [["manufacturer"], ["retailer"], ["haulier"]]);
    site.does(&format!("cluster migrate {} manufacturer b", site.job().id)).exits(0);
    arrives("manufacturer", "b");

    site.gate.run_to(83);
    site.does("cluster drain b").exits(0);
    end(b).exits(0);

    site.gate.run_to(105);
    c.terminate();
    end(c).exits(0);
    arrives("haulier", "a");

    site.gate.run_to(125);
    for task in site.job().tasks {
        assert_eq!((task.node.as_deref(), task.takeovers), (Some("a"), 0), "{task:?}");
        assert!(task.saved_at > Some(75.0), "it went on from where it was: {task:?}");
    }
    site.finish(submitter, UNTIL);
}

#[test]
fn the_members_that_wait_are_listed_whenever_they_change() {
    let site = Site::new("");
    let _mistyped = site.node("mistyped", &format!("{LEASE} --member hauler"));
    let submitter = site.submit(UNTIL);
    submitter.await_line("`hauler`, which this community lacks; did you mean `haulier`?");
    submitter.await_line("takes the members `haulier`, `manufacturer` and `retailer`");

    let _node = site.node("two", &format!("{LEASE} --member haulier --member manufacturer"));
    submitter.await_line("takes the member `retailer`");
    assert!(site.does("cluster status").stdout.contains("haulier, manufacturer"));
}

#[test]
fn a_place_that_cannot_be_had_is_refused() {
    let site = Site::new("");
    let _nodes = [site.node("any", LEASE), site.node("own", &format!("{LEASE} --member haulier"))];
    for (place, refusal) in [
        ("carrier=any", "no member `carrier`"),
        ("hauler=any", "did you mean `haulier`?"),
        (
            "retailer=nowhere",
            "no node `nowhere` that takes the member `retailer`; nodes that do: `any`",
        ),
        ("retailer=own", "no node `own` that takes the member `retailer`"),
        ("haulier=any", "no node `any` that takes the member `haulier`"),
    ] {
        site.does(&format!("run {SOURCES} --place {place}")).refuses(&[refusal]);
    }
}
