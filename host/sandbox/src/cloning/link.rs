//! The host functions that a component's core modules import: lowered imports, the built-ins for
//! resources, and the helpers of the adapters between composed components.

use std::sync::Arc;

use wasmtime::{
    AsContextMut, Caller, Engine, FuncType, Linker, Result, Trap, ValRaw, ValType, bail,
};
use wasmtime_environ::{
    WasmValType,
    component::{
        GlobalInitializer, LoweredIndex, Trampoline, TrampolineIndex, TypeResourceTable,
        TypeResourceTableIndex,
    },
};

use crate::{
    LoadError,
    abi::{self, Call, Context, HandleType, Options, resource},
    imports, limits, raw,
    world::Translation,
};

pub(super) fn host_functions(
    engine: &Engine,
    translation: &Translation<'_>,
) -> Result<Linker<Context>, LoadError> {
    let tables = (0..translation.resource_tables as u32)
        .map(|table| Resource::new(translation, TypeResourceTableIndex::from_u32(table)));
    let mut link = Link { linker: Linker::new(engine), translation, resources: tables.collect() };
    for (index, trampoline) in &translation.trampolines {
        link.trampoline(index, trampoline)?;
    }
    Ok(link.linker)
}

/// A resource type, as one component sees it.
#[derive(Clone, Copy)]
struct Resource {
    ty: HandleType,
    /// Its place among the types that the federate defines, if it is one.
    defined: Option<usize>,
    /// Whether the component that sees it is the one that defines it.
    is_local: bool,
}

impl Resource {
    /// `None` for a type that only appears in declarations.
    fn new(translation: &Translation<'_>, table: TypeResourceTableIndex) -> Option<Self> {
        let TypeResourceTable::Concrete { ty, instance } = translation.types[table] else {
            return None;
        };
        let name = translation.resource_path(ty).map(|(_, name)| name);
        let of_host = resource::NAMES.iter().position(|&known| Some(known) == name);
        let component = &translation.component;
        let defined = component.defined_resource_index(ty);
        let of_guest = defined.map(|index| resource::NAMES.len() + index.as_u32() as usize);
        // These numbers are stored. No handle is ever made to any other type that is imported.
        let number = of_host.or(of_guest).map_or(u32::MAX, |number| number as u32);
        let home = defined.and_then(|index| component.defined_resource_instances.get(index));
        Some(Self {
            ty: HandleType { table: instance.as_u32(), resource: number },
            defined: defined.map(|index| index.as_u32() as usize),
            is_local: home == Some(&instance),
        })
    }

    fn of(resources: &[Option<Self>], table: u32) -> Self {
        resources[table as usize].expect("code refers to concrete resource types only")
    }
}

struct Link<'a> {
    linker: Linker<Context>,
    translation: &'a Translation<'a>,
    resources: Arc<[Option<Resource>]>,
}

