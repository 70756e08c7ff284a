//! Solver processes. CBC holds a global lock, can overrun and can abort, and only a process can be killed.

mod caps;
mod child;
mod command;
mod frames;
mod handle;
mod supervision;
mod suspension;
mod usage;

use std::time::Instant;

use mpscl_proto::v1;
use mpscl_solver::{Algorithm, Instance, Limits, Outcome};

pub(crate) use caps::memory_limit_for_each;
pub use child::{serve_if_solver_arguments, serve_if_solver_process};
pub use command::SolverCommand;
pub(crate) use handle::{Crash, SolverProcess};
pub(crate) use supervision::{Run, Step};

/// Solves in a child process, which is killed if it goes far past either limit. Blocks until it is done.
pub fn solve_in_child(instance: &Instance, algorithm: &Algorithm, limits: &Limits) -> Outcome {
    let source = v1::Source {
        kind: Some(v1::source::Kind::Instance(instance.into())),
    };
    let lease = v1::Lease {
        tasks: vec![v1::Task {
            id: None,
            algorithm: algorithm.to_string(),
            source: Some(source),
        }],
        limits: Some((*limits).into()),
        ..v1::Lease::default()
    };
    let started = Instant::now();
    let outcome = solve_only_task(&lease).unwrap_or_else(|message| {
        without_plan(v1::Status::Failed, message, started.elapsed().as_secs_f64())
    });
    outcome.try_into().expect("both ends are this executable")
}

fn solve_only_task(lease: &v1::Lease) -> Result<v1::Outcome, String> {
    let mut process = SolverProcess::start(&SolverCommand::default())
        .map_err(|error| format!("cannot start a solver process: {error}"))?;
    let mut run = Run::begin(&mut process, lease).map_err(|crash| crash.message)?;
    loop {
        match run.step() {
            Step::Solved(mut results) => return Ok(results.remove(0).outcome.unwrap_or_default()),
            Step::Suspended(mut results) => match results.pop() {
                Some(result) => return Ok(result.outcome.unwrap_or_default()),
                None => return solve_only_task(lease),
            },
            Step::Killed(result) => return Ok(result.outcome.unwrap_or_default()),
            Step::Crashed(crash) => return Err(crash.message),
            Step::Busy { .. } | Step::Yielded => {}
        }
    }
}

fn without_plan(status: v1::Status, message: String, seconds: f64) -> v1::Outcome {
    v1::Outcome {
        status: status.into(),
        message: Some(message),
        seconds,
        ..v1::Outcome::default()
    }
}
