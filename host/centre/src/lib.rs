//! The shared simulation service: registry, scheduling and sign-in.
