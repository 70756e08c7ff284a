//! A worker from start to end: its slots, its coordinators, and its reasons to leave.

use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use mpscl_model::Problem;
use mpscl_proto::{AccessSource, unique_key, wire};
use mpscl_solver::Algorithm;
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tracing::info;

use crate::allocation::Allocation;
use crate::error::Error;
use crate::link::Link;
use crate::process::{self, SolverCommand};
use crate::program::Program;
use crate::shared::SharedState;
use crate::slot::Slot;
use crate::wall_time::{SHUTDOWN_GRACE, WallTime};
use crate::{machine, open_files};

const IDLE_CHECK: Duration = Duration::from_millis(100);

/// Solves a coordinator's tasks.
#[derive(Debug)]
#[non_exhaustive]
pub struct Worker {
    /// Where the coordinators are.
    pub access: AccessSource,
    /// What the worker may use.
    pub allocation: Allocation,
    /// Leave after this long without a task.
    pub idle_timeout: Option<Duration>,
    /// Serve only the batch with this id.
    pub only_batch: Option<u64>,
    /// How to start its solver processes.
    pub solver_command: SolverCommand,
    /// Ask Slurm from time to time whether the job's wall time has changed, and go by the answer.
    pub follows_slurm: bool,
    /// The users' programs that it may run, and it runs no others. One without a command is passed over.
    pub programs: Vec<Program>,
}

impl Worker {
    /// A worker that serves every batch and stays when idle.
    pub fn new(access: AccessSource, allocation: Allocation) -> Self {
        Self {
            access,
            allocation,
            idle_timeout: None,
            only_batch: None,
            solver_command: SolverCommand::default(),
            follows_slurm: false,
            programs: Vec::new(),
        }
    }

    /// Works until `stop` ends, the wall time is up or the idle timeout passes, then hands its tasks back.
    ///
    /// It raises the process's soft limit on open files if its slots need that.
    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        self.allocation.slots = open_files::make_room(self.allocation.slots);
        let Allocation {
            slots,
            memory_bytes,
            wall_time,
            ..
        } = self.allocation;
        info!(
            slots,
            memory_bytes,
            wall_seconds = wall_time.map(|time| time.as_secs()),
            "starting"
        );
        for program in self.runnable() {
            info!(name = program.name(), digest = program.digest(), "program");
        }
        let wall_time = WallTime::new(wall_time);
        let shared = Arc::new(SharedState::new(slots.get().into()));
        let _closing = CloseOnDrop(&shared);
        let mut slot_endings = self.start_slots(&shared, &wall_time)?;
        let mut link = Link::new(
            &self.access,
            self.idle_timeout,
            self.hello(),
            &shared,
            wall_time.deadline(),
        );
        let mut time_is_up = false;
        let mut failure = None;
        tokio::select! {
            () = stop => {}
            () = wall_time.run_out(self.follows_slurm) => {
                info!("the wall time is up");
                time_is_up = true;
            }
            () = self.idle_too_long(&shared) => {
                info!("idle for too long");
                time_is_up = true;
            }
            error = link.stay_attached() => failure = Some(error),
            Some(error) = slot_endings.recv() => failure = Some(Error::System(error)),
        }
        shared.close();
        let _ = timeout(SHUTDOWN_GRACE, async {
            while slot_endings.recv().await.is_some() {}
        })
        .await;
        let outage = link.leave(SHUTDOWN_GRACE).await.filter(|_| time_is_up);
        failure
            .or(outage.map(Error::Unreachable))
            .map_or(Ok(()), Err)
    }

    fn hello(&self) -> wire::Hello {
        wire::Hello {
            key: unique_key(),
            machine: Some(machine::describe()),
            slots: self.allocation.slots.get().into(),
            memory_bytes: self.allocation.memory_bytes.unwrap_or(0),
            job: self.allocation.job.clone(),
            only_batch: self.only_batch.unwrap_or(0),
            capabilities: Some(wire::Capabilities {
                algorithms: Algorithm::names().map(str::to_owned).collect(),
                features: self.features(),
                programs: self.runnable().map(Into::into).collect(),
            }),
            ..wire::Hello::default()
        }
    }

    fn runnable(&self) -> impl Iterator<Item = &Program> {
        let programs = self.programs.iter();
        programs.filter(|program| program.located().is_some())
    }

    /// A feature that no algorithm takes is left to a worker of a later release, where this one would store
    /// `unsupported`. A batch's own worker may be the only one, so it takes all that it can read.
    fn features(&self) -> Vec<String> {
        let algorithms: Vec<Algorithm> = Algorithm::names()
            .filter_map(|name| name.parse().ok())
            .collect();
        let is_offered = |feature: &&str| {
            self.only_batch.is_some() || algorithms.iter().any(|algorithm| algorithm.takes(feature))
        };
        Problem::FEATURES
            .iter()
            .copied()
            .filter(is_offered)
            .map(str::to_owned)
            .collect()
    }

    /// The channel carries the errors that end slots, and closes when the last slot has ended.
    fn start_slots(
        &self,
        shared: &Arc<SharedState>,
        wall_time: &WallTime,
    ) -> io::Result<mpsc::UnboundedReceiver<io::Error>> {
        let slots = self.allocation.slots.get();
        let memory_bytes = self
            .allocation
            .memory_bytes
            .map_or(u64::MAX, |all| process::memory_limit_for_each(slots, all));
        let (errors, endings) = mpsc::unbounded_channel();
        for index in 0..slots.into() {
            let slot = Slot {
                index,
                shared: shared.clone(),
                memory_bytes,
                deadline: wall_time.deadline(),
                command: self.solver_command.clone(),
                programs: self
                    .runnable()
                    .filter_map(Program::located)
                    .cloned()
                    .collect(),
            };
            let errors = errors.clone();
            thread::Builder::new()
                .name(format!("slot-{index}"))
                .spawn(move || {
                    // A slot that died in silence would keep its lease alive for ever.
                    let work = std::panic::AssertUnwindSafe(|| slot.work());
                    let panicked = |_| Err(io::Error::other("a slot panicked"));
                    if let Err(error) = std::panic::catch_unwind(work).unwrap_or_else(panicked) {
                        let _ = errors.send(error);
                    }
                })?;
        }
        Ok(endings)
    }

    /// Counts its own sleeps and not the clock, so that a suspension is no idleness.
    async fn idle_too_long(&self, shared: &SharedState) {
        let Some(most) = self.idle_timeout else {
            return std::future::pending().await;
        };
        let mut idle_time = Duration::ZERO;
        while idle_time <= most {
            sleep(IDLE_CHECK).await;
            idle_time = match shared.in_flight().was_busy() {
                true => Duration::ZERO,
                false => idle_time + IDLE_CHECK,
            };
        }
    }
}

/// Ends the slots even if the worker's future is dropped.
struct CloseOnDrop<'a>(&'a SharedState);

impl Drop for CloseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_batchs_own_worker_offers_what_no_algorithm_takes() {
        let mut worker = Worker::new(AccessSource::File("unread".into()), Allocation::detect());
        let offered = worker.hello().capabilities.unwrap();
        assert!(
            offered
                .algorithms
                .contains(&Algorithm::default().to_string())
        );
        for feature in Problem::FEATURES {
            let is_offered = offered.features.iter().any(|name| name == feature);
            assert_eq!(is_offered, Algorithm::default().takes(feature), "{feature}");
        }
        worker.only_batch = Some(1);
        assert_eq!(
            worker.hello().capabilities.unwrap().features,
            Problem::FEATURES
        );
    }
}
