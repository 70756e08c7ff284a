//! Clears up after the dead: workers that fell silent, and uploads and deletions whose coordinator died.

use crate::{
    error::{Result, refuse},
    shared::Shared,
    store::{Db, purge, reports, uploads, workers},
};
use std::{
    sync::Arc,
    time::{Duration, SystemTime},
};
use tokio::time::{Instant, sleep};
use tonic_health::{ServingStatus, server::HealthReporter};

const LEFTOVER_INTERVAL: Duration = Duration::from_secs(60);

/// Takes back the leases of lost workers, and keeps the health check in step with the store. Never returns.
pub(crate) async fn watch_workers(shared: Arc<Shared>, health: HealthReporter) {
    let grace = shared.timing.grace_after_outage();
    let (mut listening_since, mut was_serving) = (Instant::now(), true);
    loop {
        // The wall clock, because it also runs while the machine is suspended.
        let before = SystemTime::now();
        sleep(shared.timing.sweep_interval()).await;
        let now = shared.store.read(time_if_writable).await;
        if let Err(error) = &now
            && was_serving
        {
            tracing::warn!("not ready: {error}");
        }
        was_serving = now.is_ok();
        // Workers cannot be blamed for a silence in which nobody listened.
        if now.is_err()
            || before
                .elapsed()
                .is_ok_and(|gap| gap > shared.timing.lease / 2)
        {
            listening_since = Instant::now();
        }
        let status = if now.is_ok() {
            ServingStatus::Serving
        } else {
            ServingStatus::NotServing
        };
        health.set_service_status("", status).await;
        if let Ok(now) = now
            && listening_since.elapsed() >= grace
            && let Err(error) = reclaim(&shared, now).await
        {
            tracing::warn!("cannot take back expired leases: {error}");
            listening_since = Instant::now();
        }
    }
}

fn time_if_writable(db: &mut Db) -> Result<f64> {
    if db.is_read_only()? {
        refuse!("the store is read-only");
    }
    db.now()
}

/// Takes back the leases of the workers that had expired at `now`.
pub(crate) async fn reclaim(shared: &Shared, now: f64) -> Result<()> {
    let store = &shared.store;
    if store.read(move |db| workers::any_expired(db, now)).await? {
        for worker in store
            .write(move |db| workers::remove_expired(db, now))
            .await?
        {
            tracing::info!(worker = worker.0, "worker lost");
            shared.metrics.count_lost_worker();
        }
    }
    for (worker, batch) in store.read(workers::vanished).await? {
        let tally = store
            .write(move |db| reports::release(db, batch, worker, true))
            .await?;
        tracing::info!(
            batch = batch.0,
            worker = worker.0,
            tasks = tally.lost,
            "took back a lost worker's tasks"
        );
        shared.record(&tally);
        shared.queue_changed.notify_one();
    }
    Ok(())
}

/// Never returns.
pub(crate) async fn watch_leftovers(shared: Arc<Shared>) {
    loop {
        if matches!(shared.store.is_read_only().await, Ok(false))
            && let Err(error) = remove_leftovers(&shared, |db| db.now()).await
        {
            tracing::warn!("cannot remove unfinished uploads and deletions: {error}");
        }
        sleep(LEFTOVER_INTERVAL).await;
    }
}

pub(crate) async fn remove_leftovers(
    shared: &Shared,
    clock: fn(&mut Db) -> Result<f64>,
) -> Result<()> {
    let leftovers = shared
        .store
        .read(move |db| clock(db).and_then(|now| purge::leftovers(db, now)))
        .await?;
    for batch in leftovers {
        shared
            .store
            .write(move |db| uploads::abandon(db, batch))
            .await?;
        shared.store.purge(batch).await?;
    }
    Ok(())
}
