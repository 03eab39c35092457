//! Frames keep to the server's payload limit, and the logs for resending stay small.

use super::{MEMBERS, SOURCES, Site};

#[test]
fn frames_larger_than_the_payload_limit_get_through() {
    let (site, flags) = (Site::new("max_payload: 4096"), "--set agent.count=120 --until 5");
    let _node = site.node("a", "");
    site.finish(site.submit(flags), flags);
    assert!(site.gate.most_pieces() > 1);
}

#[test]
fn the_logs_stay_flat_over_a_run_ten_times_as_long() {
    let (site, manifest) = (Site::new(""), format!("{SOURCES}/federation.toml"));
    site.folder.write(&manifest, site.folder.read(&manifest) + "[limits]\nqueued = '32 KiB'\n");
    let node = site.node("a", "--member retailer --member manufacturer --member haulier");
    site.gate.open();
    // Only the amount of input calls for checkpoints here, so nothing depends on the clock.
    let mut reports = 0;
    let runs = [("3600", 20), ("3600", 200), ("off", 200)].map(|(checkpoints, until)| {
        let flags = format!("--choose policy=normal --checkpoints {checkpoints} --until {until}");
        site.does(&format!("run {SOURCES} {flags}")).exits(0);
        reports += MEMBERS.len();
        let lines = node.await_lines("bytes for resending", reports);
        let bytes = |line: &String| line.split(' ').find_map(|word| word.parse::<u64>().ok());
        lines[reports - MEMBERS.len()..].iter().filter_map(bytes).max().unwrap()
    });
    let [short, long, unprotected] = runs;
    assert!(short > 0 && short.max(long) <= 4096 && unprotected > 5 * 4096, "{runs:?}");
}
