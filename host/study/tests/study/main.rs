//! The RTI and the study engine, driven by native models and checked against the HLA's rules.

#[macro_use]
mod harness;

mod deadlocks;
mod decisions;
mod declarations;
mod failures;
mod federation;
mod grants;
mod limits;
mod management;
mod objects;
mod order;
mod ownership;
mod random;
mod regions;
mod services_page;
mod study_services;
mod support;
mod time;
