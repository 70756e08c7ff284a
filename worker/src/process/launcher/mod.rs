//! How a solver process runs one task: with a built-in algorithm, or through a user's program.

mod built_in;
mod program_process;
mod programs;
mod task;
mod verdict;

pub(super) use built_in::BuiltIn;
pub(super) use programs::Programs;
pub(super) use task::{Ending, Launcher};
