//! Reads federations from disk and writes run folders.
