//! The coordinator's tests, through its API and with scripted workers.
//!
//! They run on SQLite, or on the PostgreSQL database that `MPSCL_TEST_STORE` names, where each gets its own schema.

mod access;
mod capabilities;
mod cursors;
mod harness;
mod imports;
mod leases;
mod operation;
mod problems;
mod release;
mod results;
mod reuse;
mod storage;
mod submissions;
mod worker;
