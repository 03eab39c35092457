//! The RTI and the study engine, driven by native models and checked against the HLA's rules.

#[macro_use]
mod harness;

mod checkpoints;
mod communities;
mod deadlocks;
mod decisions;
mod declarations;
mod failures;
mod federation;
mod grants;
mod inspecting;
mod limits;
mod management;
mod map;
mod merging;
mod objects;
mod order;
mod ownership;
mod pruning;
mod random;
mod regions;
mod saving;
mod services_page;
mod steering;
mod study_services;
mod support;
mod time;
mod traces;
mod triggers;
mod warnings;
