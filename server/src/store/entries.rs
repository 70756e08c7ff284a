//! Reads a batch for an archive: each instance with its results, as they were at one moment.

use super::{
    batch_row::BatchRow,
    batches,
    ids::BatchId,
    inputs::{Inputs, PAGE_BYTES},
    instance_pages, knowledge,
    pages::{self, Detail},
    results::{Columns, StoredResult},
    sql::{Db, values},
};
use crate::error::Result;
use mpscl_proto::wire;

/// About what a result takes in a message, and what each of its sensors adds.
const RESULT_BYTES: u64 = 400;
const PLACEMENT_BYTES: u64 = 24;

/// A batch at one moment. Results are only ever added, but for an imported plan that is replaced.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    batch: BatchId,
    instances: u64,
    algorithms: u64,
    last_sequence: u64,
}

pub(crate) fn snapshot(db: &mut Db, id: BatchId) -> Result<(wire::Batch, Snapshot)> {
    let mut batch = batches::describe(db, id)?;
    // One row gives both the counts and the cursor, whatever is stored between two statements.
    let row = BatchRow::read_visible(db, id)?;
    batch.algorithms = super::algorithms::of(db, id)?;
    batch.cursor.clear();
    batch.progress = Some(wire::Progress {
        tasks: row.tasks(),
        done: row.done,
        imported: row.imported,
        ..Default::default()
    });
    let snapshot = Snapshot {
        batch: id,
        instances: row.instances,
        algorithms: batch.algorithms.len() as u64,
        last_sequence: row.last_sequence,
    };
    Ok((batch, snapshot))
}

/// The entries from the instance `first` on: at least one, and then as many as fit a page.
pub(crate) fn read(db: &mut Db, snapshot: Snapshot, first: u64) -> Result<Vec<wire::Entry>> {
    let batch = snapshot.batch;
    let horizon = snapshot.instances.min(first + PAGE_BYTES / RESULT_BYTES);
    let (mut inputs, mut end, mut bytes) = (Inputs::of(batch), first, 0);
    while end < horizon && bytes < PAGE_BYTES {
        let input = inputs.holding(db, end, horizon)?;
        let each = RESULT_BYTES + PLACEMENT_BYTES * input.sensors + input.details.tag_bytes();
        (end, bytes) = (end + 1, bytes + snapshot.algorithms * each);
    }
    let instances = instance_pages::read(db, batch, first..end)?;
    let sql = format!(
        "SELECT sequence, {} FROM results WHERE batch = ?1 AND instance_index >= ?2 AND instance_index < ?3
         ORDER BY instance_index, algorithm_index",
        Columns::ALL.names()
    );
    let bounds = values![batch, first, first + instances.len() as u64];
    let mut rows: Vec<(u64, _)> = db.all(&sql, &bounds, |row| {
        Ok((row.take()?, StoredResult::read(row, Columns::ALL)?))
    })?;
    rows.retain(|(sequence, _)| *sequence <= snapshot.last_sequence);
    let entry = |instance| wire::Entry {
        instance: Some(instance),
        ..Default::default()
    };
    let mut entries: Vec<_> = instances.into_iter().map(entry).collect();
    let detail = Detail {
        knowledge: false,
        ..Detail::ALL
    };
    let unused = knowledge::Cache::default();
    for result in pages::complete(db, &unused, batch, rows, detail, u64::MAX)? {
        let entry = &mut entries[(result.instance_index - first) as usize];
        entry.results.push(wire::TaskResult {
            sequence: result.sequence,
            algorithm: result.algorithm,
            reused: result.reused,
            outcome: result.outcome,
            provenance: result.provenance,
            ..Default::default()
        });
    }
    Ok(entries)
}
