//! Fixes the seed of Python's hashes, and with it the order of a set of strings.
//!
//! CPython draws that seed as it starts, unless `PYTHONHASHSEED` is set, and componentize-py has no
//! way to set a variable. But it links in every extension module that it finds, and their
//! constructors run first. So this is one whose constructor calls `setenv`.

use wasm_encoder::{
    CodeSection, ConstExpr, CustomSection, DataSection, Encode, EntityType, ExportKind,
    ExportSection, Function, FunctionSection, GlobalType, ImportSection, MemoryType, Module,
    TypeSection, ValType::I32,
};

pub const FILE_NAME: &str = "_wasmfed_hash_seed.cpython-314-wasm32-wasi.so";

const NAME: &[u8] = b"PYTHONHASHSEED\0";
const VALUE: &[u8] = b"0\0";

/// A shared library, by the WebAssembly tool conventions for dynamic linking.
pub fn library() -> Vec<u8> {
    // Each is the first of its kind, and the constructor the second function and type.
    let (setenv, memory, memory_base, constructor) = (0, 0, 0, 1);
    let strings = [NAME, VALUE].concat();

    let mut types = TypeSection::new();
    types.ty().function([I32; 3], [I32]);
    types.ty().function([], []);

    let mut imports = ImportSection::new();
    let any_memory = MemoryType {
        minimum: 0,
        maximum: None,
        memory64: false,
        shared: false,
        page_size_log2: None,
    };
    let constant = GlobalType { val_type: I32, mutable: false, shared: false };
    imports.import("env", "setenv", EntityType::Function(setenv));
    imports.import("env", "memory", any_memory).import("env", "__memory_base", constant);

    let mut body = Function::new([]);
    (body.instructions().global_get(memory_base))
        .global_get(memory_base)
        .i32_const(NAME.len() as i32)
        .i32_add()
        .i32_const(true.into())
        .call(setenv)
        .drop()
        .end();

    let mut module = Module::new();
    module
        .section(&linking_needs(strings.len()))
        .section(&types)
        .section(&imports)
        .section(FunctionSection::new().function(constructor))
        .section(ExportSection::new().export("_initialize", ExportKind::Func, constructor))
        .section(CodeSection::new().function(&body))
        .section(DataSection::new().active(memory, &ConstExpr::global_get(memory_base), strings));
    module.finish()
}

/// Asks for `bytes` of memory, and for the C library to be set up first.
fn linking_needs(bytes: usize) -> CustomSection<'static> {
    const MEMORY_INFO: u8 = 1;
    const NEEDED: u8 = 2;

    // The size and alignment of memory, and those of the table.
    let (mut sizes, mut needed) = (Vec::new(), Vec::new());
    [bytes, 0, 0, 0].iter().for_each(|number| number.encode(&mut sizes));
    ["libc.so"].encode(&mut needed);

    let mut data = Vec::new();
    for (kind, payload) in [(MEMORY_INFO, sizes), (NEEDED, needed)] {
        data.push(kind);
        payload.encode(&mut data);
    }
    CustomSection { name: "dylink.0".into(), data: data.into() }
}
