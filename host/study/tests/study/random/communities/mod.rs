//! Random communities: they give the deliveries of the flat federation, and the same results
//! however they are run.

mod flat;
mod shapes;
mod trader;
mod ways;
