//! The mpscl worker: takes leases from a coordinator and solves each task in a child process.
//!
//! Those children are the current executable, started again. A program that runs a [`Worker`] or calls
//! [`solve_in_child`] must therefore call [`serve_if_solver_process`] first in `main`.

mod allocation;
mod attachment;
mod in_flight;
mod link;
mod machine;
mod process;
mod shared;
mod slot;
mod worker;

pub use allocation::Allocation;
pub use process::{serve_if_solver_process, solve_in_child};
pub use worker::{Error, Worker};
