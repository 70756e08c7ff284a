//! Submits, follows and reads batches of mpscl, on a cluster or an embedded coordinator.
