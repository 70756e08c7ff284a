//! Following a solver process through one lease, and killing it at a cap.

use std::thread;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use mpscl_model::{Progress, Watch};
use mpscl_proto::wire;

use super::frames::{Crash, Request, without_plan};
use super::handle::SolverProcess;
use super::suspension::{self, LostTime};
use super::{caps, usage};
use crate::program::Located;

/// Waking for each tiny task would cost more than the task, so their results gather for this long.
const BATCHING_DELAY: Duration = Duration::from_millis(1);

/// How long a solve that was asked to stop has for checking and sending its best plan.
const STOP_GRACE: Duration = Duration::from_secs(1);

/// The same for one that has shown no progress, as CBC never does: Ctrl-C should not wait for nothing.
const STOP_GRACE_WITHOUT_PROGRESS: Duration = Duration::from_millis(100);

/// What happened in a moment of a [`Run`].
pub(crate) enum Step {
    /// The next tasks have their results, in order. Never empty.
    Solved(Vec<wire::Finished>),
    /// The process works on. Once `patience_over`, it starts no task after the next without a result.
    Busy { patience_over: bool },
    /// The process has left the remaining tasks unstarted.
    Yielded,
    /// The next task passed a cap, or would not stop. This is its result, and the process is gone.
    Killed(Box<wire::Finished>),
    /// The process was suspended, and is gone. These results are sound; the other tasks must run again.
    Suspended(Vec<wire::Finished>),
    /// The process, or the user's program below it, died in the next task. The process is gone.
    Crashed(Crash),
}

/// One lease in one process.
pub(crate) struct Run<'a> {
    process: &'a mut SolverProcess,
    lease: wire::Lease,
    watch: Option<&'a Watch>,
    time_limit: Duration,
    lost: LostTime,
    solved: usize,
    yielded: bool,
    crash: Option<Crash>,
    delay_is_due: bool,
    begun: Instant,
    task_begun: Instant,
}

impl<'a> Run<'a> {
    pub fn begin(
        process: &'a mut SolverProcess,
        lease: wire::Lease,
        programs: &[Located],
        watch: Option<&'a Watch>,
    ) -> Result<Self, Crash> {
        let seconds = lease.limits.unwrap_or_default().seconds;
        let time_limit = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let request = Request {
            lease,
            is_watched: watch.is_some(),
            programs: programs.to_vec(),
        };
        process
            .give(&request, time_limit)
            .map_err(|_| process.reap())?;
        let now = Instant::now();
        Ok(Self {
            process,
            lease: request.lease,
            watch,
            time_limit,
            lost: LostTime::default(),
            solved: 0,
            yielded: false,
            crash: None,
            delay_is_due: false,
            begun: now,
            task_begun: now,
        })
    }

    /// Waits a few milliseconds at most. Call it only while a task has no result.
    pub fn step(&mut self) -> Step {
        if std::mem::take(&mut self.delay_is_due) {
            thread::sleep(BATCHING_DELAY);
        }
        // Read before the silence, so that a worker that was itself frozen blames no task for the lost time.
        let now = Instant::now();
        match self.collect() {
            Ok(results) if let Some(gap) = self.suspension(&results) => self.abandon(results, gap),
            Ok(results) if !results.is_empty() => {
                self.advance(&results);
                Step::Solved(results)
            }
            Ok(_) if let Some(crash) = self.crash.take() => {
                self.process.reap();
                Step::Crashed(crash)
            }
            Ok(_) if self.yielded => Step::Yielded,
            Ok(_) => self.enforce_caps(now),
            Err(_) => Step::Crashed(self.process.reap()),
        }
    }

    /// How long the worker has just stood still, if the process did too.
    fn suspension(&mut self, results: &[wire::Finished]) -> Option<Duration> {
        let gap = Some(self.process.gaps.take()).filter(|gap| !gap.is_zero())?;
        let cpu_time = usage::cpu_time_of(self.process.id());
        // After a result, the gap may have fallen on a task that had only just begun.
        let task_time = match results {
            [] => self.task_begun.elapsed(),
            _ => Duration::ZERO,
        };
        let is_spoilt = self.lost.is_spoilt_by(gap, cpu_time, task_time);
        is_spoilt.then_some(gap)
    }

