//! One solve, which leaves the interpreter free and stops at Ctrl-C.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use mpscl_formats::parse_algorithm;
use mpscl_model::{Limits, Options, Problem, Question, Status, Watch};
use mpscl_solver::Algorithm;
use mpscl_worker::{ChildSolver, SolverCommand};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::errors::{failed, invalid};
use crate::instance::Item;
use crate::settings::{self, Settings};

/// How often a waiting call lets Python run its signal handlers.
pub const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// Starting a thread takes longer than solving most problems of this many points and sensors.
const LARGEST_TRIED_IN_PLACE: usize = 500;
/// What the main stack has on Linux, which is what our own programs solve on.
const STACK_BYTES: usize = 8 << 20;

/// Solves for the most weight with at most `sensor_limit` sensors if that is given, and else as `settings` ask.
#[pyfunction]
pub fn solve(
    py: Python,
    item: Py<Item>,
    algorithm: &str,
    sensor_limit: Option<usize>,
    settings: Settings,
) -> PyResult<Answer> {
    let algorithm = parse_algorithm(algorithm).map_err(invalid)?;
    let parsed = settings::parse(&settings)?;
    let mut problem = item.get().asked(&parsed.read.asking)?;
    if let Some(limit) = sensor_limit {
        problem = problem.asking(Question::with_at_most(limit));
    }
    let limits = parsed.limits();
    let label = algorithm.to_string();
    let answer = match py.detach(|| try_in_place(&problem, &algorithm, limits)) {
        Some(answer) => answer,
        None => solve_aside(py, problem.clone(), algorithm, limits)?,
    };
    Ok(Answer {
        item,
        problem,
        algorithm: label,
        answer,
    })
}

/// This thread cannot look for signals while it solves, so it gives up when it would have to.
fn try_in_place(
    problem: &Problem,
    algorithm: &Algorithm,
    limits: Limits,
) -> Option<mpscl_model::Answer> {
    let instance = problem.instance();
    if algorithm.uses_cbc()
        || instance.positions().len() + instance.velocities().len() > LARGEST_TRIED_IN_PLACE
    {
        return None;
    }
    let time = limits.time.min(SIGNAL_INTERVAL);
    let answer = mpscl_solver::answer(problem, algorithm, &Limits { time, ..limits }.into());
    let was_in_time = answer.status != Status::TimeLimit && answer.elapsed < time;
    (was_in_time || time == limits.time).then_some(answer)
}

fn solve_aside(
    py: Python,
    problem: Problem,
    algorithm: Algorithm,
    limits: Limits,
) -> PyResult<mpscl_model::Answer> {
    // CBC prints, aborts and keeps global state, so it gets a process of its own.
    let command = algorithm
        .uses_cbc()
        .then(|| solver_command(py))
        .transpose()?;
    aside(py, limits, move |options| match command {
        Some(command) => ChildSolver::new(command).answer(&problem, &algorithm, options),
        None => mpscl_solver::answer(&problem, &algorithm, options),
    })
}

/// Does `work` on another thread. If a signal's handler raises, that thread is told to stop, and is not waited for.
pub fn aside<T: Send + 'static>(
    py: Python,
    limits: Limits,
    work: impl FnOnce(&Options) -> T + Send + 'static,
) -> PyResult<T> {
    let watch = Watch::default();
    let options = Options::from(limits).watched_by(&watch);
    let (sender, mut receiver) = mpsc::channel();
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(work(&options))))?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(answer) => return Ok(answer),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| watch.stop())?,
            Err(RecvTimeoutError::Disconnected) => return Err(failed("the solver broke down")),
        }
    }
}

/// This interpreter again, with this module and nothing else of the user's.
pub fn solver_command(py: Python) -> PyResult<SolverCommand> {
    const SCRIPT: &str = "import sys; sys.path.append(sys.argv[1]); import _native; _native.serve_solves(sys.argv[2:])";
    let interpreter: PathBuf = py.import("sys")?.getattr("executable")?.extract()?;
    let mut folder: PathBuf = py.import("mpscl._native")?.getattr("__file__")?.extract()?;
    folder.pop();
    let flags = ["-I", "-S", "-c", SCRIPT].map(OsString::from);
    Ok(SolverCommand::new(
        interpreter,
        flags.into_iter().chain([folder.into()]),
    ))
}

/// Becomes a solver process, and never returns if the arguments are those of one.
#[pyfunction]
pub fn serve_solves(arguments: Vec<OsString>) {
    mpscl_worker::serve_if_solver_arguments(arguments);
}
