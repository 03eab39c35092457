//! Why a sandbox cannot be made, or a component cannot be loaded.

/// WebAssembly cannot run on this machine.
#[derive(Debug, thiserror::Error)]
#[error("cannot set up WebAssembly on this machine: {0}")]
pub struct Error(pub(crate) String);

/// Why some bytes cannot be a federate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes do not start as WebAssembly does.
    #[error("not a WebAssembly file: it does not start with `\\0asm`")]
    NotWasm,
    /// A core module, where a component is needed.
    #[error(
        "a core WebAssembly module, not a component: build for `wasm32-wasip2`, or wrap it with \
         `wasm-tools component new`"
    )]
    CoreModule,
    /// A damaged component, or one that does not validate.
    #[error("not a valid component: {0}")]
    Invalid(String),
    /// An export that every federate needs is absent.
    #[error("the component does not export `{0}`: build it for the world `federate`")]
    MissingExport(String),
    /// An import that is part of neither the contract nor WASI 0.2.
    #[error("the component imports `{0}`, which wasmfed does not provide")]
    UnknownImport(String),
    /// An import or export whose type is not the one in the contract or in WASI.
    #[error("`{name}` has the wrong type: {difference}")]
    WrongType {
        /// The function, as `interface#function`.
        name: String,
        /// Where the types differ.
        difference: String,
    },
    /// A feature whose state a snapshot cannot capture.
    #[error("the component cannot be cloned exactly: it uses {0}")]
    NotClonable(String),
    /// A feature that the sandbox does not run.
    #[error("the component uses {0}, which wasmfed does not support")]
    Unsupported(String),
}

impl LoadError {
    pub(crate) fn invalid(cause: impl std::fmt::Display) -> Self {
        Self::Invalid(format!("{cause:#}"))
    }
}
