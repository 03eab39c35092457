//! Runs the scenarios of a study, sharing federates between them.
