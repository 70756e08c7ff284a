//! Compares, charts and reports results, and draws plans, for mpscl.
