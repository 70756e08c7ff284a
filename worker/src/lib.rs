//! The mpscl worker: takes leases from a coordinator and solves each task in a child process.
//! A task names a built-in algorithm, or a [`Program`] that the worker's operator has named.
//!
//! By default those children are the current executable, started again. A program that runs a [`Worker`] or a
//! [`ChildSolver`] must therefore call [`serve_if_solver_process`] first in `main`, or give a [`SolverCommand`].

mod allocation;
mod attachment;
mod error;
mod in_flight;
mod link;
mod machine;
mod open_files;
mod process;
mod program;
mod shared;
mod slot;
mod slurm;
mod wall_time;
mod worker;

pub use allocation::Allocation;
pub use error::Error;
pub use process::{
    ChildSolver, SolverCommand, serve_if_solver_arguments, serve_if_solver_process, solve_in_child,
};
pub use program::{Program, ProgramError};
pub use worker::Worker;
// Shared with the client, and no part of the API.
#[doc(hidden)]
pub use slurm::slurm_command;
