//! Spreads studies and communities over the nodes of a NATS cluster.
