//! The core instances of a machine: how they are wired together, and how they start.

use wasmtime::{
    Extern, Global, GlobalType, Instance, Mutability, Result, Store, Val, ValType, bail, format_err,
};
use wasmtime_environ::{
    EntityIndex,
    component::{CoreDef, ExportItem, GlobalInitializer, InstantiateModule, OptionsIndex},
};

use super::{blueprint::Blueprint, memory::Memory, rewrite::Term};
use crate::{
    abi::{Context, Entry, Export},
    raw::{Callee, Regions},
};

#[derive(Default)]
pub(super) struct Instances {
    instances: Vec<Instance>,
    entries: Vec<Option<Export>>,
    pub memories: Vec<Memory>,
    /// The mutable ones.
    pub globals: Vec<Global>,
}

impl Instances {
    pub fn new(store: &mut Store<Context>, blueprint: &Blueprint) -> Result<Self> {
        let fuel =
            Global::new(&mut *store, GlobalType::new(ValType::I64, Mutability::Var), Val::I64(0))?;
        store.data_mut().fuel = Some(fuel);
        let flags = vec![None; blueprint.component.num_runtime_component_instances as usize];
        Wiring { store, blueprint, made: Self::default(), flags, post_returns: Vec::new() }.wire()
    }

    #[inline]
    pub fn entry(&self, entry: Entry) -> Option<&Export> {
        self.entries[entry as usize].as_ref()
    }

    /// Runs the start functions, each after its module's data is written, as instantiation would.
    #[cold]
    pub fn start(&self, store: &mut Store<Context>, blueprint: &Blueprint) -> Result<()> {
        let prepared = blueprint.instances_prepared();
        for instance in 0..self.instances.len() {
            if instance >= prepared {
                self.write_data(store, blueprint, instance)?;
            }
            if let Some(start) = blueprint.module_of(instance).start {
                let start = self.export(store, blueprint, instance, start);
                callee(store, start)?.call(&mut *store, &mut [])?;
            }
        }
        Ok(())
    }

    pub fn write_data(
        &self,
        store: &mut Store<Context>,
        blueprint: &Blueprint,
        instance: usize,
    ) -> Result<()> {
        for segment in &blueprint.module_of(instance).data {
            let mut stack = Vec::new();
            for term in &segment.address {
                let value = match *term {
                    Term::Constant(value) => Some(value),
                    Term::Global(global) => {
                        let global = self.export(store, blueprint, instance, global).into_global();
                        global.map(|global| global.get(&mut *store).unwrap_i32().cast_unsigned())
                    }
                    Term::Operation(apply) => {
                        stack.pop().zip(stack.pop()).map(|(b, a)| apply(a, b))
                    }
                };
                stack.extend(value);
            }
            let memory = self.export(store, blueprint, instance, segment.memory).into_memory();
            let (memory, address) = memory.zip(stack.pop()).expect("the module is valid");
            memory
                .write(&mut *store, address as usize, &segment.bytes)
                .map_err(|_| format_err!("a data segment lies outside its memory"))?;
        }
        Ok(())
    }

    fn export(
        &self,
        store: &mut Store<Context>,
        blueprint: &Blueprint,
        instance: usize,
        entity: EntityIndex,
    ) -> Extern {
        let export = &blueprint.module_of(instance).exports[&entity];
        self.instances[instance]
            .get_module_export(store, export)
            .expect("an export of its own module")
    }
}

fn callee(store: &Store<Context>, function: Extern) -> Result<Callee> {
    Callee::new(store, function.into_func().expect("the component is valid"))
}

/// Carries out the translator's list of steps for instantiating a component.
struct Wiring<'a> {
    store: &'a mut Store<Context>,
    blueprint: &'a Blueprint,
    made: Instances,
    /// By component: whether it may call out. Adapters clear it during a call, and set it again.
    flags: Vec<Option<Global>>,
    post_returns: Vec<Callee>,
}

