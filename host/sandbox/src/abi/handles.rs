//! The tables of handles to resources, as plain data that a snapshot can copy.
//!
//! Each component inside a federate has a table. Handles count from 1, and the one freed last is
//! used first, as in the specification and on the stock runtime.

use serde::{Deserialize, Serialize};
use wasmtime::{Result, bail, ensure};

use super::{Abi, Layout, Lift, Lower, Place, Sink, Source, shape};
use crate::limits;

/// The resource types of which the host hands out or takes handles.
pub(crate) mod resource {
    pub const ERROR: u32 = 0;
    pub const POLLABLE: u32 = 1;
    pub const INPUT_STREAM: u32 = 2;
    pub const OUTPUT_STREAM: u32 = 3;
    pub const TERMINAL_INPUT: u32 = 4;
    pub const TERMINAL_OUTPUT: u32 = 5;
    pub const DESCRIPTOR: u32 = 6;
    pub const DIRECTORY_ENTRY_STREAM: u32 = 7;

    /// Their names in WASI. The numbers after these are for the types that a federate defines.
    pub const NAMES: [&str; 8] = [
        "error",
        "pollable",
        "input-stream",
        "output-stream",
        "terminal-input",
        "terminal-output",
        "descriptor",
        "directory-entry-stream",
    ];
}

/// A resource type, as one component holds it.
#[derive(Clone, Copy)]
pub(crate) struct HandleType {
    pub table: u32,
    pub resource: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Handles {
    tables: Vec<Table>,
    live: usize,
    /// How many may be live. It is no part of the state.
    pub limit: usize,
    /// The calls between components that are under way. There are none between steps.
    calls: Vec<Loans>,
}

#[derive(Clone, Default)]
struct Table {
    entries: Vec<Option<Entry>>,
    free: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    resource: u32,
    /// What the resource's own component knows it by.
    representation: u32,
    /// For a borrowed handle, the call that it must not outlive.
    borrowed_in: Option<usize>,
    /// How many calls have borrowed it.
    loans: u32,
}

#[derive(Clone, Default)]
struct Loans {
    lent: Vec<(HandleType, u32)>,
    undropped: usize,
}

/// A table between two steps, when nothing is borrowed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct StoredTable {
    /// The resource type and the representation of each handle that is in use.
    pub entries: Vec<Option<(u32, u32)>>,
    /// The other handles, of which the last is used first.
    pub free: Vec<u32>,
}

impl Handles {
    pub fn stored(&self) -> Vec<StoredTable> {
        let entry = |entry: &Option<Entry>| entry.map(|it| (it.resource, it.representation));
        let table = |Table { entries, free }: &Table| StoredTable {
            entries: entries.iter().map(entry).collect(),
            free: free.clone(),
        };
        self.tables.iter().map(table).collect()
    }

    /// Checks the tables of a federate that has this many components, and defines this many
    /// resource types.
    pub fn from_stored(
        stored: &[StoredTable],
        components: usize,
        defined: usize,
        limit: usize,
    ) -> Result<Self> {
        ensure!(stored.len() <= components, "it has too many tables of handles");
        let live = stored.iter().flat_map(|table| &table.entries).flatten().count();
        let longest = stored.iter().map(|table| table.entries.len()).max().unwrap_or(0);
        ensure!(live.max(longest) <= limit, "it has too many handles");

        let table = |StoredTable { entries, free }: &StoredTable| {
            let is_known = |&(ty, _): &(u32, u32)| (ty as usize) < resource::NAMES.len() + defined;
            ensure!(entries.iter().flatten().all(is_known), "a handle is of no known type");
            let unused = (1..).zip(entries).filter(|(_, entry)| entry.is_none()).map(|(it, _)| it);
            let mut listed = free.clone();
            listed.sort_unstable();
            ensure!(unused.eq(listed), "its list of free handles is wrong");
            let owned = |(resource, representation)| Entry {
                resource,
                representation,
                borrowed_in: None,
                loans: 0,
            };
            let entries = entries.iter().map(|entry| entry.map(owned)).collect();
            Ok(Table { entries, free: free.clone() })
        };
        let tables = stored.iter().map(table).collect::<Result<_>>()?;
        Ok(Self { tables, live, limit, calls: Vec::new() })
    }

    /// A new handle that owns its resource.
    pub fn create(&mut self, ty: HandleType, representation: u32) -> Result<u32> {
        self.insert(ty, representation, None)
    }

    pub fn representation(&self, ty: HandleType, handle: u32) -> Result<u32> {
        let table = self.tables.get(ty.table as usize);
        let index = handle.wrapping_sub(1) as usize;
        match table.and_then(|table| *table.entries.get(index)?) {
            Some(entry) if entry.resource == ty.resource => Ok(entry.representation),
            Some(_) => bail!("the handle {handle} is of another type"),
            None => bail!("there is no handle {handle}"),
        }
    }

