//! When a worker must leave. Slurm can move that moment: by an extension, or for a job that it suspended.

use std::future::pending;
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::{oneshot, watch};
use tokio::time::{sleep, timeout};
use tracing::info;

use crate::slurm::{self, TimeLeft};

/// The end of the wall time is kept free for handing back.
pub(crate) const SHUTDOWN_GRACE: Duration = Duration::from_secs(3);

/// A thousand workers that ask this often cost Slurm's controller eight requests a second.
const SLOWEST_POLL: Duration = Duration::from_secs(120);
const FASTEST_POLL: Duration = Duration::from_secs(2);

/// Slurm's limits are whole minutes, so a smaller difference is only the delay of its answer.
const LEAST_CHANGE: Duration = Duration::from_secs(10);

/// The moment to leave, or `None` for never.
pub(crate) type Deadline = watch::Receiver<Option<Instant>>;

pub(crate) struct WallTime(watch::Sender<Option<Instant>>);

fn deadline_after(left: Duration) -> Option<Instant> {
    Instant::now().checked_add(left.saturating_sub(SHUTDOWN_GRACE))
}

impl WallTime {
    pub fn new(left: Option<Duration>) -> Self {
        Self(watch::Sender::new(left.and_then(deadline_after)))
    }

    pub fn deadline(&self) -> Deadline {
        self.0.subscribe()
    }

    fn left(&self) -> Option<Duration> {
        let deadline = *self.0.borrow();
        deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Ends when the time is up.
    pub async fn run_out(&self, follows_slurm: bool) {
        if !follows_slurm {
            return match self.left() {
                Some(left) => sleep(left).await,
                None => pending().await,
            };
        }
        while self.left() != Some(Duration::ZERO) {
            let left = self.left().unwrap_or(Duration::MAX);
            sleep((left / 4).clamp(FASTEST_POLL, SLOWEST_POLL).min(left)).await;
            self.ask_slurm().await;
        }
    }

    async fn ask_slurm(&self) {
        // Not on the runtime's blocking pool, whose shutdown would wait for a silent Slurm.
        let (answer, answered) = oneshot::channel();
        let _ = thread::Builder::new().spawn(move || answer.send(slurm::time_left()));
        let patience = self.left().unwrap_or(SLOWEST_POLL).max(FASTEST_POLL);
        let Ok(Ok(Some(time_left))) = timeout(patience, answered).await else {
            return;
        };
        let left = match time_left {
            TimeLeft::Limited(left) => Some(left),
            TimeLeft::Unlimited => None,
        };
        let (old, new) = (*self.0.borrow(), left.and_then(deadline_after));
        let has_moved = match (old, new) {
            (Some(old), Some(new)) => old.max(new) - old.min(new) > LEAST_CHANGE,
            _ => old != new,
        };
        if has_moved {
            info!(
                wall_seconds = left.map(|left| left.as_secs()),
                "Slurm has changed the wall time"
            );
            self.0.send_replace(new);
        }
    }
}
