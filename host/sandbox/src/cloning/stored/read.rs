//! From plain data, which may be a stranger's, to a snapshot.

use std::{collections::HashMap, sync::Arc};

use wasmfed_contract::Snapshot;

use super::{
    BlockSource, StateError, StoredMemory, StoredState, check,
    list::{self, Node},
};
use crate::{
    Component, Limits, Program,
    abi::Handles,
    cloning::{
        Saved,
        image::{Base, Hash, Image, Page, ZEROS, hash, overlay, span},
        machine::{Form, State},
    },
    limits,
    raw::{PAGE, Paging},
};

/// The unit in which a memory grows, in bytes.
const WASM_PAGE: u64 = 1 << 16;

type Result<T> = std::result::Result<T, StateError>;

/// Makes snapshots of stored states.
///
/// The states that one reader reads share their pages and bases, which it fetches once. It keeps
/// those alive, so drop it after the last state.
pub struct StateReader {
    room: u64,
    used: u64,
    nodes: HashMap<Hash, Arc<Node>>,
    pages: HashMap<Hash, Arc<Page>>,
    bases: HashMap<Hash, Arc<Base>>,
}

impl StateReader {
    /// A reader that refuses to fill more than about `room` bytes of memory, over all states.
    /// A small file can describe large memories, by naming one page many times.
    pub fn new(room: u64) -> Self {
        let (nodes, pages, bases) = Default::default();
        Self { room, used: 0, nodes, pages, bases }
    }

    /// Checks a state against its component and the limits, and fetches its blocks.
    pub fn read(
        &mut self,
        stored: &StoredState,
        component: &Component,
        limits: Limits,
        source: &mut dyn BlockSource,
    ) -> Result<Arc<dyn Snapshot>> {
        let Program::Cloning(program) = &component.program else {
            return Err(StateError::WrongRuntime);
        };
        check(stored.component == program.hash, "it is of another component")?;
        check_sizes(&stored.memories, &program.form, limits)?;
        let globals = globals(&stored.globals, &program.form)?;
        let Form { tables, resources, .. } = program.form;
        let handles = Handles::from_stored(&stored.handles, tables, resources, limits.handles)
            .map_err(|error| StateError::Invalid(error.to_string()))?;

        let paging = program.blueprint.paging.as_ref();
        let memories = stored.memories.iter().map(|memory| self.image(memory, paging, source));
        let memories = memories.collect::<Result<_>>()?;
        let state = Arc::new(State { started: stored.started, memories, globals, handles });
        Ok(Arc::new(Saved { program: program.clone(), limits, state, patch: None }))
    }

    fn image(
        &mut self,
        memory: &StoredMemory,
        paging: Option<&Arc<Paging>>,
        source: &mut dyn BlockSource,
    ) -> Result<Image> {
        let size = memory.size as usize;
        let base = match memory.base.zip(paging) {
            Some((list, paging)) => self.base(list, size, paging, source)?,
            None => None,
        };
        let unmapped = self.list(memory.base.filter(|_| base.is_none()), size, source)?;
        let pages: Vec<_> = overlay(unmapped, self.list(memory.changes, size, source)?).collect();
        self.take_room(pages.len() * size_of::<(u32, Arc<Page>)>())?;
        let pages = pages.into_iter().map(|(number, hash)| Ok((number, self.page(hash, source)?)));
        Ok(Image::new(size, base, pages.collect::<Result<_>>()?))
    }

    /// `None` if the system has no room for another base; plain pages then serve.
    fn base(
        &mut self,
        list: Hash,
        size: usize,
        paging: &Arc<Paging>,
        source: &mut dyn BlockSource,
    ) -> Result<Option<Arc<Base>>> {
        if let Some(base) = self.bases.get(&list) {
            check_inside(base.extent.bytes().len(), size)?;
            return Ok(Some(base.clone()));
        }
        let pages = self.list(Some(list), size, source)?;
        let end = pages.last().map_or(0, |&(page, _)| span(page).end);
        let Ok(mut extent) = paging.extent(end) else { return Ok(None) };
        self.take_room(pages.len() * PAGE)?;
        for (number, hash) in &pages {
            let bytes = fetch_page(hash, source)?;
            check(bytes != ZEROS, "a base lists a page of zeros")?;
            extent.write(span(*number).start, &bytes)?;
        }
        let (filled, hashes) = pages.into_iter().map(|(page, hash)| (page, hash.into())).unzip();
        Ok(Some(self.bases.entry(list).or_insert(Base::new(extent, filled, hashes)).clone()))
    }

