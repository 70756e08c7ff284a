//! The mpscl worker: takes leases from a coordinator and solves each task in a child process.

/// Turns this process into a solver process if a worker started it as one.
pub fn serve_if_solver_process() {}