    fn abandon(&mut self, results: Vec<wire::Finished>, gap: Duration) -> Step {
        self.process.reap();
        let is_sound = |result: &wire::Finished| {
            let seconds = result
                .outcome
                .as_ref()
                .map_or(0.0, |outcome| outcome.seconds);
            suspension::was_spared(
                gap,
                seconds,
                result.usage.and_then(|usage| usage.cpu_seconds),
            )
        };
        Step::Suspended(results.into_iter().take_while(is_sound).collect())
    }

    fn collect(&mut self) -> std::io::Result<Vec<wire::Finished>> {
        let mut results = Vec::new();
        let mut next = if self.yielded || self.crash.is_some() {
            None
        } else {
            self.process.receive()?
        };
        while let Some(reply) = next {
            (self.yielded, self.crash) = (reply.yielded, reply.crash);
            results.extend(reply.finished);
            if let (Some(watch), Some(progress)) = (self.watch, reply.progress) {
                watch.report(progress.into());
            }
            next = self.process.received()?;
        }
        Ok(results)
    }

    fn advance(&mut self, results: &[wire::Finished]) {
        let each = self.task_begun.elapsed().div_f64(results.len() as f64);
        self.solved += results.len();
        (self.task_begun, self.lost) = (Instant::now(), LostTime::default());
        let left = self.lease.tasks.len() - self.solved;
        // A delay past the lease's end would leave the process idle.
        self.delay_is_due = each < BATCHING_DELAY / 2 && each.mul_f64(left as f64) > BATCHING_DELAY;
    }

    fn enforce_caps(&mut self, now: Instant) -> Step {
        let limits = self.lease.limits.unwrap_or_default();
        self.lost.cpu_time = usage::cpu_time_of(self.process.id());
        let held = usage::held_by(self.process.id()).unwrap_or(0);
        let stopped_at = self
            .watch
            .filter(|watch| watch.is_stopped())
            .map(|_| self.process.stop());
        let stop_grace = match self.watch.map(Watch::progress) == Some(Progress::default()) {
            true => STOP_GRACE_WITHOUT_PROGRESS,
            false => STOP_GRACE,
        };
        let time_cap = match self.lease.tasks[self.solved].program {
            true => caps::time_cap_with_program(self.time_limit),
            false => caps::time_cap(self.time_limit),
        };
        if stopped_at.is_some_and(|asked| now > asked + stop_grace) {
            let message = "the algorithm did not stop when asked, and was killed".to_owned();
            self.kill(wire::Status::Interrupted, message)
        } else if held > caps::memory_cap(limits.memory_bytes) {
            let (held, limit) = (ByteSize(held), ByteSize(limits.memory_bytes));
            let message =
                format!("the solve was killed at {held}, over its memory limit of {limit}");
            self.kill(wire::Status::MemoryLimit, message)
        } else if now - self.task_begun > time_cap {
            let limit = humantime::format_duration(self.time_limit);
            let message = format!("the solve overran its time limit of {limit} and was killed");
            self.kill(wire::Status::TimeLimit, message)
        } else {
            Step::Busy {
                patience_over: (now - self.begun).as_secs_f64() >= self.lease.patience_seconds,
            }
        }
    }

    fn kill(&mut self, status: wire::Status, message: String) -> Step {
        let seconds = self.task_begun.elapsed().as_secs_f64();
        let usage = wire::Usage {
            limits: self.lease.limits,
            cpu_seconds: None,
            peak_memory_bytes: usage::peak_of(self.process.id()),
        };
        self.process.reap();
        Step::Killed(Box::new(wire::Finished {
            id: self.lease.tasks[self.solved].id,
            outcome: Some(without_plan(status, message, seconds)),
            usage: Some(usage),
        }))
    }
}
