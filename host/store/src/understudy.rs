//! Loads a component that is no part of a federation, to try it in the place of one that is.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use wasmfed_contract::Snapshot;
use wasmfed_sandbox::{Runtime, Sandbox};

use crate::{Diagnostic, Manifest, folder::read_component};

impl Manifest {
    /// The component in `file`, not yet started, with the settings and limits of this manifest.
    pub fn understudy(
        &self,
        file: &Path,
        cache: Option<PathBuf>,
    ) -> Result<Arc<dyn Snapshot>, Diagnostic> {
        let sandbox = Sandbox::new(self.sandbox(Runtime::Cloning, cache))
            .map_err(|error| Diagnostic::new(error.to_string()))?;
        let component = (sandbox.load(&read_component(file)?))
            .map_err(|error| Diagnostic::new(format!("{}: {error}", file.display())))?;
        Ok(component.unstarted(self.sandbox_limits))
    }
}
