//! A slot: one thread that takes leases and runs them in one solver process.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{io, thread};

use bytesize::ByteSize;
use mpscl_proto::wire::{Finished, Lease, Status};
use tracing::{debug, warn};

use crate::process::{Crash, Run, SolverCommand, SolverProcess, Step};
use crate::program::Located;
use crate::shared::SharedState;
use crate::wall_time::Deadline;

/// A machine that cannot start a process this many times in a row is broken, and no task is to blame.
const START_ATTEMPTS: usize = 5;

/// How long after a solver process the worker itself may get a SIGTERM that was sent to both.
const SIGNAL_SPREAD: Duration = Duration::from_secs(2);

const PAUSE: Duration = Duration::from_millis(50);

pub(crate) struct Slot {
    pub index: usize,
    pub shared: Arc<SharedState>,
    /// The greatest memory limit that this slot can give.
    pub memory_bytes: u64,
    /// When the worker leaves.
    pub deadline: Deadline,
    pub command: SolverCommand,
    pub programs: Vec<Located>,
}

impl Slot {
    /// Works until the worker stops.
    pub fn work(self) -> io::Result<()> {
        let mut kept: Option<SolverProcess> = None;
        while let Some(mut lease) = self.shared.take(self.index) {
            if self.fit_wall_time(&mut lease) {
                kept.take_if(|process| !process.is_reusable());
                let mut process = kept
                    .take()
                    .map_or_else(|| start_process(&self.command), Ok)?;
                if self.run_lease(&mut process, lease) {
                    kept = Some(process);
                }
            }
            self.shared.in_flight().hand_back(self.index);
        }
        Ok(())
    }

    /// Shortens the lease's patience so that each task that starts can end in time. False if none can.
    fn fit_wall_time(&self, lease: &mut Lease) -> bool {
        let Some(deadline) = *self.deadline.borrow() else {
            return true;
        };
        let left = deadline.saturating_duration_since(Instant::now());
        let slack = left.as_secs_f64() - lease.limits.unwrap_or_default().seconds;
        lease.patience_seconds = lease.patience_seconds.min(slack);
        slack > 0.0
    }

    /// Runs a lease, and says whether the process is ready for another.
    fn run_lease(&self, process: &mut SolverProcess, mut lease: Lease) -> bool {
        let limits = lease.limits.get_or_insert_default();
        let is_lowered = limits.memory_bytes > self.memory_bytes;
        limits.memory_bytes = limits.memory_bytes.min(self.memory_bytes);
        let mut unsolved = lease.tasks.len();
        let mut run = match Run::begin(process, lease, &self.programs, None) {
            Ok(run) => run,
            Err(crash) => {
                self.report_crash(crash);
                return false;
            }
        };
        loop {
            match run.step() {
                Step::Solved(results) => {
                    unsolved -= results.len();
                    self.finish(results, is_lowered);
                }
                Step::Busy {
                    patience_over: false,
                } => {}
                Step::Busy {
                    patience_over: true,
                } => {
                    self.shared.in_flight().hand_back_unstarted(self.index);
                }
                Step::Yielded => return true,
                Step::Killed(result) => {
                    self.finish(vec![*result], is_lowered);
                    return false;
                }
                Step::Suspended(results) => {
                    if results.len() < unsolved {
                        warn!("a solve was suspended, so its task will run again");
                    }
                    self.finish(results, is_lowered);
                    return false;
                }
                Step::Crashed(crash) => {
                    self.report_crash(crash);
                    return false;
                }
            }
            if unsolved == 0 {
                return true;
            }
            if self.shared.is_closed() || !self.shared.in_flight().is_running(self.index) {
                // A process whose patience ran out is about to say so, and is worth keeping.
                return matches!(run.step(), Step::Yielded);
            }
        }
    }

    fn finish(&self, mut results: Vec<Finished>, is_lowered: bool) {
        for Finished { id, outcome, .. } in &mut results {
            let (id, outcome) = (id.unwrap_or_default(), outcome.get_or_insert_default());
            let status = outcome.status();
            if is_lowered && status == Status::MemoryLimit {
                let most = ByteSize(self.memory_bytes);
                *outcome.message.get_or_insert_default() += &format!(
                    " (this worker can give a task only {most}: give it more memory or fewer slots)"
                );
            }
            if status == Status::Failed {
                warn!(
                    batch = id.batch,
                    task = id.task,
                    "failed: {}",
                    outcome.message()
                );
            } else {
                debug!(
                    batch = id.batch,
                    task = id.task,
                    ?status,
                    seconds = outcome.seconds,
                    "solved"
                );
            }
        }
        self.shared.in_flight().finish(self.index, results);
    }

    /// A crash costs the running task an attempt, unless the whole job is being stopped.
    fn report_crash(&self, crash: Crash) {
        let died = Instant::now();
        while crash.terminated && !self.shared.is_closed() && died.elapsed() < SIGNAL_SPREAD {
            thread::sleep(PAUSE);
        }
        if self.shared.is_closed() {
            return;
        }
        let blamed = self
            .shared
            .in_flight()
            .crash(self.index, crash.message.clone());
        if let Some(id) = blamed {
            warn!(batch = id.batch, task = id.task, "{}", crash.message);
        }
    }
}

fn start_process(command: &SolverCommand) -> io::Result<SolverProcess> {
    for _ in 1..START_ATTEMPTS {
        match SolverProcess::start(command) {
            Ok(process) => return Ok(process),
            Err(error) => warn!("cannot start a solver process: {error}"),
        }
        thread::sleep(PAUSE);
    }
    SolverProcess::start(command)
}
