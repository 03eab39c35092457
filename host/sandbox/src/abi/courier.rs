//! Allocating many blocks in a guest at once.
//!
//! Every list in a batch of callbacks needs a call of the guest's allocator, and entering
//! WebAssembly costs several times as much as that call. So a small module of the host's own makes
//! the calls, in the same order, several to an entry.

use smallvec::SmallVec;
use wasm_encoder::{
    BlockType, CodeSection, EntityType, ExportKind, ExportSection, Function, FunctionSection,
    ImportSection, Module, TypeSection, ValType,
};
use wasmtime::{AsContextMut, Result, StoreContextMut, ValRaw};

use super::{Context, Layout};
use crate::raw::Callee;

const PER_ENTRY: usize = 8;

/// The blocks that lowering a value will ask for, in its order.
#[derive(Default)]
pub(crate) struct Orders {
    /// The size above the alignment, and once it is filled the address.
    blocks: SmallVec<[u64; 2 * PER_ENTRY]>,
    is_too_large: bool,
}

impl Orders {
    #[inline]
    pub fn add(&mut self, layout: Layout, count: usize) {
        let size = (layout.size * count) as u64;
        self.is_too_large |= size > u32::MAX.into();
        self.blocks.push(size << 32 | layout.align as u64);
    }

    /// Returns the blocks' addresses, or none at all where they are better allocated one by one.
    #[inline]
    pub(super) fn fill(
        &mut self,
        mut store: StoreContextMut<'_, Context>,
        courier: Callee,
    ) -> Result<&[u64]> {
        if self.blocks.len() < 2 || self.is_too_large {
            return Ok(&[]);
        }
        for blocks in self.blocks.chunks_mut(PER_ENTRY) {
            let mut slots = [ValRaw::u64(0); PER_ENTRY];
            slots.iter_mut().zip(&*blocks).for_each(|(slot, &order)| *slot = ValRaw::u64(order));
            Context::confined(store.as_context_mut(), courier, &mut slots)?;
            blocks.iter_mut().zip(slots).for_each(|(block, it)| *block = it.get_u32().into());
        }
        Ok(&self.blocks)
    }
}

/// A module that imports an allocator, and exports a function from orders to addresses. An order
/// of zero is none.
pub(crate) fn courier() -> Vec<u8> {
    let mut types = TypeSection::new();
    types.ty().function([ValType::I32; 4], [ValType::I32]);
    types.ty().function([ValType::I64; PER_ENTRY], [ValType::I32; PER_ENTRY]);

    let mut body = Function::new([]);
    for order in 0..PER_ENTRY as u32 {
        let mut code = body.instructions();
        code.local_get(order).i64_eqz().if_(BlockType::Result(ValType::I32)).i32_const(0).else_();
        // The old address and the old size, then the alignment and the size.
        code.i32_const(0).i32_const(0).local_get(order).i32_wrap_i64();
        code.local_get(order).i64_const(32).i64_shr_u().i32_wrap_i64().call(0).end();
    }
    body.instructions().end();

    let mut module = Module::new();
    module
        .section(&types)
        .section(ImportSection::new().import("", "allocator", EntityType::Function(0)))
        .section(FunctionSection::new().function(1))
        .section(ExportSection::new().export("", ExportKind::Func, 1))
        .section(CodeSection::new().function(&body));
    module.finish()
}
