//! Finds a Clang that builds for WASI: that of wasi-sdk, or the system's with its WASI libraries.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

use crate::build::{Need, Packages, ask};

/// The oldest release with which the SDK is tested, and the newest that is looked for by name.
const RELEASES: [u32; 2] = [19, 25];

pub struct Compiler {
    clang: PathBuf,
    /// The system's libraries may be under the name that WASI preview 1 used to have.
    target: &'static str,
    version: String,
}

impl Compiler {
    /// `$WASI_SDK_PATH` if that is set, and otherwise the first on the `PATH` that has a C library.
    pub fn find() -> Option<Self> {
        let programs = match wasi_sdk() {
            Some(folder) => vec![folder.join("bin/clang")],
            None => {
                let numbered =
                    (RELEASES[0]..=RELEASES[1]).map(|release| format!("clang-{release}"));
                numbered.chain(["clang".into()]).map(PathBuf::from).collect()
            }
        };
        let mut first = None;
        for clang in programs {
            let Some(version) = ask(Command::new(&clang).arg("-dumpversion")) else { continue };
            let release = version.split('.').next().and_then(|major| major.parse().ok());
            for target in ["wasm32-wasi", "wasm32-wasip1"]
                .into_iter()
                .filter(|_| release >= Some(RELEASES[0]))
            {
                let found = Self { clang: clang.clone(), target, version: version.clone() };
                if found.library("libc.a").is_some() {
                    return Some(found);
                }
                first.get_or_insert(found);
            }
        }
        first
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.clang);
        command.arg(format!("--target={}", self.target));
        command
    }

    /// What tells it and its C library from others.
    pub fn identity(&self) -> String {
        format!("{} {} {:?}", self.version, self.target, self.library("libc.a"))
    }

    /// Needed only by a model that has C++ in it.
    pub fn cpp_library(&self) -> Need {
        let release = self.release();
        let packages = format!("libc++-{release}-dev-wasm32 libc++abi-{release}-dev-wasm32");
        need("libc++ for WebAssembly", self.library("libc++abi.a"), &packages)
    }

    fn release(&self) -> &str {
        self.version.split('.').next().unwrap_or_default()
    }

    fn library(&self, name: &str) -> Option<String> {
        self.file(&format!("-print-file-name={name}"))
    }

    /// Clang answers with the bare name, or with a guess, if it has no such file.
    fn file(&self, question: &str) -> Option<String> {
        let answer = ask(self.command().arg(question))?;
        (Path::new(&answer).is_absolute() && Path::new(&answer).is_file()).then_some(answer)
    }
}

/// What any C model needs.
pub fn needs() -> Vec<Need> {
    let compiler = Compiler::find();
    let compiler = compiler.as_ref();
    let release = compiler.map_or(RELEASES[0].to_string(), |found| found.release().into());
    let file = |question: &str| compiler.and_then(|found| found.file(question));
    let linker = file("-print-prog-name=wasm-ld");
    vec![
        need(
            &format!("Clang {} or later", RELEASES[0]),
            compiler.map(|found| found.version.clone()),
            &format!("clang-{release}"),
        ),
        need("wasm-ld", linker, &format!("lld-{release}")),
        need("wasi-libc", file("-print-file-name=libc.a"), "wasi-libc"),
        need(
            "Clang's runtime for WebAssembly",
            file("-print-libgcc-file-name"),
            &format!("libclang-rt-{release}-dev-wasm32"),
        ),
    ]
}

fn need(name: &str, found: Option<String>, apt: &str) -> Need {
    match wasi_sdk() {
        Some(folder) => Need {
            name: format!("{name} in WASI_SDK_PATH ({})", folder.display()),
            found,
            install: "unset WASI_SDK_PATH".into(),
        },
        None => Need::new(name, found, Packages { apt, brew: "llvm lld wasi-libc wasi-runtimes" }),
    }
}

fn wasi_sdk() -> Option<PathBuf> {
    let folder = env::var_os("WASI_SDK_PATH").filter(|folder| !folder.is_empty())?;
    std::path::absolute(folder).ok()
}