impl Wiring<'_> {
    fn wire(mut self) -> Result<Instances> {
        let Blueprint { component, entries, .. } = self.blueprint;
        // Each kind of item is listed in the order of its indices.
        for step in &component.initializers {
            match step {
                GlobalInitializer::InstantiateModule(InstantiateModule::Static(_, imports), _) => {
                    self.instantiate(imports)?;
                }
                GlobalInitializer::ExtractMemory(memory) => {
                    let handle = self.resolve(&memory.export.clone().into())?.into_memory();
                    let mut made = self.made.memories.iter();
                    let view = made.find_map(|memory| memory.view(self.store, handle?));
                    self.store.data_mut().memories.push(view.expect("some module has made it"));
                }
                GlobalInitializer::ExtractRealloc(realloc) => {
                    let realloc = self.callee(&realloc.def)?;
                    self.store.data_mut().reallocs.push(realloc);
                }
                GlobalInitializer::ExtractPostReturn(post_return) => {
                    let post_return = self.callee(&post_return.def)?;
                    self.post_returns.push(post_return);
                }
                GlobalInitializer::Resource(resource) => {
                    let destructor = resource.dtor.as_ref().map(|d| self.callee(d)).transpose()?;
                    self.store.data_mut().destructors.push(destructor);
                }
                GlobalInitializer::LowerImport { .. } => {}
                other => bail!("the sandbox cannot carry out {other:?}"),
            }
        }
        for entry in entries {
            let export = entry.as_ref().map(|(function, options)| self.export(function, *options));
            self.made.entries.push(export.transpose()?);
        }
        if let Some(step) = &mut self.made.entries[Entry::Step as usize]
            && let Some(realloc) = step.options.realloc
        {
            let allocator = self.store.data().reallocs[realloc].func().into();
            let courier = Instance::new(&mut *self.store, &self.blueprint.courier, &[allocator])?;
            let function = courier.get_export(&mut *self.store, "").expect("it has this export");
            step.courier = Some(callee(self.store, function)?);
        }
        Ok(self.made)
    }

    fn instantiate(&mut self, imports: &[CoreDef]) -> Result<()> {
        let mut imports =
            imports.iter().map(|def| self.resolve(def)).collect::<Result<Vec<_>>>()?;
        imports.extend(self.store.data().fuel.map(Extern::from));
        let Self { store, made, .. } = self;
        let index = made.instances.len();
        let module = self.blueprint.module_of(index);
        let instance = Instance::new(&mut **store, &module.module, &imports);
        let mut regions = Regions::created();
        made.instances.push(instance?);
        for &entity in &module.state {
            match made.export(store, self.blueprint, index, entity) {
                Extern::Memory(memory) => {
                    made.memories.push(Memory::new(regions.claim(store, memory)))
                }
                other => made.globals.extend(other.into_global()),
            }
        }
        Ok(())
    }

    fn export(&mut self, function: &CoreDef, options: OptionsIndex) -> Result<Export> {
        let options = &self.blueprint.component.options[options];
        Ok(Export {
            function: self.callee(function)?,
            post_return: options.post_return.map(|i| self.post_returns[i.as_u32() as usize]),
            courier: None,
            options: options.into(),
        })
    }

    fn callee(&mut self, def: &CoreDef) -> Result<Callee> {
        let function = self.resolve(def)?;
        callee(self.store, function)
    }

    fn resolve(&mut self, def: &CoreDef) -> Result<Extern> {
        let store = &mut *self.store;
        match def {
            CoreDef::Export(export) if let ExportItem::Index(entity) = export.item => {
                let instance = export.instance.as_u32() as usize;
                Ok(self.made.export(store, self.blueprint, instance, entity))
            }
            CoreDef::Trampoline(id) => {
                self.blueprint.linker.get(store, "", &id.as_u32().to_string())
            }
            CoreDef::InstanceFlags(component) => match &mut self.flags[component.as_u32() as usize]
            {
                Some(flag) => Ok((*flag).into()),
                none => {
                    let ty = GlobalType::new(ValType::I32, Mutability::Var);
                    Ok((*none.insert(Global::new(store, ty, Val::I32(1))?)).into())
                }
            },
            other => bail!("the sandbox cannot provide {other:?}"),
        }
    }
}
