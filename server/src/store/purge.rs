//! Removes hidden batches and gives their space back, in steps short enough that running batches go on.

use super::{
    batch_row::{BatchRow, State},
    handle::Store,
    ids::BatchId,
    inputs::Fingerprint,
    sql::{Db, Dialect, Value, values},
};
use crate::error::Result;

const ROWS_PER_STEP: u64 = 5000;

/// An upload that is silent for this many seconds has lost its coordinator.
const UPLOAD_PATIENCE: f64 = 3600.0;

impl Store {
    /// Removes a batch that is marked for deletion. Several coordinators may do so at once.
    pub(crate) async fn purge(&self, batch: BatchId) -> Result<()> {
        while self.write(move |db| remove_some(db, batch)).await? {}
        while self.writers.run(None, shrink).await? {}
        Ok(())
    }
}

/// Batches whose upload or deletion was left half done.
pub(crate) fn leftovers(db: &mut Db, now: f64) -> Result<Vec<BatchId>> {
    let sql = "SELECT id FROM batches WHERE state = 'deleting' OR (state = 'uploading' AND changed_at < ?1)";
    db.column(sql, &values![now - UPLOAD_PATIENCE])
}

/// Returns whether more is left.
fn remove_some(db: &mut Db, batch: BatchId) -> Result<bool> {
    if BatchRow::lock(db, batch)?.is_none_or(|batch_row| batch_row.state != State::Deleting) {
        return Ok(false);
    }
    let first_rows = |table: &str, key: &str| {
        format!(
            "DELETE FROM {table} WHERE batch = ?1 AND {key} < (SELECT MIN({key}) FROM {table} WHERE batch = ?1) + ?2"
        )
    };
    let parameters = values![batch, ROWS_PER_STEP];
    if db.execute(&first_rows("results", "sequence"), &parameters)? > 0 {
        return Ok(true);
    }
    let inputs: Vec<Option<Fingerprint>> = db.column(
        &(first_rows("inputs", "first_index") + " RETURNING fingerprint"),
        &parameters,
    )?;
    if !inputs.is_empty() {
        let sql = "DELETE FROM instances WHERE fingerprint = ANY(?1)
            AND NOT EXISTS (SELECT 1 FROM inputs WHERE inputs.fingerprint = instances.fingerprint)";
        db.execute(sql, &[Value::list(inputs.iter().flatten())])?;
        return Ok(true);
    }
    for table in ["tasks", "status_counts", "algorithms", "sweep_files"] {
        db.execute(
            &format!("DELETE FROM {table} WHERE batch = ?1"),
            &values![batch],
        )?;
    }
    db.execute("DELETE FROM batches WHERE id = ?1", &values![batch])?;
    Ok(false)
}

/// Returns whether more is left.
fn shrink(db: &mut Db) -> Result<bool> {
    if db.dialect() == Dialect::Postgres {
        db.script("VACUUM results, inputs, instances, tasks")?;
        return Ok(false);
    }
    // The pragma yields a row for each page that it frees.
    if !db
        .all("PRAGMA incremental_vacuum(4096)", &[], |_| Ok(()))?
        .is_empty()
    {
        return Ok(true);
    }
    db.script("PRAGMA wal_checkpoint(TRUNCATE)")?;
    Ok(false)
}
