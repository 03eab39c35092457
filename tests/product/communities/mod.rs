//! Communities in one process: their manifests, and the three companies of `guests/community`.

mod companies;
mod manifests;
