//! From a snapshot to plain data.

use std::{any::Any, io, sync::OnceLock};

use wasmfed_contract::Snapshot;

use super::{BlockSink, StateError, StoredMemory, StoredState, list};
use crate::cloning::{
    Saved,
    image::{Hash, Image},
};

impl StoredState {
    /// The state in `snapshot`. Those of its blocks that `sink` lacks are put there.
    ///
    /// What a state shares with one that was written before is neither read nor hashed again.
    pub fn write(snapshot: &dyn Snapshot, sink: &mut dyn BlockSink) -> Result<Self, StateError> {
        let saved: &Saved =
            (snapshot as &dyn Any).downcast_ref().ok_or(StateError::WrongRuntime)?;
        let (program, state) = (&saved.program, saved.whole());
        let memories = state.memories.iter().map(|image| write_memory(image, sink));
        Ok(Self {
            component: program.hash,
            started: state.started,
            memories: memories.collect::<io::Result<_>>()?,
            globals: state.globals.iter().map(|&bits| [bits as u64, (bits >> 64) as u64]).collect(),
            handles: state.handles.stored(),
        })
    }
}

fn write_memory(image: &Image, sink: &mut dyn BlockSink) -> io::Result<StoredMemory> {
    let base = match &image.base {
        Some(base) => write_list(&base.list, base.page_hashes(), |page| base.page(page), sink)?,
        None => None,
    };
    let contents = |page| &*image.own_page(page).expect("it is in the list").bytes;
    let changes = write_list(&image.list, image.own_page_hashes(), contents, sink)?;
    Ok(StoredMemory { size: image.size as u64, base, changes })
}

/// `None` for an empty list.
fn write_list<'a>(
    known: &OnceLock<Hash>,
    pages: impl Iterator<Item = (u32, Hash)>,
    contents: impl Fn(u32) -> &'a [u8],
    sink: &mut dyn BlockSink,
) -> io::Result<Option<Hash>> {
    if let Some(hash) = known.get().filter(|hash| sink.has(hash)) {
        return Ok(Some(*hash));
    }
    let pages: Vec<_> = pages.collect();
    if pages.is_empty() {
        return Ok(None);
    }
    let hash = list::write(&pages, &contents, sink)?;
    Ok(Some(*known.get_or_init(|| hash)))
}
