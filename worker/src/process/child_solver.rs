//! Single solves in a solver process, for a program that runs no worker.

use std::thread::{self, ThreadId};
use std::time::Instant;

use mpscl_model::{Answer, Options, Problem, Status};
use mpscl_proto::wire;
use mpscl_solver::{Algorithm, Instance, Limits, Outcome, Recipe};

use super::command::SolverCommand;
use super::handle::SolverProcess;
use super::supervision::{Run, Step};

/// Solves in a child process, which is killed if it goes far past either limit, and cannot abort its parent.
///
/// One process serves many solves, for as long as they come from one thread. It ends when this is dropped.
///
/// A [`Watch`](mpscl_model::Watch) in the options works as in this process, but that an algorithm which has not
/// stopped in time is killed, and leaves no plan. It has a second if it has shown progress, and else a tenth.
/// The terminal's Ctrl-C does not reach the child.
#[derive(Default)]
pub struct ChildSolver {
    command: SolverCommand,
    /// With the thread that started it, whose end would be its end too.
    kept: Option<(SolverProcess, ThreadId)>,
}

impl ChildSolver {
    /// Starts no process until the first solve.
    pub fn new(command: SolverCommand) -> Self {
        Self {
            command,
            kept: None,
        }
    }

    /// Blocks until the solve is done. A crash is a [`Failed`](Status::Failed) answer.
    pub fn answer(
        &mut self,
        problem: &Problem,
        algorithm: &Algorithm,
        options: &Options,
    ) -> Answer {
        self.answer_source(|| problem.into(), algorithm, options)
    }

    /// The same for an instance that the child generates, within the memory limit.
    pub fn answer_recipe(
        &mut self,
        recipe: &Recipe,
        algorithm: &Algorithm,
        options: &Options,
    ) -> Answer {
        self.answer_source(|| recipe.into(), algorithm, options)
    }

    fn answer_source(
        &mut self,
        source: impl Fn() -> wire::Source,
        algorithm: &Algorithm,
        options: &Options,
    ) -> Answer {
        let started = Instant::now();
        let outcome = loop {
            let lease = wire::Lease {
                tasks: vec![wire::Task {
                    algorithm: algorithm.to_string(),
                    source: Some(source()),
                    ..wire::Task::default()
                }],
                limits: Some(options.limits.into()),
                ..wire::Lease::default()
            };
            if let Some(outcome) = self.attempt(lease, options).transpose() {
                break outcome;
            }
        };
        outcome
            .and_then(|outcome| {
                Answer::try_from(outcome)
                    .map_err(|error| format!("cannot read the solver's answer: {error}"))
            })
            .unwrap_or_else(|message| {
                let mut answer = Answer::new(Status::Failed).because(message);
                answer.elapsed = started.elapsed();
                answer
            })
    }

    /// `None` if the solve was suspended, and must run again.
    fn attempt(
        &mut self,
        lease: wire::Lease,
        options: &Options,
    ) -> Result<Option<wire::Outcome>, String> {
        let thread = thread::current().id();
        self.kept
            .take_if(|(process, starter)| *starter != thread || !process.is_reusable());
        let (process, _) = match &mut self.kept {
            Some(kept) => kept,
            None => {
                let process = SolverProcess::start(&self.command)
                    .map_err(|error| format!("cannot start a solver process: {error}"))?;
                self.kept.insert((process, thread))
            }
        };
        let mut run = Run::begin(process, lease, &[], options.watch.as_ref())
            .map_err(|crash| crash.message)?;
        let finished = loop {
            match run.step() {
                Step::Solved(mut results) | Step::Suspended(mut results) => break results.pop(),
                Step::Killed(result) => break Some(*result),
                Step::Crashed(crash) => return Err(crash.message),
                Step::Busy { .. } | Step::Yielded => {}
            }
        };
        Ok(finished.map(|finished| finished.outcome.unwrap_or_default()))
    }
}

/// Solves in a child process, which is killed if it goes far past either limit. Blocks until it is done.
pub fn solve_in_child(instance: &Instance, algorithm: &Algorithm, limits: &Limits) -> Outcome {
    let problem = Problem::from(instance.clone());
    ChildSolver::default()
        .answer(&problem, algorithm, &(*limits).into())
        .into()
}
