//! The permissions that the manual gives let a member run, and close its bucket to the others.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    time::Duration,
};

use serde_json::{Value, json};

use super::{MEMBERS, SOURCES, Site};
use crate::{cluster::end, command::code_blocks};

/// Each member has the manual's user, and every password is its user's name.
fn site() -> Site {
    let user = code_blocks("docs/fault-tolerance.md", "conf").concat();
    let user = |member| user.replace("$HAULIER_PASSWORD", "haulier").replace("haulier", member);
    let users = MEMBERS.map(user).join("\n");
    let config = format!("authorization {{ users: [\n{users}\n{{user: all, password: all}}] }}");
    let mut site = Site::new(&config);
    site.url = as_user(&site.url, "all");
    site.does("cluster status").exits(0);
    site
}

fn as_user(url: &str, user: &str) -> String {
    url.replace("//", &format!("//{user}:{user}@"))
}

/// Says something in the NATS protocol as a user, and returns the first answer or complaint.
fn ask(site: &Site, user: &str, words: &str) -> String {
    let mut server = TcpStream::connect(("127.0.0.1", site.broker.port())).unwrap();
    server.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let login = json!({ "user": user, "pass": user, "verbose": false });
    write!(server, "CONNECT {login}\r\nSUB _INBOX.{user}-1.test 1\r\n{words}\r\n").unwrap();
    let mut lines = BufReader::new(server).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("-ERR") || line.starts_with('{')).unwrap()
}

fn request(site: &Site, user: &str, subject: &str, body: &Value) -> String {
    let body = body.to_string();
    ask(site, user, &format!("PUB {subject} _INBOX.{user}-1.test {}\r\n{body}", body.len()))
}

/// How many blobs a user sees in a bucket.
fn blobs(site: &Site, user: &str, bucket: &str) -> usize {
    let filter = json!({ "subjects_filter": format!("$O.{bucket}.M.*") });
    let info = request(site, user, &format!("$JS.API.STREAM.INFO.OBJ_{bucket}"), &filter);
    let info: Value = serde_json::from_str(&info).unwrap();
    assert!(info["state"].is_object(), "{info}");
    info["state"]["subjects"].as_object().map_or(0, |subjects| subjects.len())
}

#[test]
fn each_member_keeps_its_checkpoints_where_only_it_can_read_them() {
    let site = site();
    let node = |member: &str, number: u32| {
        let flags = format!("--member {member} --lease 600");
        site.node_at(
            &as_user(&site.gate.door(&site.broker.url()), member),
            &format!("{member}-{number}"),
            &flags,
        )
    };
    let [_retailer, _manufacturer, haulier] = MEMBERS.map(|member| node(member, 1));
    let submitter = site.submit("--until 40");

    site.gate.run_to(20);
    for member in MEMBERS {
        site.await_member(member, |task| task.saved_at.is_some());
        assert!(blobs(&site, member, &format!("wasmfed-member-{member}")) > 0);
    }
    assert_eq!(blobs(&site, "all", "wasmfed-communities"), 1, "the inputs alone are common");
    for call in ["STREAM.INFO", "STREAM.MSG.GET", "DIRECT.GET", "CONSUMER.CREATE", "STREAM.PURGE"] {
        let subject = format!("$JS.API.{call}.OBJ_wasmfed-member-haulier");
        let answer = request(&site, "manufacturer", &subject, &json!({}));
        assert!(answer.contains("Permissions Violation"), "{answer}");
    }
    for subject in ["$O.wasmfed-member-haulier.>", "_INBOX.haulier-1.>", "wasmfed.frames.haulier.>"]
    {
        let answer = ask(&site, "manufacturer", &format!("SUB {subject} 2"));
        assert!(answer.contains("Permissions Violation"), "{answer}");
    }

    let standby = node("haulier", 2);
    haulier.terminate();
    standby.await_line("from time");
    site.finish(submitter, "--until 40");
    for bucket in ["communities", "member-retailer", "member-manufacturer", "member-haulier"] {
        assert_eq!(blobs(&site, "all", &format!("wasmfed-{bucket}")), 0, "{bucket}");
    }
}

#[test]
fn a_node_without_the_rights_of_its_member_fails_the_run() {
    let site = site();
    let node =
        site.node_at(&as_user(&site.broker.url(), "retailer"), "retailer-1", "--member haulier");
    let ran = site.does(&format!("run {SOURCES}"));
    ran.exits(1).says(&["retailer-1", "Permissions Violation", "wasmfed-member-haulier"]);
    node.terminate();
    end(node).exits(0);
}
