//! The federates of the member `roads`.

pub mod crosswalk;
pub mod lights;
pub mod road;
