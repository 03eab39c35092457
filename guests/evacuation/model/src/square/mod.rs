//! The federates of the member `square`.

pub mod assembly;
pub mod census;
pub mod fire;
pub mod partition;
