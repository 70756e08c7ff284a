//! A worker from start to end: its slots, its coordinators, and its reasons to leave.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{io, thread};

use mpscl_proto::{AccessError, AccessSource};
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tracing::info;

use crate::link::Link;
use crate::shared::SharedState;
use crate::slot::Slot;
use crate::{Allocation, process};

/// The end of the wall time is kept free for handing back.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(3);

const IDLE_CHECK: Duration = Duration::from_millis(100);

/// Why a worker had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The access file is of no use.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// The token, the certificate or the protocol version is wrong.
    #[error("{0}")]
    Refused(String),
    /// The worker's time was up while no coordinator answered.
    #[error("gave up: {0}")]
    Unreachable(String),
    /// This machine cannot run solver processes.
    #[error("cannot run solver processes: {0}")]
    System(#[from] io::Error),
}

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
}

impl Worker {
    /// A worker that serves every batch and stays when idle.
    pub fn new(access: AccessSource, allocation: Allocation) -> Self {
        Self {
            access,
            allocation,
            idle_timeout: None,
            only_batch: None,
        }
    }

    /// Works until `stop` ends, the wall time is up or the idle timeout passes, then hands its tasks back.
    pub async fn run(self, stop: impl Future<Output = ()>) -> Result<(), Error> {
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
        let deadline = wall_time
            .and_then(|time| Instant::now().checked_add(time.saturating_sub(SHUTDOWN_GRACE)));
        let shared = Arc::new(SharedState::new(slots.get().into()));
        let _closing = CloseOnDrop(&shared);
        let mut slot_endings = self.start_slots(&shared, deadline)?;
        let mut link = Link::new(&self, &shared, deadline);
        let mut time_is_up = false;
        let mut failure = None;
        tokio::select! {
            () = stop => {}
            () = self.time_to_leave(&shared, deadline) => time_is_up = true,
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

    /// The channel carries the errors that end slots, and closes when the last slot has ended.
    fn start_slots(
        &self,
        shared: &Arc<SharedState>,
        deadline: Option<Instant>,
    ) -> io::Result<mpsc::UnboundedReceiver<io::Error>> {
        let slots = self.allocation.slots.get();
        let share = self
            .allocation
            .memory_bytes
            .map(|all| all / u64::from(slots));
        let memory_bytes = share.map_or(u64::MAX, process::memory_limit_within);
        let (errors, endings) = mpsc::unbounded_channel();
        for index in 0..slots.into() {
            let slot = Slot {
                index,
                shared: shared.clone(),
                memory_bytes,
                deadline,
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

    async fn time_to_leave(&self, shared: &SharedState, deadline: Option<Instant>) {
        loop {
            sleep(IDLE_CHECK).await;
            let now = Instant::now();
            if deadline.is_some_and(|deadline| now >= deadline) {
                return info!("the wall time is up");
            }
            let idle_time = shared.in_flight().idle_time(now);
            if self.idle_timeout.is_some_and(|most| idle_time > most) {
                return info!("idle for too long");
            }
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
