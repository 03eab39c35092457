//! Makes a core module count its own work.
//!
//! Wasmtime's fuel can be refilled, so each of its checks is a call that returns, and every function
//! must save registers for it. Here an empty tank is a trap. The fuel is one imported global, and a
//! stretch of code is paid for at its start, whichever way it is then left. So the count is near the
//! number of instructions, and the same on every machine.

use std::ops::Range;

use wasm_encoder::{
    BlockType, CodeSection, Encode, EntityType, GlobalType, InstructionSink, RawSection, SectionId,
    ValType,
};
use wasmtime_environ::wasmparser::{
    CompositeInnerType, ExternalKind, FunctionBody, Operator, Parser, Payload, TypeRef,
};

use crate::LoadError;

/// Code that was cached under another text of this file is not used.
pub(super) const RECIPE: &str = include_str!("meter.rs");

/// After so many instructions, a new stretch starts at the next fork or join in the control flow.
const STRETCH: i64 = 64;
/// Copying or filling 2³ bytes costs one unit.
const BYTES_PER_UNIT_LOG2: i64 = 3;

/// The module with the fuel, a mutable `i64`, as its last import.
pub(super) fn meter(wasm: &[u8]) -> Result<Vec<u8>, LoadError> {
    let mut module = wasm_encoder::Module::new();
    let (mut fuel, mut has_imports) = (0, false);
    let (mut arities, mut functions) = (Vec::new(), Vec::new());
    let mut code = CodeSection::new();
    for payload in Parser::new(0).parse_all(wasm) {
        let payload = payload?;
        let section = payload.as_section();
        let is_late = section.as_ref().is_some_and(|(id, _)| *id > SectionId::Import as u8);
        if !has_imports && (is_late || matches!(payload, Payload::End(_))) {
            module.section(&RawSection { id: SectionId::Import as u8, data: &imports(0, &[]) });
            has_imports = true;
        }
        let mut replaced = None;
        match payload {
            Payload::TypeSection(groups) => {
                for group in groups {
                    arities.extend(group?.types().map(|ty| match &ty.composite_type.inner {
                        CompositeInnerType::Func(function) => function.params().len() as u32,
                        _ => 0,
                    }));
                }
            }
            Payload::ImportSection(section) => {
                let entries = &wasm[section.original_position()..section.range().end];
                (replaced, has_imports) = (Some(imports(section.count(), entries)), true);
                for import in section.into_imports() {
                    fuel += u32::from(matches!(import?.ty, TypeRef::Global(_)));
                }
            }
            Payload::FunctionSection(types) => {
                functions = types.into_iter().collect::<Result<_, _>>()?
            }
            Payload::ExportSection(section) => {
                let mut exports = Vec::new();
                section.count().encode(&mut exports);
                for export in section {
                    let export = export?;
                    let (kind, index) = match export.kind {
                        ExternalKind::Func | ExternalKind::FuncExact => (0, export.index),
                        ExternalKind::Table => (1, export.index),
                        ExternalKind::Memory => (2, export.index),
                        ExternalKind::Global => (3, shifted(export.index, fuel)),
                        ExternalKind::Tag => (4, export.index),
                    };
                    export.name.encode(&mut exports);
                    exports.push(kind);
                    index.encode(&mut exports);
                }
                replaced = Some(exports);
            }
            Payload::CodeSectionStart { count: 1.., .. } => continue,
            Payload::CodeSectionEntry(body) => {
                let ty = functions.get(code.len() as usize).map(|&ty: &u32| ty as usize);
                let arity = ty.and_then(|ty| arities.get(ty)).copied().unwrap_or_default();
                code.raw(&Function::survey(&body, arity, fuel)?.encode(wasm));
                if code.len() as usize == functions.len() {
                    module.section(&code);
                }
            }
            _ => {}
        }
        if let Some((id, range)) = section {
            module.section(&RawSection { id, data: replaced.as_deref().unwrap_or(&wasm[range]) });
        }
    }
    Ok(module.finish())
}

