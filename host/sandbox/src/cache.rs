//! Compiles WebAssembly, and keeps the native code in a folder.
//!
//! A file is named by a hash of the WebAssembly, the versions of wasmfed and Wasmtime, the settings
//! and the processor. It holds a checksum of its name and its code, then the code. The cache only
//! ever saves time: a file that cannot be read or written is a miss.

use std::{
    borrow::Cow,
    fs::{self, File},
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, Write},
    path::{Path, PathBuf},
    process,
    sync::atomic::{AtomicU64, Ordering},
};

use wasmtime::Engine;

use crate::{LoadError, clonable, raw::Artifact};

pub(crate) struct Compiler {
    engine: Engine,
    folder: Option<PathBuf>,
}

impl Compiler {
    pub fn new(engine: Engine, folder: Option<PathBuf>) -> Self {
        Self { engine, folder }
    }

    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// Compiles a module or a component, unless its code is in the cache.
    pub fn compile<A: Artifact>(&self, wasm: &[u8]) -> Result<A, LoadError> {
        self.compile_as(wasm, "", |wasm| Ok(wasm.into()))
    }

    /// The same for what `change` makes of it, which must follow from the `recipe`.
    pub fn compile_as<A: Artifact>(
        &self,
        wasm: &[u8],
        recipe: &str,
        change: impl Fn(&[u8]) -> Result<Cow<'_, [u8]>, LoadError>,
    ) -> Result<A, LoadError> {
        let entry =
            self.folder.as_deref().map(|folder| Entry { folder, key: self.key(wasm, recipe) });
        if let Some(artifact) = entry.as_ref().and_then(|entry| entry.read(&self.engine)) {
            return Ok(artifact);
        }
        clonable::check_code(wasm)?;
        let artifact = A::compile(&self.engine, &change(wasm)?).map_err(LoadError::invalid)?;
        if let Some(entry) = entry
            && let Ok(code) = artifact.code()
        {
            _ = entry.write(&code);
        }
        Ok(artifact)
    }

    fn key(&self, wasm: &[u8], recipe: &str) -> blake3::Hash {
        let mut settings = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), recipe, self.engine.precompile_compatibility_hash())
            .hash(&mut settings);
        blake3::Hasher::new().update(&settings.finish().to_le_bytes()).update(wasm).finalize()
    }
}

struct Entry<'a> {
    folder: &'a Path,
    key: blake3::Hash,
}

impl Entry<'_> {
    fn read<A: Artifact>(&self, engine: &Engine) -> Option<A> {
        let file = fs::read(self.path()).ok()?;
        let (checksum, code) = file.split_first_chunk::<{ blake3::OUT_LEN }>()?;
        (self.checksum(code) == *checksum).then(|| A::from_own_code(engine, code).ok())?
    }

    fn write(&self, code: &[u8]) -> io::Result<()> {
        static WRITES: AtomicU64 = AtomicU64::new(0);
        let unique = format!("{}-{}", process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
        let partial = self.path().with_extension(unique);
        fs::create_dir_all(self.folder)?;
        let mut file = File::create(&partial)?;
        file.write_all(self.checksum(code).as_bytes())
            .and_then(|()| file.write_all(code))
            .and_then(|()| fs::rename(&partial, self.path()))
            .inspect_err(|_| _ = fs::remove_file(&partial))
    }

    fn checksum(&self, code: &[u8]) -> blake3::Hash {
        blake3::keyed_hash(self.key.as_bytes(), code)
    }

    fn path(&self) -> PathBuf {
        self.folder.join(format!("{}.code", self.key))
    }
}
