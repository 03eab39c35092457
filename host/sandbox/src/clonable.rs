//! Refuses what a snapshot cannot capture.
//!
//! A snapshot holds memories, numeric globals and handles. Everything else in an instance must
//! therefore stay as instantiation left it.

use wasmtime_environ::wasmparser::{
    self, CompositeInnerType, MemoryType, Operator, Parser, Payload, TypeRef,
};

use crate::LoadError;

impl From<wasmparser::BinaryReaderError> for LoadError {
    fn from(error: wasmparser::BinaryReaderError) -> Self {
        Self::invalid(error)
    }
}

/// Checks the declarations of every core module in `wasm`, ahead of validation, whose messages
/// would only say that some proposal is switched off.
pub(crate) fn check_declarations(wasm: &[u8]) -> Result<(), LoadError> {
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::TypeSection(groups) => {
                for group in groups {
                    let is_function = |ty: &wasmparser::SubType| {
                        matches!(ty.composite_type.inner, CompositeInnerType::Func(_))
                    };
                    if !group?.types().all(is_function) {
                        return refuse("garbage-collected types");
                    }
                }
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    if let TypeRef::Memory(memory) = import?.ty {
                        check_memory(memory)?;
                    }
                }
            }
            Payload::MemorySection(memories) => {
                memories.into_iter().try_for_each(|memory| check_memory(memory?))?;
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    let ty = global?.ty;
                    if ty.mutable && ty.content_type.is_reference_type() {
                        return refuse("a mutable global that holds a reference");
                    }
                }
            }
            Payload::TagSection(_) => {
                return Err(LoadError::Unsupported("WebAssembly exceptions".into()));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Checks every instruction in `wasm`.
pub(crate) fn check_code(wasm: &[u8]) -> Result<(), LoadError> {
    for payload in Parser::new(0).parse_all(wasm) {
        let Payload::CodeSectionEntry(body) = payload? else { continue };
        for operator in body.get_operators_reader()? {
            return match operator? {
                Operator::TableSet { .. } => refuse("`table.set`, which changes a table"),
                Operator::TableGrow { .. } => refuse("`table.grow`, which changes a table"),
                Operator::TableFill { .. } => refuse("`table.fill`, which changes a table"),
                Operator::TableCopy { .. } => refuse("`table.copy`, which changes a table"),
                Operator::TableInit { .. } => refuse("`table.init`, which changes a table"),
                Operator::ElemDrop { .. } => refuse("`elem.drop`, which drops a segment"),
                Operator::DataDrop { .. } => refuse("`data.drop`, which drops a segment"),
                _ => continue,
            };
        }
    }
    Ok(())
}

fn check_memory(memory: MemoryType) -> Result<(), LoadError> {
    if memory.shared {
        refuse("a shared memory")
    } else if memory.memory64 {
        Err(LoadError::Unsupported("a 64-bit memory".into()))
    } else {
        Ok(())
    }
}

fn refuse(feature: &str) -> Result<(), LoadError> {
    Err(LoadError::NotClonable(feature.into()))
}