/// An import section with these entries, and then the fuel.
fn imports(count: u32, entries: &[u8]) -> Vec<u8> {
    let mut section = Vec::new();
    (count + 1).encode(&mut section);
    section.extend_from_slice(entries);
    ["wasmfed", "fuel"].iter().for_each(|name| name.encode(&mut section));
    let ty = GlobalType { val_type: ValType::I64, mutable: true, shared: false };
    EntityType::Global(ty).encode(&mut section);
    section
}

/// The globals that a module defines come after the imported ones.
fn shifted(global: u32, fuel: u32) -> u32 {
    if global < fuel { global } else { global.saturating_add(1) }
}

/// One function's body, and what is to change in it.
struct Function {
    fuel: u32,
    /// The declarations of its locals: how many there are, and where.
    declared: (u32, Range<usize>),
    /// Its locals, parameters included. Two are added: a copy of the fuel, and a length.
    locals: u32,
    end: usize,
    /// In order, each with the bytes that it takes the place of.
    edits: Vec<(Range<usize>, Edit)>,
    /// The function itself, and then each loop.
    scopes: Vec<Scope>,
}

struct Scope {
    parent: usize,
    has_call: bool,
}

enum Edit {
    /// The start of a stretch within a scope. The first of a scope is where it can come round again.
    Pay {
        scope: usize,
        cost: i64,
        is_first: bool,
    },
    /// Before a loop.
    Enter {
        scope: usize,
    },
    /// Before an instruction whose last operand is a number of bytes.
    PayForBytes {
        scope: usize,
    },
    GlobalGet(u32),
    GlobalSet(u32),
}

impl Function {
    fn survey(body: &FunctionBody<'_>, arity: u32, fuel: u32) -> Result<Self, LoadError> {
        let mut declarations = body.get_locals_reader()?;
        let (groups, first, mut locals) =
            (declarations.get_count(), declarations.original_position(), arity);
        for _ in 0..groups {
            locals = locals.saturating_add(declarations.read()?.0).min(u32::MAX - 2);
        }
        let start = declarations.original_position();
        let mut function = Self {
            fuel,
            declared: (groups, first..start),
            locals,
            end: body.range().end,
            edits: Vec::new(),
            scopes: vec![Scope { parent: 0, has_call: false }],
        };
        function.walk(body)?;
        Ok(function)
    }

    fn walk(&mut self, body: &FunctionBody<'_>) -> Result<(), LoadError> {
        let mut operators = body.get_operators_reader()?;
        let (mut scope, mut stretch) =
            (0, self.start_stretch(operators.original_position(), 0, true));
        // For each open block that is a loop, the stretch that goes on after it.
        let mut blocks: Vec<Option<usize>> = Vec::new();
        let mut constant = None;
        while !operators.eof() {
            let (operator, start) = operators.read_with_offset()?;
            let (end, length) = (operators.original_position(), constant.take());
            let (mut cost, mut is_boundary) = (1, false);
            match operator {
                Operator::Nop | Operator::Drop | Operator::Return | Operator::Unreachable => {
                    cost = 0
                }
                Operator::Block { .. } => {
                    blocks.push(None);
                    cost = 0;
                }
                Operator::If { .. } => {
                    blocks.push(None);
                    is_boundary = true;
                }
                Operator::Else => (cost, is_boundary) = (0, true),
                Operator::BrIf { .. } => is_boundary = true,
                Operator::Loop { .. } => {
                    blocks.push(Some(stretch));
                    self.scopes.push(Scope { parent: scope, has_call: false });
                    scope = self.scopes.len() - 1;
                    self.edits.push((start..start, Edit::Enter { scope }));
                    (cost, stretch) = (0, self.start_stretch(end, scope, true));
                }
                Operator::End => {
                    if let Some(Some(outer)) = blocks.pop() {
                        let Scope { parent, has_call } = self.scopes[scope];
                        self.scopes[parent].has_call |= has_call;
                        (scope, stretch) = (parent, outer);
                    }
                    (cost, is_boundary) = (0, !operators.eof());
                }
                Operator::Call { .. }
                | Operator::CallIndirect { .. }
                | Operator::CallRef { .. }
                | Operator::ReturnCall { .. }
                | Operator::ReturnCallIndirect { .. }
                | Operator::ReturnCallRef { .. } => self.scopes[scope].has_call = true,
                Operator::I32Const { value } => constant = Some(value.cast_unsigned()),
                Operator::MemoryCopy { .. }
                | Operator::MemoryFill { .. }
                | Operator::MemoryInit { .. } => match length.filter(|&bytes| bytes <= 1 << 12) {
                    Some(bytes) => cost += i64::from(bytes) >> BYTES_PER_UNIT_LOG2,
                    None => self.edits.push((start..start, Edit::PayForBytes { scope })),
                },
                Operator::GlobalGet { global_index: it } => {
                    self.edits.push((start..end, Edit::GlobalGet(it)))
                }
                Operator::GlobalSet { global_index: it } => {
                    self.edits.push((start..end, Edit::GlobalSet(it)))
                }
                // The code is validated only afterwards, when these would name the added locals.
                Operator::LocalGet { local_index: it }
                | Operator::LocalSet { local_index: it }
                | Operator::LocalTee { local_index: it }
                    if it >= self.locals =>
                {
                    return Err(LoadError::invalid(format!("unknown local {it}")));
                }
                _ => {}
            }
            if let Edit::Pay { cost: total, .. } = &mut self.edits[stretch].1 {
                *total += cost;
                if is_boundary && *total >= STRETCH {
                    stretch = self.start_stretch(end, scope, false);
                }
            }
        }
        Ok(())
    }

