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

/// `VACUUM` reads every index whole, so a batch of less than one result in this many is left to autovacuum.
const VACUUM_SHARE: u64 = 10;

/// An upload that is silent for this many seconds has lost its coordinator.
const UPLOAD_PATIENCE: f64 = 3600.0;

impl Store {
    /// Removes a batch that is marked for deletion. Several coordinators may do so at once.
    pub(crate) async fn purge(&self, batch: BatchId) -> Result<()> {
        let mut removed = 0;
        while let Some(results) = self.write(move |db| remove_some(db, batch)).await? {
            removed += results;
        }
        self.writers.run(None, move |db| shrink(db, removed)).await
    }
}

/// Batches whose upload or deletion was left half done.
pub(crate) fn leftovers(db: &mut Db, now: f64) -> Result<Vec<BatchId>> {
    let sql = "SELECT id FROM batches WHERE state = 'deleting' OR (state = 'uploading' AND changed_at < ?1)";
    db.column(sql, &values![now - UPLOAD_PATIENCE])
}

/// Removes the batch's last few rows, and says how many results they were. Returns `None` once the batch is gone.
///
/// The batch's row says where the rest ends, so that no step passes over what earlier ones removed.
fn remove_some(db: &mut Db, batch: BatchId) -> Result<Option<u64>> {
    let Some(mut row) = BatchRow::lock(db, batch)?.filter(|row| row.state == State::Deleting)
    else {
        return Ok(None);
    };
    let mut results = 0;
    if row.last_sequence > 0 {
        let kept = row.last_sequence.saturating_sub(ROWS_PER_STEP);
        let sql = format!(
            "DELETE FROM results WHERE {}",
            db.dialect().among("results", "batch = ?1", "sequence", 2)
        );
        results = db.execute(
            &sql,
            &values![batch, db.dialect().keys(kept + 1..=row.last_sequence)],
        )?;
        row.last_sequence = kept;
        row.save(db)?;
    } else if row.instances > 0 {
        row.instances = remove_inputs(db, batch, row.instances)?;
        row.save(db)?;
    } else {
        for table in ["tasks", "status_counts", "algorithms", "sweep_files"] {
            db.execute(
                &format!("DELETE FROM {table} WHERE batch = ?1"),
                &values![batch],
            )?;
        }
        db.execute("DELETE FROM batches WHERE id = ?1", &values![batch])?;
    }
    if db.dialect() == Dialect::Sqlite {
        // SQLite searches its list of free pages for each one that it gives back, so the list must stay short.
        // The pragma frees a page for each row that is read from it.
        db.visit("PRAGMA incremental_vacuum", &[], &mut |_| Ok(()))?;
    }
    Ok(Some(results))
}

/// Removes the last few inputs before the instance `end`, and returns where the rest ends.
fn remove_inputs(db: &mut Db, batch: BatchId, end: u64) -> Result<u64> {
    let sql = "SELECT first_index FROM inputs WHERE batch = ?1 AND first_index < ?2 ORDER BY first_index DESC LIMIT ?3";
    let start = db
        .column(sql, &values![batch, end, ROWS_PER_STEP])?
        .pop()
        .unwrap_or(0);
    let sql = "DELETE FROM inputs WHERE batch = ?1 AND first_index >= ?2 AND first_index < ?3 RETURNING fingerprint";
    let fingerprints: Vec<Option<Fingerprint>> = db.column(sql, &values![batch, start, end])?;
    let sql = "DELETE FROM instances WHERE fingerprint = ANY(?1)
        AND NOT EXISTS (SELECT 1 FROM inputs WHERE inputs.fingerprint = instances.fingerprint)";
    db.execute(sql, &[Value::list(fingerprints.iter().flatten())])?;
    Ok(start)
}

/// Gives back the space of this many results.
fn shrink(db: &mut Db, removed: u64) -> Result<()> {
    if db.dialect() == Dialect::Sqlite {
        return db.script("PRAGMA wal_checkpoint(TRUNCATE)");
    }
    let kept: u64 = db.one(
        "SELECT CAST(COALESCE(SUM(done + imported), 0) AS BIGINT) FROM batches",
        &[],
    )?;
    if removed >= kept / VACUUM_SHARE {
        db.maintain("VACUUM results, inputs, instances, tasks")?;
    }
    Ok(())
}
