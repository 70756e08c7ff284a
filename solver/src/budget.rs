//! The time and memory that a solve may use.

use std::time::{Duration, Instant};

use bytesize::ByteSize;
use mpscl_model::{Limits, Options, Progress, Status, Watch};

/// Why an algorithm ended early.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub status: Status,
    pub message: String,
}

impl Stop {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
        }
    }
}

/// Limits with a running clock.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    started: Instant,
    /// When this phase ends; at most the time limit.
    allowed: Duration,
    held_bytes: f64,
    limits: Limits,
    watch: Option<&'a Watch>,
    /// A part of a problem has nothing to tell the watcher.
    reports: bool,
}

impl<'a> Budget<'a> {
    pub fn start(limits: Limits) -> Self {
        Self {
            started: Instant::now(),
            allowed: limits.time,
            held_bytes: 0.0,
            limits,
            watch: None,
            reports: true,
        }
    }

    pub fn of(options: &'a Options) -> Self {
        Self {
            watch: options.watch.as_ref(),
            ..Self::start(options.limits)
        }
    }

    /// A budget for solving something other than the problem that is watched.
    pub fn unreported(&self) -> Self {
        Self {
            reports: false,
            ..*self
        }
    }

    /// Tells the watcher, if there is one, how far the solve has come.
    pub fn report(&self, update: impl FnOnce(&mut Progress)) {
        if let Some(watch) = self.watch.filter(|_| self.reports) {
            let mut progress = watch.progress();
            update(&mut progress);
            watch.report(progress);
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn time_left(&self) -> Duration {
        self.allowed.saturating_sub(self.elapsed())
    }

    /// A budget for one phase, which ends after `share` of the time that is left.
    pub fn portion(&self, share: f64) -> Self {
        Self {
            allowed: self.allowed - self.time_left().mul_f64(1.0 - share),
            ..*self
        }
    }

    /// A budget for a phase that runs while tables of this size stay in memory.
    pub fn beside(&self, bytes: f64) -> Self {
        Self {
            held_bytes: self.held_bytes + bytes,
            ..*self
        }
    }

    /// The bytes that tables may take. The rest is for the process and the instance.
    pub fn memory(&self) -> f64 {
        self.limits.memory_bytes as f64 * 0.8 - self.held_bytes
    }

    /// Whether to go on: there is time left, and nobody has asked to stop.
    pub fn on_time(&self) -> Result<(), Stop> {
        if self.watch.is_some_and(Watch::is_stopped) {
            Err(Stop::new(Status::Interrupted, "stopped on request"))
        } else if self.elapsed() < self.allowed {
            Ok(())
        } else {
            Err(self.out_of_time())
        }
    }

    pub fn out_of_time(&self) -> Stop {
        Stop {
            status: Status::TimeLimit,
            message: format!("stopped at the time limit of {:?}", self.limits.time),
        }
    }

    /// Refuses, before it is allocated, something that would not fit.
    pub fn fits(&self, bytes: f64, what: &str, advice: &str) -> Result<(), Stop> {
        if bytes <= self.memory() {
            Ok(())
        } else {
            Err(self.out_of_memory(bytes, what, advice))
        }
    }

    pub fn out_of_memory(&self, bytes: f64, what: &str, advice: &str) -> Stop {
        let size = if bytes < 1e18 {
            ByteSize(bytes as u64).to_string()
        } else {
            "more than an exabyte".to_owned()
        };
        let limit = ByteSize(self.limits.memory_bytes);
        Stop {
            status: Status::MemoryLimit,
            message: format!(
                "{what} would take {size}, too much for the memory limit of {limit}; {advice}"
            ),
        }
    }
}
