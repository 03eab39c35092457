//! Installs `wasmfed` as users do, outside the checkout, and starts a study in every language.

use std::{
    env,
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    process::{self, Command},
};

use crate::{Result, cargo, run, system};

const LANGUAGES: [&str; 4] = ["rust", "python", "js", "c"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn check(debug: bool) -> Result {
    system::interpreters()?;
    system::test_tools()?;
    let repository = env::current_dir()?;
    let check = Check {
        target: repository.join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into())),
        folder: env::temp_dir().join(format!("wasmfed-install-{}", process::id())),
        debug,
    };
    fs::create_dir(&check.folder)?;
    let both_ways = || {
        let package = check.unpack()?;
        let first = check.install("packages", |it| it.arg("--path").arg(&package))?;
        check.start_studies(&first, None)?;
        // Cargo would take the crates that it has compiled of an earlier commit for up to date.
        run(cargo().args(["clean", "--workspace"]).args((!debug).then_some("--release")))?;
        // This installs the last commit, not the files as they are now.
        let url = format!("file://{}", repository.display());
        let second = check.install("git", |it| it.args(["--git", &url, "wasmfed"]))?;
        check.start_studies(&second, Some(&first))
    };
    both_ways().map_err(|error| format!("{error}; its files are in {}", check.folder.display()))?;
    eprintln!("xtask: both installations start a study in {}", LANGUAGES.join(", "));
    Ok(fs::remove_dir_all(&check.folder)?)
}

struct Check {
    /// The repository's target folder, whose compiled dependencies serve here too.
    target: PathBuf,
    folder: PathBuf,
    debug: bool,
}

impl Check {
    /// Makes and unpacks the packages, and returns the folder of the command's own.
    fn unpack(&self) -> Result<PathBuf> {
        // Verifying would compile Wasmtime anew for each package. Installing them shows as much.
        let flags = ["package", "--workspace", "--locked", "--no-verify", "--allow-dirty"];
        // The benchmark uses the tests' support, which has no version to be packaged under.
        let more = ["--exclude", "wasmfed-bench", "--quiet", "--target-dir"];
        run(cargo().args(flags).args(more).arg(&self.folder))?;
        let package = self.untar("wasmfed")?;
        // No registry has the other packages, so the command's manifest is pointed at them. Cargo
        // then fits the repository's lock file to that, and keeps every version in it.
        let mut patches = String::from("\n[patch.crates-io]\n");
        for line in fs::read_to_string(package.join("Cargo.lock"))?.lines() {
            if let Some(part) = line.strip_prefix(r#"name = "wasmfed-"#) {
                let name = format!("wasmfed-{}", part.trim_end_matches('"'));
                patches += &format!("{name} = {{ path = {:?} }}\n", self.untar(&name)?);
            }
        }
        let mut manifest = File::options().append(true).open(package.join("Cargo.toml"))?;
        manifest.write_all(patches.as_bytes())?;
        fs::copy("Cargo.lock", package.join("Cargo.lock"))?;
        run(cargo().args(["update", "--workspace", "--quiet"]).current_dir(&package))?;
        Ok(package)
    }

    fn untar(&self, package: &str) -> Result<PathBuf> {
        let archive = format!("package/{package}-{VERSION}.crate");
        run(Command::new("tar").args(["-xzf", &archive]).current_dir(&self.folder))?;
        Ok(self.folder.join(format!("{package}-{VERSION}")))
    }

    /// Installs from a source into a new folder called `way`, and returns that.
    fn install(
        &self,
        way: &str,
        source: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<PathBuf> {
        let root = self.folder.join(format!("from {way}"));
        let mut install = cargo();
        source(install.args(["install", "--locked"]).args(self.debug.then_some("--debug")));
        // Only what is intermediate goes to the repository, whose own binary stays as it is.
        install.env("CARGO_BUILD_BUILD_DIR", &self.target).env("CARGO_INCREMENTAL", "0");
        install.arg("--target-dir").arg(root.join("target")).arg("--root").arg(&root);
        run(install.current_dir(&self.folder))?;
        Ok(root)
    }

    /// Takes over the downloads of an `earlier` installation, which also shows that they can move.
    fn start_studies(&self, root: &Path, earlier: Option<&Path>) -> Result {
        let wasmfed = |folder: &Path| {
            let mut command = Command::new(root.join("bin/wasmfed"));
            command.current_dir(folder).env("WASMFED_CACHE", self.folder.join("cache"));
            command.env_remove("WASMFED_TOOLS").env_remove("CARGO_TARGET_DIR");
            command
        };
        for language in LANGUAGES {
            let project = root.join(language);
            run(wasmfed(root).args(["new", language, "--lang", language]))?;
            if let Some(earlier) = earlier {
                let downloads = if language == "rust" { "target" } else { ".wasmfed/tools" };
                fs::rename(earlier.join(language).join(downloads), project.join(downloads))?;
            }
            run(wasmfed(&project).args(["run", "--build"]))?;
            let results = fs::read_to_string(project.join("runs/0001/metrics.csv"))?;
            if results.matches(",finished,").count() != 3 {
                return Err(format!("the study in {language} did not finish 3 scenarios").into());
            }
        }
        Ok(())
    }
}
