//! The real binaries, run as users run them and broken as clusters break them.
//!
//! `cargo test --release` builds the binaries first. The ignored tests need more than Rust:
//! `.ci/checks/faults` and `tests/soak.sh` run them.
#![cfg(target_os = "linux")]

mod archives;
mod client_faults;
mod cluster;
mod coordinator_faults;
mod embedded;
mod limits;
mod locations;
mod program_faults;
mod programs;
mod soak;
mod store_faults;
mod support;
mod worker_faults;
