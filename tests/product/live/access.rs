//! Whom the server lets in. Every request here goes to the server that the test has started.

use serde_json::json;

use super::Live;
use crate::command::Scratch;

#[test]
fn it_wants_its_token_its_host_name_and_its_origin() {
    let folder = Scratch::with_puppet("");
    let live = Live::start(&folder, "run");
    let Live { host: address, token, .. } = &live;
    let port = address.strip_prefix("127.0.0.1:").unwrap();
    let (host, origin) = (format!("Host: {address}"), format!("Origin: http://{address}"));
    let refuses = |request: &str, headers: &[&str], cause: &str| {
        let answer = live.send(request, headers, "\"run\"");
        assert_eq!(answer.status, 403, "{request} {headers:?}");
        assert!(answer.body.contains(cause) && !answer.body.contains(token), "{}", answer.body);
    };

    for wrong in ["", &token[1..], &format!("{token}0"), &"0".repeat(token.len())] {
        refuses(&format!("GET /{wrong}/"), &[&host], "whole address");
        refuses(&format!("GET /{wrong}/results"), &[&host], "whole address");
        refuses(&format!("POST /{wrong}/command"), &[&host, &origin], "whole address");
    }
    let command = format!("POST /{token}/command");
    for name in [format!("other.test:{port}"), format!("localhost.test:{port}"), "127.0.0.1".into()]
    {
        let (host, origin) = (format!("Host: {name}"), format!("Origin: http://{name}"));
        refuses(&format!("GET /{token}/"), &[&host], "host name");
        refuses(&command, &[&host, &origin], "host name");
    }
    refuses(&format!("GET /{token}/"), &[], "host name");
    for other in ["http://other.test", "null", "http://127.0.0.1", &format!("https://{address}")] {
        let origin = format!("Origin: {other}");
        refuses(&format!("GET /{token}/results"), &[&host, &origin], "other origins");
        refuses(&command, &[&host, &origin], "other origins");
    }
    refuses(&command, &[&host], "other origins");

    assert_eq!(live.pauses_at(0.0)["steps"], 0);
    for host in [host, format!("Host: localhost:{port}")] {
        assert_eq!(live.send(&format!("GET /{token}/"), &[&host], "").status, 200);
    }
}

#[test]
fn each_run_has_a_token_of_its_own_and_a_port_is_not_shared() {
    let folder = Scratch::with_puppet("");
    let [one, other] = [(); 2].map(|()| Live::start(&folder, "run"));
    assert!(one.token.len() == 32 && one.token != other.token);
    let port = one.host.split_once(':').unwrap().1;
    folder.wasmfed(["run", "--ui", "--port", port]).refuses(&["cannot listen on port", "--port"]);
    assert_eq!(folder.list("runs"), ["0001", "0002"]);
}

#[test]
fn the_page_runs_only_its_own_script_and_keeps_its_address_to_itself() {
    let folder = Scratch::with_puppet("");
    let live = Live::start(&folder, "run");
    let head = live.request("GET", "", "").head;
    for part in [
        "content-security-policy: default-src 'none'; script-src 'sha256-",
        "connect-src 'self';",
        "frame-ancestors 'none'",
        "referrer-policy: no-referrer",
        "cache-control: no-store",
    ] {
        assert!(head.contains(part), "no {part:?} in:\n{head}");
    }
    assert!(!head.contains("unsafe") && !head.contains("access-control"), "{head}");
    let head = live.request("GET", "results", "").head;
    assert!(head.contains("default-src 'none'") && head.contains("nosniff"), "{head}");
}

#[test]
fn a_request_that_is_too_long_or_makes_no_sense_is_refused() {
    let folder = Scratch::with_puppet("");
    let live = Live::start(&folder, "run");
    let long = json!({ "until": " ".repeat(64 << 10) + "5" }).to_string();
    for (body, status) in [(&*long, 413), ("{", 400), ("\"fly\"", 422)] {
        assert_eq!(live.request("POST", "command", body).status, status);
    }
    assert_eq!(live.request("GET", "command", "").status, 405);
    assert_eq!(live.request("GET", "run.json", "").status, 404);
    assert_eq!(live.pauses_at(0.0)["steps"], 0);
}