    fn page(&mut self, hash: Hash, source: &mut dyn BlockSource) -> Result<Arc<Page>> {
        if let Some(page) = self.pages.get(&hash) {
            return Ok(page.clone());
        }
        self.take_room(PAGE)?;
        let page = Page { bytes: fetch_page(&hash, source)?.into(), hash: hash.into() };
        Ok(self.pages.entry(hash).or_insert(Arc::new(page)).clone())
    }

    /// The pages in a list. Their numbers must rise and lie in the memory, which bounds the work.
    fn list(
        &mut self,
        root: Option<Hash>,
        size: usize,
        source: &mut dyn BlockSource,
    ) -> Result<Vec<(u32, Hash)>> {
        let mut pages: Vec<(u32, Hash)> = Vec::new();
        let mut unread = Vec::from_iter(root.map(|root| (root, 0)));
        while let Some((hash, depth)) = unread.pop() {
            check(depth <= list::DEPTH, "a list of pages is nested too deeply")?;
            match &*self.node(hash, source)? {
                Node::Branch(parts) => unread.extend(parts.iter().rev().map(|&p| (p, depth + 1))),
                Node::Leaf(entries) => {
                    for &(number, hash) in entries {
                        let rises = pages.last().is_none_or(|&(last, _)| last < number);
                        check(rises, "its pages are out of order")?;
                        check_inside(span(number).end, size)?;
                        pages.push((number, hash));
                    }
                }
            }
        }
        Ok(pages)
    }

    fn node(&mut self, hash: Hash, source: &mut dyn BlockSource) -> Result<Arc<Node>> {
        if let Some(node) = self.nodes.get(&hash) {
            return Ok(node.clone());
        }
        let block = fetch(&hash, source)?;
        self.take_room(block.len())?;
        Ok(self.nodes.entry(hash).or_insert(Arc::new(Node::parse(&block)?)).clone())
    }

    fn take_room(&mut self, bytes: usize) -> Result<()> {
        self.used = self.used.saturating_add(bytes as u64);
        if self.used > self.room { Err(StateError::TooLarge(self.room)) } else { Ok(()) }
    }
}

fn fetch(name: &Hash, source: &mut dyn BlockSource) -> Result<Vec<u8>> {
    let block = source.get(name)?;
    check(hash(&block) == *name, "a block does not match its hash").map(|()| block)
}

fn fetch_page(name: &Hash, source: &mut dyn BlockSource) -> Result<Vec<u8>> {
    let page = fetch(name, source)?;
    check(page.len() == PAGE, "a page has the wrong length").map(|()| page)
}

fn check_inside(end: usize, size: usize) -> Result<()> {
    check(end <= size, "a page lies outside its memory")
}

fn check_sizes(memories: &[StoredMemory], form: &Form, limits: Limits) -> Result<()> {
    check(memories.len() == form.sizes.len(), "it has the wrong number of memories")?;
    for (StoredMemory { size, .. }, allowed) in memories.iter().zip(&form.sizes) {
        let fits = size.is_multiple_of(WASM_PAGE) && allowed.contains(size);
        check(fits, "a memory has a size that the component does not allow")?;
    }
    // A federate that is born too large is a valid state, whose first step fails.
    let at_birth = form.sizes.iter().map(|allowed| allowed.start()).sum();
    let total: u64 = memories.iter().map(|memory| memory.size).sum();
    if total > limits.memory.max(at_birth) {
        let (total, limit) = (limits::size(total), limits::size(limits.memory));
        return check(false, &format!("it has {total} of memory, and its limit is {limit}"));
    }
    Ok(())
}

fn globals(stored: &[[u64; 2]], form: &Form) -> Result<Vec<u128>> {
    check(stored.len() == form.global_masks.len(), "it has the wrong number of globals")?;
    let global = |(&[low, high], mask): (&[u64; 2], &u128)| {
        let bits = u128::from(high) << 64 | u128::from(low);
        check(bits & !mask == 0, "a global is too large for its type").map(|()| bits)
    };
    stored.iter().zip(&form.global_masks).map(global).collect()
}
