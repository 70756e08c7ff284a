//! What all the parts of one coordinator have in common.

use crate::{
    error::Result,
    metrics::Metrics,
    store::{
        Store, WorkerId, knowledge,
        reports::{self, Tally},
        workers,
    },
};
use std::time::Duration;
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;

pub(crate) struct Shared {
    pub store: Store,
    pub knowledge: knowledge::Cache,
    pub timing: Timing,
    pub metrics: Metrics,
    pub stopping: CancellationToken,
    /// Wakes the dispatcher. Like `results_stored` it only saves waiting: both sides also poll the store.
    pub queue_changed: Notify,
    /// Wakes the streams that follow a batch.
    pub results_stored: watch::Sender<()>,
}

/// The intervals that follow from how long a lease lasts with no heartbeat.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub lease: Duration,
}

impl Timing {
    pub(crate) fn heartbeat(self) -> Duration {
        self.lease / 5
    }

    /// How long a worker whose stream broke has to attach again. Most such workers are dead.
    pub(crate) fn grace_after_break(self) -> Duration {
        self.lease.min(Duration::from_secs(3))
    }

    /// How long workers have to attach again once this coordinator or its store is back, before any is declared lost.
    pub(crate) fn grace_after_outage(self) -> Duration {
        self.lease / 3
    }

    pub(crate) fn sweep_interval(self) -> Duration {
        self.heartbeat().min(Duration::from_secs(1))
    }
}

impl Shared {
    pub(crate) fn new(store: Store, lease: Duration) -> Self {
        Self {
            store,
            knowledge: knowledge::Cache::default(),
            timing: Timing { lease },
            metrics: Metrics::new(),
            stopping: CancellationToken::new(),
            queue_changed: Notify::new(),
            results_stored: watch::Sender::new(()),
        }
    }

    /// Makes known what a committed transaction did.
    pub(crate) fn record(&self, tally: &Tally) {
        self.metrics.count(tally);
        if !tally.stored.is_empty() {
            self.results_stored.send_replace(());
        }
    }

    /// Takes back all that a worker holds, at no cost, and forgets the worker.
    pub(crate) async fn deregister(&self, worker: WorkerId) -> Result<()> {
        for batch in self
            .store
            .read(move |db| workers::batches_of(db, worker))
            .await?
        {
            self.record(
                &self
                    .store
                    .write(move |db| reports::release(db, batch, worker, false))
                    .await?,
            );
        }
        self.store
            .write(move |db| workers::remove(db, worker))
            .await
    }
}
