//! Solve max-weighted point sweep coverage on lines, from one file to a cluster-sized sweep.
