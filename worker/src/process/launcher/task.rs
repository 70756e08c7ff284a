//! What the launchers have in common: reading a task, and the ways in which it ends.

use std::error::Error;
use std::{io, panic};

use mpscl_model::{Answer, Limits, Problem, Status};
use mpscl_proto::wire;
use mpscl_solver::Recipe;

use crate::process::frames::{Crash, Request};

/// One way to run tasks.
pub(in crate::process) trait Launcher {
    /// Runs one of the request's tasks. An error means that the worker is gone.
    fn launch(&mut self, task: wire::Task, request: &Request) -> io::Result<Ending>;
}

pub(in crate::process) enum Ending {
    Finished(Box<Answer>, wire::Usage),
    /// It costs the task an attempt.
    Crashed(Crash),
}

pub(super) type Unreadable = Box<dyn Error>;

pub(super) fn limits(request: &Request) -> Result<Limits, Unreadable> {
    Ok(request.lease.limits.unwrap_or_default().try_into()?)
}

/// The problem, or the answer for a recipe that is too large to generate within the limits.
pub(super) fn problem(
    source: Option<wire::Source>,
    limits: &Limits,
) -> Result<Result<Problem, Box<Answer>>, Unreadable> {
    Ok(match source.and_then(|source| source.kind) {
        Some(wire::source::Kind::Recipe(text)) => text.parse::<Recipe>()?.problem_within(limits),
        kind => Ok(Problem::try_from(wire::Source { kind })?),
    })
}

pub(super) fn failure(message: impl Into<String>) -> Box<Answer> {
    Answer::new(Status::Failed).because(message).into()
}

/// A task that this release cannot read, or that panics, would do the same again: it fails at once.
pub(super) fn or_failure<T>(
    attempt: impl FnOnce() -> Result<Result<T, Box<Answer>>, Unreadable>,
) -> Result<T, Box<Answer>> {
    match panic::catch_unwind(panic::AssertUnwindSafe(attempt)) {
        Ok(Ok(done)) => done,
        Ok(Err(error)) => Err(failure(format!(
            "the worker cannot read this task: {error}"
        ))),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            let text = text.unwrap_or("no reason given");
            Err(failure(format!("the solver panicked: {text}")))
        }
    }
}
