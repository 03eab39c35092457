//! Keys on disk: private to their owner, never overwritten, and checked when they are read.

mod format;

use std::{
    fs::{self, File},
    io::{ErrorKind, Read, Write},
    path::Path,
};

use zeroize::Zeroizing;

use crate::{DomainKey, Error, RootKey, RootPublic, UserKey};
use format::{Kind, Stored};

/// Several times the largest key, even in UTF-16.
const MOST_BYTES: usize = 32 << 10;

/// Whatever a key file holds.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
pub enum AnyKey {
    /// A root's secret.
    Root(RootKey),
    /// A root's public parameters.
    Public(RootPublic),
    /// A domain's secret.
    Domain(DomainKey),
    /// A user's secret.
    User(UserKey),
}

mod sealed {
    pub trait Storable: Sized {
        fn stored(&self) -> super::Stored;
        fn from_any(key: super::AnyKey) -> Result<Self, crate::Error>;
    }
}

/// A key that has a file: a versioned JSON object.
pub trait KeyFile: sealed::Storable {
    /// Reads the text of a file, in UTF-8 or UTF-16, and checks that the key is as it was issued.
    fn parse(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_any(Stored::parse(bytes)?.into_key()?)
    }

    /// The text of the key's file.
    fn to_text(&self) -> Zeroizing<String> {
        self.stored().to_text()
    }

    /// Reads a file. On Unix, a secret to which other users have access is refused.
    fn read(path: &Path) -> Result<Self, Error> {
        about(path, || {
            let file = File::open(path).map_err(Error::Io)?;
            // With room for all of it, no copy is left behind by growing.
            let mut bytes = Zeroizing::new(Vec::with_capacity(MOST_BYTES + 1));
            (&file).take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::Io)?;
            let key = Self::parse(&bytes)?;
            if key.stored().kind.is_secret() && is_exposed(&file)? {
                return Err(Error::Exposed);
            }
            Ok(key)
        })
    }

    /// Writes a new file. On Unix, only its owner can read a secret.
    fn write(&self, path: &Path) -> Result<(), Error> {
        let stored = self.stored();
        let mut options = File::options();
        #[cfg(unix)]
        if stored.kind.is_secret() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        about(path, || {
            let opened = options.write(true).create_new(true).open(path);
            let mut file = opened.map_err(|error| match error.kind() {
                ErrorKind::AlreadyExists => Error::Exists,
                _ => Error::Io(error),
            })?;
            let written = file.write_all(stored.to_text().as_bytes());
            written.and_then(|()| file.sync_all()).map_err(|error| {
                // Half a key would stand in the way of the next attempt.
                let _ = fs::remove_file(path);
                Error::Io(error)
            })
        })
    }
}

fn about<T>(path: &Path, act: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    act().map_err(|cause| Error::File { path: path.to_owned(), cause: Box::new(cause) })
}

#[cfg(unix)]
fn is_exposed(file: &File) -> Result<bool, Error> {
    use std::os::unix::fs::MetadataExt;
    let metadata = file.metadata().map_err(Error::Io)?;
    // A pipe from a password manager has no permissions to speak of.
    Ok(metadata.is_file() && metadata.mode() & 0o077 != 0)
}

#[cfg(not(unix))]
fn is_exposed(_: &File) -> Result<bool, Error> {
    Ok(false)
}

macro_rules! key_files {
    ($($variant:ident($key:ty)),*) => {
        $(
            impl KeyFile for $key {}

            impl sealed::Storable for $key {
                fn stored(&self) -> Stored {
                    self.into()
                }

                fn from_any(key: AnyKey) -> Result<Self, Error> {
                    match key {
                        AnyKey::$variant(key) => Ok(key),
                        other => Err(Error::OtherKind {
                            found: other.stored().kind.in_words(),
                            expected: Kind::$variant.in_words(),
                        }),
                    }
                }
            }
        )*

        impl KeyFile for AnyKey {}

        impl sealed::Storable for AnyKey {
            fn stored(&self) -> Stored {
                match self {
                    $(Self::$variant(key) => key.into()),*
                }
            }

            fn from_any(key: AnyKey) -> Result<Self, Error> {
                Ok(key)
            }
        }
    };
}

key_files!(Root(RootKey), Public(RootPublic), Domain(DomainKey), User(UserKey));
