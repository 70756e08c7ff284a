//! Reads results for clients, a page at a time.

use super::{
    batch_row::BatchRow,
    ids::{BatchId, MachineId},
    inputs::{Content, Fingerprint, Inputs, PAGE_BYTES},
    progress,
    results::{Columns, StoredResult},
    sql::{Db, Value, values},
};
use crate::error::Result;
use mpscl_proto::v1;
use mpscl_solver::Status;
use std::collections::{BTreeSet, HashMap};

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
    pub results: Vec<v1::TaskResult>,
    pub progress: v1::Progress,
    /// The sequence number of the batch's newest result.
    pub last_sequence: u64,
}

/// Up to `most` results whose sequence numbers follow `after`.
pub(crate) fn after(
    db: &mut Db,
    batch: BatchId,
    after: u64,
    most: u64,
    detail: Detail,
) -> Result<Page> {
    let batch_row = BatchRow::read_visible(db, batch)?;
    let sql = format!(
        "SELECT sequence, {} FROM results WHERE batch = ?1 AND sequence > ?2 ORDER BY sequence LIMIT ?3",
        detail.columns().names()
    );
    let (mut rows, mut bytes) = (Vec::new(), 0);
    db.visit(&sql, &values![batch, after, most], &mut |row| {
        if bytes < PAGE_BYTES {
            let (sequence, stored) = (row.take()?, StoredResult::read(row, detail.columns())?);
            let texts = [&stored.member.name, &stored.algorithm, &stored.placements]
                .into_iter()
                .chain(&stored.message);
            bytes += 400 + texts.map(|text| text.len() as u64).sum::<u64>();
            rows.push((sequence, stored));
        }
        Ok(())
    })?;
    Ok(Page {
        results: complete(db, batch, rows, detail)?,
        progress: progress::of(db, &batch_row)?,
        last_sequence: batch_row.last_sequence,
    })
}

pub(crate) fn of_instance(db: &mut Db, batch: BatchId, index: u64) -> Result<Vec<v1::TaskResult>> {
    let sql = format!(
        "SELECT sequence, {} FROM results WHERE batch = ?1 AND instance_index = ?2 ORDER BY algorithm_index",
        Columns::ALL.names()
    );
    let rows = db.all(&sql, &values![batch, index], |row| {
        Ok((row.take()?, StoredResult::read(row, Columns::ALL)?))
    })?;
    complete(db, batch, rows, Detail::ALL)
}

/// Joins rows with their inputs, their machines and what is known of their instances.
fn complete(
    db: &mut Db,
    batch: BatchId,
    rows: Vec<(u64, StoredResult)>,
    detail: Detail,
) -> Result<Vec<v1::TaskResult>> {
    let stored = || rows.iter().map(|(_, stored)| stored);
    let machines = machines(
        db,
        stored()
            .filter_map(|stored| stored.provenance.machine)
            .collect(),
    )?;
    let knowledge = knowledge(
        db,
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
    let results = rows.into_iter().map(|(sequence, stored)| {
        let input = inputs.holding(db, stored.member.index, horizon)?;
        let (series, repeat) = match &input.content {
            Content::Series(series) => (
                series.text.clone(),
                series.first.repeat + (stored.member.index - input.indices.start) as u32,
            ),
            Content::Named { .. } => Default::default(),
        };
        let placements = stored.plan()?;
        Ok(v1::TaskResult {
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
            outcome: Some(v1::Outcome {
                status: v1::Status::from(stored.status).into(),
                weight: stored.weight,
                bound: stored.bound.or(stored.cooperative_bound),
                seconds: stored.seconds,
                placements,
                message: stored.message,
            }),
            provenance: detail.provenance.then(|| v1::Provenance {
                machine: stored
                    .provenance
                    .machine
                    .and_then(|id| machines.get(&id).cloned()),
                usage: Some(stored.provenance.usage),
                attempt: stored.provenance.attempt,
                finished_at: stored.provenance.finished_at,
            }),
            knowledge: knowledge.get(&stored.member.fingerprint).copied(),
        })
    });
    results.collect()
}

fn machines(db: &mut Db, ids: BTreeSet<MachineId>) -> Result<HashMap<MachineId, v1::Machine>> {
    let rows = db.all(
        "SELECT id, host, cpu_model, version FROM machines WHERE id = ANY(?1)",
        &[Value::list(ids)],
        |row| {
            Ok((
                row.take()?,
                v1::Machine {
                    host: row.take()?,
                    cpu_model: row.take()?,
                    version: row.take()?,
                },
            ))
        },
    )?;
    Ok(rows.into_iter().collect())
}

/// Worked out from the results on every read, so that deleting a batch also takes back what it claimed.
fn knowledge(
    db: &mut Db,
    fingerprints: BTreeSet<&Fingerprint>,
) -> Result<HashMap<Fingerprint, v1::Knowledge>> {
    let mut known: HashMap<Fingerprint, v1::Knowledge> = HashMap::with_capacity(fingerprints.len());
    let sql = "SELECT fingerprint, status, weight, bound, cooperative_bound FROM results WHERE fingerprint = ANY(?1)";
    db.visit(sql, &[Value::list(fingerprints)], &mut |row| {
        let known = known.entry(row.take()?).or_default();
        let (status, weight, bound, cooperative_bound): (Status, Option<f64>, _, _) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        if status == Status::Failed {
            return Ok(());
        }
        let optimum = weight.filter(|_| status == Status::Optimal);
        let least = |values: &[Option<f64>]| values.iter().flatten().copied().reduce(f64::min);
        known.optimum = least(&[known.optimum, optimum]);
        known.best_bound = least(&[known.best_bound, bound, optimum]);
        known.cooperative_bound = least(&[known.cooperative_bound, cooperative_bound]);
        known.best_weight = known.best_weight.into_iter().chain(weight).reduce(f64::max);
        Ok(())
    })?;
    Ok(known)
}