impl Link<'_> {
    fn trampoline(&mut self, id: TrampolineIndex, kind: &Trampoline) -> Result<(), LoadError> {
        let resources = self.resources.clone();
        match *kind {
            Trampoline::LowerImport { index, options, .. } => {
                let options = Options::from(&self.translation.component.options[options]);
                let (interface, function) = self.import_name(index);
                match imports::find(&interface, &function) {
                    Some(&imports::Import { name, serve, .. }) => {
                        let is_service = !imports::is_wasi(&interface);
                        self.define(id, move |mut caller, slots| {
                            if is_service && caller.data().refuses_services {
                                bail!("it called `{name}`, but no service is answered meanwhile");
                            }
                            serve(Call { name, store: caller.as_context_mut(), options, slots })
                        })
                    }
                    None => {
                        self.define(id, move |_, _| Err(imports::denied(&interface, &function)))
                    }
                }
            }
            Trampoline::ResourceNew { ty, .. } => {
                let ty = Resource::of(&resources, ty.as_u32()).ty;
                self.define_on_handles(id, move |handles, [value]| handles.create(ty, value))
            }
            Trampoline::ResourceRep { ty, .. } => {
                let ty = Resource::of(&resources, ty.as_u32()).ty;
                self.define_on_handles(id, move |handles, [it]| handles.representation(ty, it))
            }
            Trampoline::ResourceDrop { ty, .. } => {
                let resource = Resource::of(&resources, ty.as_u32());
                self.define(id, move |caller, slots| drop_handle(caller, resource, &slots[0]))
            }
            Trampoline::ResourceTransferOwn => {
                self.define_on_handles(id, move |handles, [handle, from, to]| {
                    let [from, to] = [from, to].map(|table| Resource::of(&resources, table));
                    handles.give(handle, from.ty, to.ty)
                })
            }
            Trampoline::ResourceTransferBorrow => {
                self.define_on_handles(id, move |handles, [handle, from, to]| {
                    let [from, to] = [from, to].map(|table| Resource::of(&resources, table));
                    handles.lend(handle, from.ty, (!to.is_local).then_some(to.ty))
                })
            }
            Trampoline::EnterSyncCall => self.define(id, |mut caller, _| {
                caller.data_mut().handles.enter_call();
                Ok(())
            }),
            Trampoline::ExitSyncCall => {
                self.define(id, |mut caller, _| caller.data_mut().handles.exit_call())
            }
            Trampoline::Transcoder { op, from, to, .. } => {
                self.define(id, move |mut caller, slots| {
                    let [from, to] =
                        [from, to].map(|m| caller.data().memories[m.as_u32() as usize].handle);
                    limits::charge(&mut caller, slots[1].get_u32() as usize)?;
                    abi::transcode(caller, op, (from, to), slots)
                })
            }
            Trampoline::Trap => {
                self.define(id, |_, slots| match Trap::from_u8(slots[0].get_u32() as u8) {
                    Some(trap) => Err(trap.into()),
                    None => bail!("a call between two of its components failed"),
                })
            }
            _ => Err(LoadError::Unsupported(format!("the built-in `{}`", kind.symbol_name()))),
        }
    }

    /// The interface and the function of a lowered import.
    fn import_name(&self, lowered: LoweredIndex) -> (String, String) {
        let component = &self.translation.component;
        let import = component.initializers.iter().find_map(|step| match step {
            GlobalInitializer::LowerImport { index, import } if *index == lowered => Some(*import),
            _ => None,
        });
        let (interface, path) = &component.imports[import.expect("each lowering has its import")];
        (component.import_types[*interface].0.clone(), path.join("#"))
    }

    fn define_on_handles<const N: usize>(
        &mut self,
        id: TrampolineIndex,
        body: impl Fn(&mut abi::Handles, [u32; N]) -> Result<u32> + Send + Sync + 'static,
    ) -> Result<(), LoadError> {
        self.define(id, move |mut caller, slots| {
            let arguments = std::array::from_fn(|index| slots[index].get_u32());
            slots[0] = ValRaw::u32(body(&mut caller.data_mut().handles, arguments)?);
            limits::charge(caller, 0)
        })
    }

    fn define(
        &mut self,
        id: TrampolineIndex,
        body: impl Fn(Caller<'_, Context>, &mut [ValRaw]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<(), LoadError> {
        let Translation { component, types, .. } = self.translation;
        let ty = types.module_types()[component.trampolines[id]].unwrap_func();
        let ty = FuncType::new(self.linker.engine(), numbers(ty.params())?, numbers(ty.results())?);
        raw::define(&mut self.linker, &id.as_u32().to_string(), ty, body)
            .map_err(LoadError::invalid)
    }
}

fn numbers(types: &[WasmValType]) -> Result<Vec<ValType>, LoadError> {
    let number = |ty: &WasmValType| match ty {
        WasmValType::I32 => Ok(ValType::I32),
        WasmValType::I64 => Ok(ValType::I64),
        WasmValType::F32 => Ok(ValType::F32),
        WasmValType::F64 => Ok(ValType::F64),
        other => Err(LoadError::Unsupported(format!("a {other} in a call to the host"))),
    };
    types.iter().map(number).collect()
}

fn drop_handle(mut caller: Caller<'_, Context>, resource: Resource, handle: &ValRaw) -> Result<()> {
    let context = caller.data_mut();
    let owned = context.handles.remove(resource.ty, handle.get_u32())?;
    let destructor = resource.defined.and_then(|index| context.destructors[index]);
    match (owned, destructor) {
        (Some(it), Some(destructor)) => destructor.call(&mut caller, &mut [ValRaw::u32(it)])?,
        (Some(it), None) if resource.defined.is_none() => imports::files::close(it)?,
        _ => {}
    }
    limits::charge(caller, 0)
}
