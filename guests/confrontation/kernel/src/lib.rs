//! Demonstrators march on a building, and a line of police holds them back.
//!
//! This is the whole model. It knows nothing of the federation, so that tests and benchmarks can
//! run it natively. In each frame an agent senses the vector fields and its neighbours, chooses a
//! behaviour, and moves. It sees only the frame before, so agents can be computed in any order.
//!
//! The bits of the result are the same with either [`Kernel`], with any number of [`Sector`]s, and
//! natively as in WebAssembly.

mod agent;
mod census;
mod conduct;
mod cordon;
mod fields;
mod grid;
mod lanes;
mod neighbours;
mod sector;
mod street;
mod vector;

pub use crate::{
    agent::{Agent, Behaviour},
    census::Census,
    cordon::{Cordon, Orders},
    sector::{Kernel, Sector, Side},
    street::Street,
    vector::Vector,
};
