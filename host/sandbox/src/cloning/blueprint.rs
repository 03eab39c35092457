//! All that the machines of one component have in common.

use std::sync::Arc;

use wasmtime::{Linker, Module};
use wasmtime_environ::{
    PrimaryMap, StaticModuleIndex,
    component::{Component, CoreDef, Export, GlobalInitializer, InstantiateModule, OptionsIndex},
};

use super::{link, rewrite::CoreModule};
use crate::{
    LoadError,
    abi::{self, Context, Entry},
    cache::Compiler,
    raw::Paging,
    world::Translation,
};

pub(super) struct Blueprint {
    pub component: Component,
    /// The host functions that core modules import, named by their numbers.
    pub linker: Linker<Context>,
    pub modules: PrimaryMap<StaticModuleIndex, CoreModule>,
    /// By [`Entry`], if the component has it.
    pub entries: Vec<Option<(CoreDef, OptionsIndex)>>,
    /// The host's own module that calls the allocator.
    pub courier: Module,
    pub paging: Option<Arc<Paging>>,
    /// The module of each core instance, in the order of instantiation.
    instances: Vec<StaticModuleIndex>,
}

impl Blueprint {
    pub fn new(
        compiler: &Compiler,
        translation: Translation<'_>,
        paging: Option<Arc<Paging>>,
    ) -> Result<Self, LoadError> {
        let linker = link::host_functions(compiler.engine(), &translation)?;
        let modules = translation.modules.values().map(|source| CoreModule::new(compiler, source));
        let modules = modules.collect::<Result<_, _>>()?;
        let entry = |&entry| match translation.export(entry)? {
            (_, Export::LiftedFunction { func, options, .. }) => Some((func.clone(), *options)),
            _ => None,
        };
        let entries = Entry::ALL.iter().map(entry).collect();
        let component = translation.component;
        let instances = component.initializers.iter().filter_map(|step| match step {
            GlobalInitializer::InstantiateModule(InstantiateModule::Static(module, _), _) => {
                Some(*module)
            }
            _ => None,
        });
        let (instances, courier) = (instances.collect(), compiler.compile(&abi::courier())?);
        Ok(Self { instances, component, linker, modules, entries, courier, paging })
    }

    pub fn module_of(&self, instance: usize) -> &CoreModule {
        &self.modules[self.instances[instance]]
    }

    /// How many core instances get their data before any code has run. That data is the same for
    /// every federate, so it is written once, at load.
    pub fn instances_prepared(&self) -> usize {
        let first_start = self.instances.iter().position(|&m| self.modules[m].start.is_some());
        first_start.map_or(self.instances.len(), |instance| instance + 1)
    }
}
