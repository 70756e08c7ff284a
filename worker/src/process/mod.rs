//! Solver processes. CBC holds a global lock, can overrun and can abort, and only a process can be killed.
//! Users' programs run below one, which checks their plans.

mod caps;
mod child;
mod child_solver;
mod command;
mod frames;
mod handle;
mod launcher;
mod lifetime;
mod relay;
mod stderr_tail;
mod supervision;
mod suspension;
mod tree;
mod usage;

pub(crate) use caps::memory_limit_for_each;
pub use child::{serve_if_solver_arguments, serve_if_solver_process};
pub use child_solver::{ChildSolver, solve_in_child};
pub use command::SolverCommand;
pub(crate) use frames::Crash;
pub(crate) use handle::SolverProcess;
pub(crate) use supervision::{Run, Step};
