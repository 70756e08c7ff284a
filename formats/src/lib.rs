//! Reads tables, instances and sweeps, and writes results and plans, for mpscl.