    /// Frees a handle. If it owned its resource, gives the representation of that.
    pub fn remove(&mut self, ty: HandleType, handle: u32) -> Result<Option<u32>> {
        let entry = *self.entry(ty, handle)?;
        ensure!(entry.loans == 0, "the handle {handle} is still borrowed");
        let table = &mut self.tables[ty.table as usize];
        table.entries[handle as usize - 1] = None;
        table.free.push(handle);
        self.live -= 1;
        if let Some(call) = entry.borrowed_in {
            self.calls[call].undropped -= 1;
        }
        Ok(entry.borrowed_in.is_none().then_some(entry.representation))
    }

    /// Passes ownership from one component to another.
    pub fn give(&mut self, handle: u32, from: HandleType, to: HandleType) -> Result<u32> {
        match self.remove(from, handle)? {
            Some(representation) => self.create(to, representation),
            None => bail!("the handle {handle} is borrowed, and cannot be given away"),
        }
    }

    /// Lends a resource for the current call. With no `to` the borrower is the resource's own
    /// component, which gets the representation instead of a handle.
    pub fn lend(&mut self, handle: u32, from: HandleType, to: Option<HandleType>) -> Result<u32> {
        let entry = self.entry(from, handle)?;
        entry.loans += 1;
        let representation = entry.representation;
        let Some(call) = self.calls.last_mut() else { bail!("a loan outside any call") };
        call.lent.push((from, handle));
        let Some(to) = to else { return Ok(representation) };
        call.undropped += 1;
        self.insert(to, representation, Some(self.calls.len() - 1))
    }

    pub fn enter_call(&mut self) {
        self.calls.push(Loans::default());
    }

    pub fn exit_call(&mut self) -> Result<()> {
        let call = self.calls.pop().unwrap_or_default();
        ensure!(call.undropped == 0, "a call returned without dropping a borrowed handle");
        for (ty, handle) in call.lent {
            self.entry(ty, handle)?.loans -= 1;
        }
        Ok(())
    }

    fn entry(&mut self, ty: HandleType, handle: u32) -> Result<&mut Entry> {
        self.representation(ty, handle)?;
        let entry = &mut self.tables[ty.table as usize].entries[handle as usize - 1];
        Ok(entry.as_mut().expect("the handle was just found"))
    }

    fn insert(
        &mut self,
        ty: HandleType,
        representation: u32,
        borrowed_in: Option<usize>,
    ) -> Result<u32> {
        if self.live >= self.limit {
            return Err(limits::too_many_handles(self.limit).into());
        }
        self.live += 1;
        self.tables.resize_with(self.tables.len().max(ty.table as usize + 1), Table::default);
        let table = &mut self.tables[ty.table as usize];
        let handle = table.free.pop().unwrap_or_else(|| {
            table.entries.push(None);
            table.entries.len() as u32
        });
        let entry = Entry { resource: ty.resource, representation, borrowed_in, loans: 0 };
        table.entries[handle as usize - 1] = Some(entry);
        Ok(handle)
    }
}

/// A host's [`resource`] that changes hands, by its representation.
pub(crate) struct Own<const RESOURCE: u32>(pub u32);

/// A host's [`resource`] that the guest shows to the host, by its representation.
pub(crate) struct Borrow<const RESOURCE: u32>(pub u32);

impl<const RESOURCE: u32> Abi for Own<RESOURCE> {
    const LAYOUT: Layout = u32::LAYOUT;

    fn shape() -> String {
        shape::generic("own", [resource::NAMES[RESOURCE as usize].into()])
    }
}

impl<const RESOURCE: u32> Lower for Own<RESOURCE> {
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()> {
        let ty = HandleType { table: sink.options.instance, resource: RESOURCE };
        sink.guest.store().data_mut().handles.create(ty, self.0)?.lower(sink, at)
    }
}

impl<const RESOURCE: u32> Abi for Borrow<RESOURCE> {
    const LAYOUT: Layout = u32::LAYOUT;

    fn shape() -> String {
        shape::generic("borrow", [resource::NAMES[RESOURCE as usize].into()])
    }
}

impl<const RESOURCE: u32> Lift<'_> for Borrow<RESOURCE> {
    fn lift(source: &mut Source<'_>, at: impl Place) -> Result<Self> {
        let ty = HandleType { table: source.options.instance, resource: RESOURCE };
        let handle = u32::lift(source, at)?;
        source.handles.representation(ty, handle).map(Self)
    }
}
