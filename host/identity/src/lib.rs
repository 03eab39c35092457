//! Hierarchical identity-based signatures for sign-in across organisations.
