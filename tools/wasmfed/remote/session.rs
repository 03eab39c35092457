//! The file in which `wasmfed login` leaves the service, the key's path and the token.

use std::{
    env, fs,
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wasmfed_store::Diagnostic;

use super::address::Origin;
use crate::build::disk::unwritable;

const VERSION: u32 = 1;
pub const SIGN_IN: &str = "sign in with `wasmfed login URL --key FILE`";

#[derive(Serialize, Deserialize)]
pub struct Session {
    version: u32,
    pub service: Origin,
    /// The user's key, with which a lapsed token is replaced.
    pub key: PathBuf,
    /// The authority that signed the service's certificate, unless the system knows it.
    pub ca: Option<PathBuf>,
    pub token: String,
}

impl Session {
    /// One that has no token yet.
    pub fn new(service: Origin, key: &Path, ca: Option<&Path>) -> Result<Self> {
        let (key, ca) = (std::path::absolute(key)?, ca.map(std::path::absolute).transpose()?);
        Ok(Self { version: VERSION, service, key, ca, token: String::new() })
    }

    pub fn load() -> Result<Self, Diagnostic> {
        let path = path()?;
        let unusable = |cause: String| format!("cannot read {}: {cause}", path.display());
        let session = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err("you are not signed in to a service".to_owned())
            }
            Err(error) => Err(unusable(error.to_string())),
            Ok(bytes) => match serde_json::from_slice::<Self>(&bytes) {
                Ok(session) if session.version == VERSION => Ok(session),
                _ => Err(unusable("it is not a session of this release".into())),
            },
        };
        session.map_err(|message| Diagnostic::new(message).help(SIGN_IN))
    }

    /// Replaces the file in one go, with one that only its owner can read.
    pub fn save(&self) -> Result<()> {
        let path = path()?;
        // `WASMFED_SESSION` may name a file of another kind by mistake, such as the key.
        let is_other = |bytes: Vec<u8>| !bytes.is_empty() && !bytes.starts_with(br#"{"version":"#);
        if fs::read(&path).is_ok_and(is_other) {
            let mistake = Diagnostic::new(format!("{} exists, and is no session", path.display()));
            return Err(mistake.help("name another file in `WASMFED_SESSION`").into());
        }
        let save = || -> Result<()> {
            let folder = std::path::absolute(&path)?.with_file_name("");
            fs::create_dir_all(&folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(&serde_json::to_vec(self)?)?;
            Ok(file.persist(&path).map(drop)?)
        };
        save().with_context(|| unwritable(&path))
    }

    pub fn remove() -> Result<()> {
        let path = path()?;
        fs::remove_file(&path).with_context(|| unwritable(&path))
    }
}

fn path() -> Result<PathBuf, Diagnostic> {
    let named = env::var_os("WASMFED_SESSION").filter(|path| !path.is_empty()).map(PathBuf::from);
    named.or_else(|| Some(dirs::config_dir()?.join("wasmfed/session.json"))).ok_or_else(|| {
        Diagnostic::new("you have no home folder").help("name a file in `WASMFED_SESSION`")
    })
}
