//! Reads and merges HLA object models.
