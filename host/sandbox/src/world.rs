//! Takes a component apart with Wasmtime's translator, and checks it against the world `federate`.

use wasmtime::Engine;
use wasmtime_environ::{
    ModuleTranslation, PrimaryMap, ScopeVec, StaticModuleIndex, Tunables,
    component::{
        Component, ComponentTranslation, ComponentTypes, ComponentTypesBuilder, Export,
        InterfaceType, ResourceIndex, Trampoline, TrampolineIndex, Translator, TypeDef,
        TypeFuncIndex, TypeResourceTable, TypeResourceTableIndex,
    },
    wasmparser::{Parser, Validator},
};

use crate::{
    LoadError,
    abi::{Entry, shape},
    clonable, imports,
};

/// A component as a list of core modules, and of the steps that wire them together.
pub(crate) struct Translation<'a> {
    pub component: Component,
    pub types: ComponentTypes,
    pub resource_tables: usize,
    pub trampolines: PrimaryMap<TrampolineIndex, Trampoline>,
    pub modules: PrimaryMap<StaticModuleIndex, ModuleTranslation<'a>>,
}

impl<'a> Translation<'a> {
    /// `adapters` keeps the modules that the translator writes to join composed components.
    pub fn new(
        engine: &Engine,
        bytes: &'a [u8],
        adapters: &'a ScopeVec<u8>,
    ) -> Result<Self, LoadError> {
        if !bytes.starts_with(b"\0asm") {
            return Err(LoadError::NotWasm);
        } else if Parser::is_core_wasm(bytes) {
            return Err(LoadError::CoreModule);
        }
        clonable::check_declarations(bytes)?;

        let tunables = Tunables {
            concurrency_support: false,
            parse_wasm_debuginfo: false,
            ..Tunables::default_host()
        };
        let mut validator = Validator::new_with_features(engine.get_wasm_features());
        let mut types = ComponentTypesBuilder::new(&validator);
        let (parts, modules) = Translator::new(&tunables, &mut validator, &mut types, adapters)
            .translate(bytes)
            .map_err(LoadError::invalid)?;
        let ComponentTranslation { component, trampolines } = parts;
        let resource_tables = types.num_resource_tables();
        let (types, _) = types.finish(&component);
        let translation = Self { component, types, resource_tables, trampolines, modules };
        translation.check_exports()?;
        translation.check_imports()?;
        Ok(translation)
    }

    /// The component's name for the interface of `entry`, and the function, if it has both.
    pub fn export(&self, entry: Entry) -> Option<(&str, &Export)> {
        let (wanted, items) = (entry.signature(), &self.component.export_items);
        let mut exports = self.component.exports.raw_iter();
        let (name, (index, _)) = exports.find(|(name, _)| compatible(name, wanted.interface))?;
        let Export::Instance { exports, .. } = &items[*index] else { return None };
        let (_, (index, _)) = exports.raw_iter().find(|(name, _)| &name[..] == wanted.name)?;
        Some((name, &items[*index]))
    }

    /// Every item of every imported interface: the interface, the item's name and its type.
    pub fn imports(&self) -> impl Iterator<Item = (&str, &str, TypeDef)> {
        self.component.import_types.values().flat_map(|(interface, import)| {
            let items = match import.ty {
                TypeDef::ComponentInstance(instance) => Some(&self.types[instance].exports),
                _ => None,
            };
            items.into_iter().flatten().map(|(name, item)| (&**interface, &**name, item.ty))
        })
    }

    /// The interface and the name of a resource type that the component imports.
    pub fn resource_path(&self, resource: ResourceIndex) -> Option<(&str, &str)> {
        let import = *self.component.imported_resources.get(resource)?;
        let (interface, path) = &self.component.imports[import];
        Some((&self.component.import_types[*interface].0, path.last()?))
    }

    fn check_exports(&self) -> Result<(), LoadError> {
        for &entry in Entry::ALL {
            let wanted = entry.signature();
            let name = format!("{}#{}", wanted.interface, wanted.name);
            match self.export(entry) {
                Some((_, Export::LiftedFunction { ty, .. })) => {
                    self.check_type(name, *ty, &(wanted.shape)())?;
                }
                None if !wanted.required => {}
                _ => return Err(LoadError::MissingExport(name)),
            }
        }
        Ok(())
    }

