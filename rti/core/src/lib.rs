//! An HLA run-time infrastructure that serves many scenarios at once.