    fn start_stretch(&mut self, at: usize, scope: usize, is_first: bool) -> usize {
        self.edits.push((at..at, Edit::Pay { scope, cost: 0, is_first }));
        self.edits.len() - 1
    }

    /// Whether a scope is a loop that calls nothing. It keeps the fuel in a register, and only writes it.
    fn is_tight(&self, scope: usize) -> bool {
        scope > 0 && !self.scopes[scope].has_call
    }

    fn encode(&self, wasm: &[u8]) -> Vec<u8> {
        let (groups, declarations) = &self.declared;
        let mut body = Vec::with_capacity(self.end - declarations.start + 16 * self.edits.len());
        groups.saturating_add(2).encode(&mut body);
        body.extend_from_slice(&wasm[declarations.clone()]);
        for ty in [ValType::I64, ValType::I32] {
            1_u32.encode(&mut body);
            ty.encode(&mut body);
        }
        let mut copied = declarations.end;
        for (replaced, edit) in &self.edits {
            body.extend_from_slice(&wasm[copied..replaced.start]);
            self.emit(edit, &mut InstructionSink::new(&mut body));
            copied = replaced.end;
        }
        body.extend_from_slice(&wasm[copied..self.end]);
        body
    }

    fn emit(&self, edit: &Edit, code: &mut InstructionSink<'_>) {
        let (fuel, copy, length) = (self.fuel, self.locals, self.locals + 1);
        let load = |code: &mut InstructionSink<'_>, scope| {
            _ = if self.is_tight(scope) { code.local_get(copy) } else { code.global_get(fuel) };
        };
        let subtract = |code: &mut InstructionSink<'_>, is_checked| {
            code.i64_sub().local_tee(copy).global_set(fuel);
            if is_checked {
                code.local_get(copy).i64_const(0).i64_lt_s();
                code.if_(BlockType::Empty).unreachable().end();
            }
        };
        match *edit {
            Edit::GlobalGet(global) => _ = code.global_get(shifted(global, fuel)),
            Edit::GlobalSet(global) => _ = code.global_set(shifted(global, fuel)),
            Edit::Enter { scope } => {
                if self.is_tight(scope) && !self.is_tight(self.scopes[scope].parent) {
                    code.global_get(fuel).local_set(copy);
                }
            }
            Edit::Pay { cost: 0, is_first: false, .. } => {}
            Edit::Pay { scope, cost, is_first } => {
                load(code, scope);
                code.i64_const(cost.max(1));
                // Only a loop or a recursion can go on for ever.
                subtract(code, is_first && (scope > 0 || self.scopes[0].has_call));
            }
            Edit::PayForBytes { scope } => {
                code.local_tee(length);
                load(code, scope);
                code.local_get(length)
                    .i64_extend_i32_u()
                    .i64_const(BYTES_PER_UNIT_LOG2)
                    .i64_shr_u();
                subtract(code, true);
            }
        }
    }
}
