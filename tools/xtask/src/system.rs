//! Installs what the tests need from the system's package manager, if the machine lacks it.

use std::{
    env,
    ffi::OsString,
    fs,
    path::Path,
    process::{Command, Stdio},
};

use crate::{Result, run};

/// The oldest Node.js that eslint runs on.
const OLDEST_NODE: [u32; 2] = [20, 19];
const NODE_PACKAGE: &str = "node@22";
const OWN_NODE: &str = "target/node";
const OWN_NATS: &str = "target/nats";

/// The C toolchain. Its libraries can be found only by the names of their packages.
const C_PACKAGES: [&str; 6] = [
    "clang-19",
    "lld-19",
    "wasi-libc",
    "libclang-rt-19-dev-wasm32",
    "libc++-19-dev-wasm32",
    "libc++abi-19-dev-wasm32",
];

/// What the linters run on.
pub fn interpreters() -> Result {
    let python = answer("python3", &["-c", "import ensurepip, venv"]).is_none();
    let node = answer("npm", &["--version"]).is_none();
    install(&missing([("python3-venv", python), ("python3-pip", python), ("npm", node)]))?;

    let found = answer("node", &["--version"]).unwrap_or_default();
    let version = found.trim_start_matches('v').split('.').map_while(|it| it.parse::<u32>().ok());
    if version.lt(OLDEST_NODE) {
        // Debian 12 has only Node.js 18.
        let install = ["install", "--no-audit", "--no-fund", "--prefix", OWN_NODE, NODE_PACKAGE];
        run(Command::new("npm").args(install))?;
    }
    Ok(())
}

/// The `PATH` for all commands: it starts with the Node.js that was installed here, if any.
pub fn search_path() -> OsString {
    let path = env::var_os("PATH").unwrap_or_default();
    let Ok(own) = Path::new(OWN_NODE).join("node_modules/.bin").canonicalize() else { return path };
    env::join_paths([own].into_iter().chain(env::split_paths(&path))).unwrap_or(path)
}

/// What only the tests use.
pub fn test_tools() -> Result {
    if answer("apt-get", &["--version"]).is_none() {
        eprintln!(
            "xtask: no apt here; the tests need Chromium, and all that `wasmfed doctor` lists"
        );
        return Ok(());
    }
    let is_missing = |package| {
        let status = answer("dpkg-query", &["--show", "--showformat=${db:Status-Status}", package]);
        (package, status.is_none_or(|status| status != "installed"))
    };
    let programs = ["chromium", "git"].map(|name| (name, answer(name, &["--version"]).is_none()));
    install(&missing(C_PACKAGES.map(is_missing).into_iter().chain(programs)))?;
    nats_server()
}

/// Unpacks Debian's `nats-server`. To install it would also start a service on the machine.
pub fn nats_server() -> Result {
    let folder = Path::new(OWN_NATS);
    let is_there = folder.join("usr/sbin/nats-server").exists();
    if is_there || answer("apt-get", &["--version"]).is_none() {
        return Ok(());
    }
    let download = || {
        fs::create_dir_all(folder)?;
        run(Command::new("apt-get").args(["-qq", "download", "nats-server"]).current_dir(folder))
    };
    // A fresh machine has no list of packages yet.
    download().or_else(|_| apt_as_root(&["update"]).and_then(|()| download()))?;
    for entry in fs::read_dir(folder)? {
        let package = entry?.path();
        if package.extension().is_some_and(|ending| ending == "deb") {
            run(Command::new("dpkg-deb").arg("--extract").arg(package).arg(folder))?;
        }
    }
    Ok(())
}

fn missing<'a>(packages: impl IntoIterator<Item = (&'a str, bool)>) -> Vec<&'a str> {
    packages.into_iter().filter_map(|(package, is_missing)| is_missing.then_some(package)).collect()
}

fn install(packages: &[&str]) -> Result {
    if packages.is_empty() {
        return Ok(());
    }
    let list = packages.join(" ");
    if answer("apt-get", &["--version"]).is_none() {
        return Err(format!("install what Debian calls {list}, and try again").into());
    }
    let by_hand = format!("as root, run `apt-get update && apt-get install {list}`, and try again");
    let install = [&["install", "--no-install-recommends"], packages].concat();
    apt_as_root(&["update"])
        .and_then(|()| apt_as_root(&install))
        .map_err(|error| format!("{error}: {by_hand}").into())
}

fn apt_as_root(arguments: &[&str]) -> Result {
    let is_root = answer("id", &["-u"]).is_some_and(|user| user == "0");
    if !is_root && answer("sudo", &["--version"]).is_none() {
        return Err(format!("`apt-get {}` needs root, and there is no sudo", arguments[0]).into());
    }
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args((!is_root).then_some("env"));
    run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments))
}

/// What a program prints, if it is there and succeeds.
fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let mut command = Command::new(program);
    let output =
        command.args(arguments).env("PATH", search_path()).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
