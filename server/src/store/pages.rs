//! Reads results for clients, a page at a time.

use super::{
    batch_row::BatchRow,
    cursor::{self, Cursor},
    ids::BatchId,
    inputs::{Content, Inputs, PAGE_BYTES},
    knowledge, progress,
    results::{Columns, StoredResult},
    sql::{Db, values},
    workers,
};
use crate::error::Result;
use mpscl_proto::wire;

/// What to look up beside the outcome.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    pub placements: bool,
    pub provenance: bool,
    pub knowledge: bool,
}

impl Detail {
    pub(crate) const ALL: Self = Self {
        placements: true,
        provenance: true,
        knowledge: true,
    };

    fn columns(self) -> Columns {
        Columns {
            provenance: self.provenance,
            placements: self.placements,
        }
    }
}

pub(crate) struct Page {
    pub results: Vec<wire::TaskResult>,
    pub progress: wire::Progress,
    /// The sequence number of the batch's newest result.
    pub last_sequence: u64,
    pub cursor: Cursor,
}

/// Where a reader stands.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub batch: BatchId,
    /// The last sequence number that it has seen.
    pub after: u64,
    pub cursor: Option<Cursor>,
}

/// Up to `most` results that follow a reader's position.
pub(crate) fn after(
    db: &mut Db,
    cache: &knowledge::Cache,
    position: Position,
    most: u64,
    detail: Detail,
) -> Result<Page> {
    let Position {
        batch,
        after,
        cursor,
    } = position;
    // Ids only rise, so this one was not deleted: the store is from before it was given out.
    if cursor.is_some() && BatchRow::is_unissued(db, batch)? {
        return Err(cursor::set_back(batch));
    }
    let batch_row = BatchRow::read_visible(db, batch)?;
    let cursor = cursor.unwrap_or(Cursor::start(&batch_row));
    cursor.check(db, &batch_row)?;
    let sql = format!(
        "SELECT sequence, {} FROM results WHERE batch = ?1 AND sequence > ?2 ORDER BY sequence LIMIT ?3",
        detail.columns().names()
    );
    let (mut rows, mut bytes) = (Vec::new(), 0);
    db.visit(&sql, &values![batch, after, most], &mut |row| {
        if bytes < PAGE_BYTES {
            let (sequence, stored) = (row.take()?, StoredResult::read(row, detail.columns())?);
            let texts = [&stored.member.name, &stored.algorithm]
                .into_iter()
                .chain(&stored.message);
            bytes +=
                400 + stored.plan.bytes() as u64 + texts.map(|text| text.len() as u64).sum::<u64>();
            rows.push((sequence, stored));
        }
        Ok(())
    })?;
    let results = complete(db, cache, batch, rows, detail, PAGE_BYTES)?;
    let moved = results
        .last()
        .map(|last| cursor.at(db, last.sequence))
        .transpose()?;
    Ok(Page {
        results,
        cursor: moved.flatten().unwrap_or(cursor),
        progress: progress::of(db, &batch_row)?,
        last_sequence: batch_row.last_sequence,
    })
}

pub(crate) fn of_instance(
    db: &mut Db,
    cache: &knowledge::Cache,
    batch: BatchId,
    index: u64,
) -> Result<Vec<wire::TaskResult>> {
    let sql = format!(
        "SELECT sequence, {} FROM results WHERE batch = ?1 AND instance_index = ?2 ORDER BY algorithm_index",
        Columns::ALL.names()
    );
    let rows = db.all(&sql, &values![batch, index], |row| {
        Ok((row.take()?, StoredResult::read(row, Columns::ALL)?))
    })?;
    complete(db, cache, batch, rows, Detail::ALL, u64::MAX)
}

/// Joins rows with their inputs, their machines and what is known of their instances.
/// It stops after the row whose tags use up `room` bytes.
pub(super) fn complete(
    db: &mut Db,
    cache: &knowledge::Cache,
    batch: BatchId,
    rows: Vec<(u64, StoredResult)>,
    detail: Detail,
    mut room: u64,
) -> Result<Vec<wire::TaskResult>> {
    let stored = || rows.iter().map(|(_, stored)| stored);
    let machines = workers::machines(
        db,
        stored()
            .filter_map(|stored| stored.provenance.machine)
            .collect(),
    )?;
    let knowledge = cache.look_up(
        db,
        batch,
        stored()
            .filter(|_| detail.knowledge)
            .map(|stored| &stored.member.fingerprint)
            .collect(),
    )?;
    let horizon = stored()
        .map(|stored| stored.member.index)
        .max()
        .unwrap_or(0);
    let mut inputs = Inputs::of(batch);
    let mut results = Vec::with_capacity(rows.len());
    for (sequence, stored) in rows {
        let input = inputs.holding(db, stored.member.index, horizon)?;
        let (series, repeat) = match &input.content {
            Content::Series(series) => (
                series.text.clone(),
                series.first.repeat + (stored.member.index - input.indices.start) as u32,
            ),
            Content::Named { .. } => Default::default(),
        };
        results.push(wire::TaskResult {
            tags: input.details.tags.clone(),
            question: input.details.question,
            features: input.details.features.clone(),
            batch: batch.0,
            sequence,
            instance: stored.member.name,
            instance_index: stored.member.index,
            fingerprint: stored.member.fingerprint.to_vec(),
            series,
            repeat,
            points: input.points,
            sensors: input.sensors,
            algorithm: stored.algorithm,
            imported: stored.imported,
            reused: stored.reused,
            outcome: Some(wire::Outcome {
                status: wire::Status::from(stored.status).into(),
                weight: stored.weight,
                bound: stored.bound.or(stored.cooperative_bound),
                seconds: stored.seconds,
                message: stored.message,
                value: stored.value,
                value_bound: stored.value_bound,
                ..stored.plan.read()?
            }),
            provenance: detail.provenance.then(|| wire::Provenance {
                machine: stored
                    .provenance
                    .machine
                    .and_then(|id| machines.get(&id).cloned()),
                usage: Some(stored.provenance.usage),
                attempt: stored.provenance.attempt,
                finished_at: stored.provenance.finished_at,
                program_digest: stored.provenance.program_digest,
            }),
            knowledge: knowledge.get(&stored.member.fingerprint).copied(),
        });
        room = room.saturating_sub(input.details.tag_bytes());
        if room == 0 {
            break;
        }
    }
    Ok(results)
}