    fn check_imports(&self) -> Result<(), LoadError> {
        for (name, import) in self.component.import_types.values() {
            if !matches!(import.ty, TypeDef::ComponentInstance(_) | TypeDef::Interface(_)) {
                return Err(LoadError::UnknownImport(name.clone()));
            }
        }
        for (interface, item, ty) in self.imports() {
            let name = format!("{interface}#{item}");
            match (ty, imports::find(interface, item)) {
                (TypeDef::ComponentFunc(ty), Some(import)) => {
                    self.check_type(name, ty, &(import.shape)())?;
                }
                (TypeDef::Interface(_), _) => {}
                (TypeDef::ComponentFunc(_) | TypeDef::Resource(_), None)
                    if imports::is_wasi(interface) => {}
                _ => return Err(LoadError::UnknownImport(name)),
            }
        }
        Ok(())
    }

    fn check_type(&self, name: String, ty: TypeFuncIndex, wanted: &str) -> Result<(), LoadError> {
        let function = &self.types[ty];
        let parameters = self.shape(InterfaceType::Tuple(function.params));
        let result = self.shape_or_none(self.types[function.results].types.first().copied());
        let found = shape::function(&parameters, &result);
        if found == wanted {
            return Ok(());
        }
        Err(LoadError::WrongType { name, difference: shape::difference(wanted, &found) })
    }

    fn shape(&self, ty: InterfaceType) -> String {
        let types = &self.types;
        match ty {
            InterfaceType::Float64 => "f64".into(),
            InterfaceType::List(list) => shape::generic("list", [self.shape(types[list].element)]),
            InterfaceType::Option(item) => shape::generic("option", [self.shape(types[item].ty)]),
            InterfaceType::Result(result) => {
                let cases = [types[result].ok, types[result].err];
                shape::generic("result", cases.map(|case| self.shape_or_none(case)))
            }
            InterfaceType::Tuple(tuple) => {
                shape::tuple(types[tuple].types.iter().map(|&item| self.shape(item)))
            }
            InterfaceType::Record(record) => {
                let fields = types[record].fields.iter();
                shape::labelled("record", fields.map(|f| (&*f.name, Some(self.shape(f.ty)))))
            }
            InterfaceType::Variant(variant) => {
                let cases = types[variant].cases.iter();
                shape::labelled("variant", cases.map(|(n, ty)| (&**n, ty.map(|t| self.shape(t)))))
            }
            InterfaceType::Enum(choices) => {
                shape::labelled("enum", types[choices].names.iter().map(|name| (&**name, None)))
            }
            InterfaceType::Flags(flags) => {
                shape::labelled("flags", types[flags].names.iter().map(|name| (&**name, None)))
            }
            InterfaceType::Own(table) => shape::generic("own", [self.resource_shape(table)]),
            InterfaceType::Borrow(table) => shape::generic("borrow", [self.resource_shape(table)]),
            other => format!("{other:?}").to_lowercase(),
        }
    }

    fn shape_or_none(&self, ty: Option<InterfaceType>) -> String {
        ty.map_or_else(|| shape::tuple([]), |ty| self.shape(ty))
    }

    fn resource_shape(&self, table: TypeResourceTableIndex) -> String {
        let name = match self.types[table] {
            TypeResourceTable::Concrete { ty, .. } => self.resource_path(ty).map(|(_, name)| name),
            TypeResourceTable::Abstract(_) => None,
        };
        name.unwrap_or("a resource of its own").into()
    }
}

/// Whether two names are one interface in versions that can stand in for each other: 1.x, or 0.2.x.
pub(crate) fn compatible(one: &str, other: &str) -> bool {
    release_line(one).is_some_and(|line| release_line(other) == Some(line))
}

/// `a:b/c@1` of `a:b/c@1.2.3`, and `a:b/c@0.2` of `a:b/c@0.2.3`. A pre-release is in no line.
pub(crate) fn release_line(interface: &str) -> Option<&str> {
    let (_, version) = interface.split_once('@').filter(|(_, version)| !version.contains('-'))?;
    let dots = if version.starts_with("0.") { 1 } else { 0 };
    let (end, _) = interface.match_indices('.').nth(dots)?;
    Some(&interface[..end])
}
