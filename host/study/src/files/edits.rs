//! What one step did to its files, for the digest and for traces.

use std::collections::BTreeMap;

use serde::Serialize;
use twox_hash::XxHash3_128;
use wasmfed_contract::Fault;

use crate::{Limits, quota};

/// The changes of one step, by path. Those to a file that has lost its name are under none.
#[derive(Debug, Default)]
pub(crate) struct Edits {
    by_path: BTreeMap<String, Edited>,
    bytes: u64,
}

#[derive(Debug, Default)]
struct Edited {
    /// Of all its changes, in their order.
    hash: u128,
    bytes: u64,
    /// What the last of them was.
    verb: &'static str,
}

/// One change. Digests cover its encoding, which must therefore stay as it is.
#[derive(Clone, Copy, Serialize)]
pub(super) enum Edit<'a> {
    CreateFile,
    CreateFolder,
    Remove,
    /// From this path.
    Move(&'a str),
    Resize(u64),
    /// The offset, and the hash of the bytes.
    Write(u64, u128),
}

impl Edits {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_path.is_empty()
    }

    /// Notes a change that fills this many bytes, unless it takes the step past a limit.
    pub(super) fn note(
        &mut self,
        path: &str,
        edit: Edit<'_>,
        bytes: u64,
        limits: &Limits,
    ) -> Result<(), Fault> {
        // The path counts, or moving a full folder to and fro would cost a step next to nothing.
        self.bytes = self.bytes.saturating_add(bytes).saturating_add(path.len() as u64);
        quota::check(self.bytes, limits.sent, "sent", "bytes written to files in one step")?;
        let edited = self.by_path.entry(path.to_owned()).or_default();
        let chained = postcard::to_stdvec(&(edited.hash, edit)).expect("an edit is plain data");
        let verb = match edit {
            Edit::CreateFile | Edit::CreateFolder => "create",
            Edit::Remove => "remove",
            Edit::Move(_) => "rename to",
            Edit::Resize(_) | Edit::Write(..) => "write",
        };
        *edited =
            Edited { hash: XxHash3_128::oneshot(&chained), bytes: edited.bytes + bytes, verb };
        quota::check(self.by_path.len() as u64, limits.calls, "calls", "files changed in one step")
    }

    /// The hash of a step with these changes, from its hash without them.
    #[inline]
    pub fn seal(&self, step: u128) -> u128 {
        if self.by_path.is_empty() {
            return step;
        }
        self.by_path.iter().fold(step, |hash, (path, edited)| {
            let hashes = [hash, edited.hash].map(u128::to_le_bytes);
            XxHash3_128::oneshot(&[hashes.as_flattened(), path.as_bytes()].concat())
        })
    }

    /// A line for each path. It has a part of the hash, so that a comparison sees the contents.
    pub fn describe(&self) -> impl Iterator<Item = String> {
        self.by_path.iter().map(|(path, Edited { hash, bytes, verb })| {
            let path = if path.is_empty() { "a removed file" } else { path };
            let size = if *bytes > 0 { format!("{bytes} bytes, ") } else { String::new() };
            format!("{verb} {path} ({size}#{:08x})", *hash as u32)
        })
    }
}
