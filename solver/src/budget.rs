//! The time and memory that a solve may use.

use std::time::{Duration, Instant};

use bytesize::ByteSize;

use crate::outcome::Status;

/// What one solve may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Wall time.
    pub time: Duration,
    /// Memory for the algorithm's tables.
    pub memory_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            time: Duration::from_secs(60),
            memory_bytes: 2 << 30,
        }
    }
}

/// Why an algorithm ended early.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub status: Status,
    pub message: String,
}

/// Limits with a running clock.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    started: Instant,
    /// When this phase ends; at most the time limit.
    allowed: Duration,
    held_bytes: f64,
    limits: Limits,
}

impl Budget {
    pub fn start(limits: Limits) -> Self {
        Self {
            started: Instant::now(),
            allowed: limits.time,
            held_bytes: 0.0,
            limits,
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

    pub fn on_time(&self) -> Result<(), Stop> {
        if self.elapsed() < self.allowed {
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
