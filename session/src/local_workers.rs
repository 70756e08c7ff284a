//! Workers that run inside this process, for one batch.

use std::num::NonZeroU16;

use mpscl_proto::AccessSource;
use mpscl_worker::{Allocation, Program, SolverCommand, Worker};
use tokio::sync::oneshot;
use tokio::task::JoinSet;

use crate::error::Error;

/// How to solve a batch's tasks on this machine.
///
/// Each solve runs in a child process, by default this executable started again: see
/// [`mpscl_worker::serve_if_solver_process`].
#[derive(Debug, Default)]
#[must_use]
pub struct LocalWorkers {
    slots: Option<NonZeroU16>,
    solver_command: SolverCommand,
    programs: Vec<Program>,
}

impl LocalWorkers {
    /// How many tasks to solve at once. The default is one for each core.
    pub fn slots(mut self, slots: NonZeroU16) -> Self {
        self.slots = Some(slots);
        self
    }

    /// How to start a solver process, for a program that cannot be one itself, such as an interpreter.
    pub fn solver_command(mut self, command: SolverCommand) -> Self {
        self.solver_command = command;
        self
    }

    /// The users' programs that these workers may run.
    pub fn programs(mut self, programs: Vec<Program>) -> Self {
        self.programs = programs;
        self
    }

    pub(crate) fn start(self, access: AccessSource, batch: u64) -> Working {
        let mut allocation = Allocation::detect();
        allocation.slots = self.slots.unwrap_or(allocation.slots);
        // The user chose to run here, so short tasks start even if their time limit outlasts a Slurm job.
        allocation.wall_time = None;
        let mut worker = Worker::new(access, allocation);
        worker.only_batch = Some(batch);
        worker.solver_command = self.solver_command;
        worker.programs = self.programs;
        let (keep_going, stop) = oneshot::channel();
        let mut task = JoinSet::new();
        task.spawn(worker.run(async { drop(stop.await) }));
        Working { task, keep_going }
    }
}

/// A worker at work. Dropping it kills its solves, and waits for nothing.
pub(crate) struct Working {
    task: JoinSet<Result<(), mpscl_worker::Error>>,
    keep_going: oneshot::Sender<()>,
}

impl Working {
    /// Ends only if the worker breaks down.
    pub async fn failure(&mut self) -> Error {
        match self.task.join_next().await {
            Some(Ok(Err(error))) => Error::Failed(error.to_string()),
            Some(Err(panic)) => Error::Failed(panic.to_string()),
            Some(Ok(Ok(()))) | None => std::future::pending().await,
        }
    }

    /// Kills the running solves, and stores those that have finished.
    pub async fn stop(mut self) {
        drop(self.keep_going);
        self.task.join_next().await;
    }
}
