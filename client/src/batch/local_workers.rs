//! Workers that run inside the client, for one batch.

use std::num::NonZeroU16;

use anyhow::Result;
use mpscl_worker::{Allocation, Worker};
use tokio::sync::oneshot;
use tokio::task::JoinSet;

use crate::exit::refuse;
use crate::session::{Session, SessionArgs};

/// Who does a batch's work.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct WorkerArgs {
    /// Tasks to solve at once on this machine [default: one for each core; none with an access file]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,

    /// Print the batch's id and leave it to the coordinator's workers
    #[arg(long, conflicts_with = "workers")]
    pub detach: bool,
}

impl WorkerArgs {
    /// Refuses flags under which nobody would ever do the work.
    pub fn check(&self, session: &SessionArgs) -> Result<()> {
        match session.access_file {
            None if self.detach => refuse!(
                "--detach needs a coordinator that outlives this command: start mpscl-server and give its --access-file"
            ),
            None if self.workers == Some(0) => refuse!(
                "--workers 0 needs a coordinator with workers of its own: give its --access-file"
            ),
            _ => Ok(()),
        }
    }

    /// What to run on this machine, if anything.
    pub fn allocation(&self, session: &Session) -> Option<Allocation> {
        if self.workers.is_none() && !session.is_embedded() {
            return None;
        }
        let mut allocation = Allocation::detect();
        allocation.slots = self
            .workers
            .map_or(Some(allocation.slots), NonZeroU16::new)?;
        // The user chose to run here, so short tasks start even if their time limit outlasts a Slurm job.
        allocation.wall_time = None;
        Some(allocation)
    }
}

/// A worker in this process, or none.
pub struct LocalWorkers {
    running: JoinSet<Result<(), mpscl_worker::Error>>,
    /// The worker stops when this is dropped.
    keep_going: oneshot::Sender<()>,
}

impl LocalWorkers {
    pub fn start(session: &Session, batch: u64, allocation: Option<Allocation>) -> Self {
        let (keep_going, stop) = oneshot::channel();
        let mut running = JoinSet::new();
        if let Some(allocation) = allocation {
            let mut worker = Worker::new(session.access(), allocation);
            worker.only_batch = Some(batch);
            running.spawn(worker.run(async { drop(stop.await) }));
        }
        Self {
            running,
            keep_going,
        }
    }

    /// Ends only if the worker breaks down.
    pub async fn failure(&mut self) -> anyhow::Error {
        match self.running.join_next().await {
            Some(Ok(Err(error))) => error.into(),
            Some(Err(panic)) => panic.into(),
            Some(Ok(Ok(()))) | None => std::future::pending().await,
        }
    }

    /// Kills the running solves, and stores those that have finished.
    pub async fn stop(mut self) {
        drop(self.keep_going);
        self.running.join_next().await;
    }
}
