//! Rewrites a core module so that the host can reach its state, and so that instantiating it
//! neither runs code nor writes to memory. Its code only gains a [meter](super::meter).

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
};

use wasm_encoder::{DataSection, ExportKind, ExportSection, RawSection, SectionId};
use wasmtime::{Module, ModuleExport};
use wasmtime_environ::{
    EntityIndex, GlobalIndex, MemoryIndex, ModuleTranslation,
    wasmparser::{ConstExpr, DataKind, Operator, Parser, Payload},
};

use super::meter::{RECIPE, meter};
use crate::{LoadError, cache::Compiler};

/// The sections that come after the exports.
const AFTER_EXPORTS: [SectionId; 4] =
    [SectionId::Element, SectionId::DataCount, SectionId::Code, SectionId::Data];

/// A compiled module, and what was taken out of it.
pub(super) struct CoreModule {
    pub module: Module,
    pub exports: BTreeMap<EntityIndex, ModuleExport>,
    /// The memories and mutable globals that it defines.
    pub state: Vec<EntityIndex>,
    pub data: Vec<Segment>,
    pub start: Option<EntityIndex>,
}

/// Bytes that instantiation would have written.
pub(super) struct Segment {
    pub memory: EntityIndex,
    /// The address, in postfix form.
    pub address: Vec<Term>,
    pub bytes: Box<[u8]>,
}

pub(super) enum Term {
    Constant(u32),
    Global(EntityIndex),
    Operation(fn(u32, u32) -> u32),
}

impl CoreModule {
    pub fn new(compiler: &Compiler, source: &ModuleTranslation<'_>) -> Result<Self, LoadError> {
        let declared = &source.module;
        let memories = declared.memories.keys().skip(declared.num_imported_memories);
        let globals = declared.globals.iter().skip(declared.num_imported_globals);
        let globals = globals.filter(|(_, global)| global.mutability).map(|(id, _)| id.into());
        let state: Vec<EntityIndex> = memories.map(Into::into).chain(globals).collect();
        let start = source.start_func.map(EntityIndex::from);
        let data = active_segments(source.wasm)?;

        let mut exported: BTreeSet<_> = declared.exports.values().copied().collect();
        exported.extend(state.iter().copied().chain(start));
        for segment in &data {
            exported.insert(segment.memory);
            exported.extend(segment.address.iter().filter_map(|term| match term {
                Term::Global(global) => Some(global),
                _ => None,
            }));
        }

        let module: Module =
            compiler.compile_as(&rewrite(source.wasm, &exported)?, RECIPE, |it| {
                meter(it).map(Cow::Owned)
            })?;
        let export = |(name, entity): (usize, EntityIndex)| {
            let export = module.get_export_index(&name.to_string());
            (entity, export.expect("`rewrite` names the exports by their place"))
        };
        let exports = exported.into_iter().enumerate().map(export).collect();
        Ok(Self { module, exports, state, data, start })
    }
}

fn rewrite(wasm: &[u8], exported: &BTreeSet<EntityIndex>) -> Result<Vec<u8>, LoadError> {
    let mut module = wasm_encoder::Module::new();
    let mut exports = Some(export_section(exported));
    let mut code_names_segments = false;
    for payload in Parser::new(0).parse_all(wasm) {
        let payload = payload?;
        let section = payload.as_section();
        let is_late = section.as_ref().is_some_and(|s| AFTER_EXPORTS.map(u8::from).contains(&s.0));
        if let Some(exports) = exports.take_if(|_| is_late || matches!(payload, Payload::End(_))) {
            module.section(&exports);
        }
        code_names_segments |= matches!(payload, Payload::DataCountSection { .. });
        match (payload, section) {
            (Payload::ExportSection(_) | Payload::StartSection { .. }, _) | (_, None) => {}
            (Payload::CustomSection(custom), _) if custom.name() != "name" => {}
            (Payload::DataSection(_), _) if !code_names_segments => {}
            (Payload::DataSection(segments), _) => {
                let mut data = DataSection::new();
                for segment in segments {
                    // Once written, an active segment behaves as an empty passive one.
                    let segment = segment?;
                    let is_passive = matches!(segment.kind, DataKind::Passive);
                    data.passive(if is_passive { segment.data } else { &[] }.iter().copied());
                }
                module.section(&data);
            }
            (_, Some((id, range))) => _ = module.section(&RawSection { id, data: &wasm[range] }),
        }
    }
    Ok(module.finish())
}

fn export_section(exported: &BTreeSet<EntityIndex>) -> ExportSection {
    let mut section = ExportSection::new();
    for (name, entity) in exported.iter().enumerate() {
        let (kind, index) = match entity {
            EntityIndex::Function(index) => (ExportKind::Func, index.as_u32()),
            EntityIndex::Table(index) => (ExportKind::Table, index.as_u32()),
            EntityIndex::Memory(index) => (ExportKind::Memory, index.as_u32()),
            EntityIndex::Global(index) => (ExportKind::Global, index.as_u32()),
            EntityIndex::Tag(index) => (ExportKind::Tag, index.as_u32()),
        };
        section.export(&name.to_string(), kind, index);
    }
    section
}

fn active_segments(wasm: &[u8]) -> Result<Vec<Segment>, LoadError> {
    let mut active = Vec::new();
    for payload in Parser::new(0).parse_all(wasm) {
        let Payload::DataSection(segments) = payload? else { continue };
        for segment in segments {
            let segment = segment?;
            if let DataKind::Active { memory_index, offset_expr } = segment.kind {
                active.push(Segment {
                    memory: MemoryIndex::from_u32(memory_index).into(),
                    address: terms(&offset_expr)?,
                    bytes: segment.data.into(),
                });
            }
        }
    }
    Ok(active)
}

fn terms(expression: &ConstExpr<'_>) -> Result<Vec<Term>, LoadError> {
    let mut terms = Vec::new();
    for operator in expression.get_operators_reader() {
        terms.push(match operator? {
            Operator::I32Const { value } => Term::Constant(value.cast_unsigned()),
            Operator::GlobalGet { global_index } => {
                Term::Global(GlobalIndex::from_u32(global_index).into())
            }
            Operator::I32Add => Term::Operation(u32::wrapping_add),
            Operator::I32Sub => Term::Operation(u32::wrapping_sub),
            Operator::I32Mul => Term::Operation(u32::wrapping_mul),
            Operator::End => break,
            other => return Err(LoadError::Unsupported(format!("{other:?} in an address"))),
        });
    }
    Ok(terms)
}
