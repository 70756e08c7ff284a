//! What a solve may use, and how to watch and stop it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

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

/// How to run one solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Its time and memory.
    pub limits: Limits,
    /// Where it reports, and learns that it should stop.
    pub watch: Option<Watch>,
}

impl Options {
    /// The same, watched through a clone of `watch`.
    pub fn watched_by(mut self, watch: &Watch) -> Self {
        self.watch = Some(watch.clone());
        self
    }
}

impl From<Limits> for Options {
    fn from(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }
}

/// A handle on a running solve, for another thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Watch(Arc<Watched>);

#[derive(Debug, Default)]
struct Watched {
    stopped: AtomicBool,
    progress: Mutex<Progress>,
}

/// How far a solve has come. The fields mean what they do in an [`Answer`](crate::Answer).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the best plan so far covers.
    pub weight: Option<f64>,
    /// No plan covers more.
    pub bound: Option<f64>,
    /// What the best plan so far needs.
    pub value: Option<f64>,
    /// No plan does with less.
    pub value_bound: Option<f64>,
}

impl Watch {
    /// Asks the solve to end, as [`Interrupted`](crate::Status::Interrupted), with its best plan so far.
    pub fn stop(&self) {
        self.0.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether anyone has called [`stop`](Self::stop).
    pub fn is_stopped(&self) -> bool {
        self.0.stopped.load(Ordering::Relaxed)
    }

    /// What the solve last reported.
    pub fn progress(&self) -> Progress {
        *self
            .0
            .progress
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Called by the solve.
    pub fn report(&self, progress: Progress) {
        *self
            .0
            .progress
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = progress;
    }
}
