//! Loads a component that is no part of a federation, to try it in the place of one that is.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use wasmfed_contract::Snapshot;
use wasmfed_sandbox::{Config, Runtime, Sandbox};

use crate::{Diagnostic, Manifest, folder::read_component};

impl Manifest {
    /// The component in `file`, not yet started, with the settings and limits of this manifest.
    pub fn understudy(
        &self,
        file: &Path,
        cache: Option<PathBuf>,
    ) -> Result<Arc<dyn Snapshot>, Diagnostic> {
        let (runtime, canonicalize_nans) = (Runtime::Cloning, self.canonicalize_nans);
        let sandbox = Sandbox::new(Config { runtime, cache, canonicalize_nans })
            .map_err(|error| Diagnostic::new(error.to_string()))?;
        let component = (sandbox.load(&read_component(file)?))
            .map_err(|error| Diagnostic::new(format!("{}: {error}", file.display())))?;
        Ok(component.unstarted(self.sandbox_limits))
    }
}
