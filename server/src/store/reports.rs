//! What ends a lease: a result, a crash, a hand-back, or the loss of the worker.

use super::{
    algorithms,
    batch_row::BatchRow,
    ids::{BatchId, MachineId, WorkerId},
    inputs::Inputs,
    results::{Provenance, StoredResult, failure},
    sql::{Db, values},
};
use crate::{capabilities, error::Result};
use mpscl_proto::wire;
use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

/// A task fails when its process has crashed this often.
pub(crate) const MAX_ATTEMPTS: u32 = 3;

/// A task fails when this many workers have vanished with it. That is rarely its fault, so there is room for bad
/// luck; but one that takes its whole worker down must not go round for ever.
pub(crate) const MAX_LOSSES: u32 = 10;

/// What a worker says of one task.
pub(crate) struct TaskReport {
    pub id: wire::TaskId,
    pub worker: Arc<Reporter>,
    pub kind: Ending,
}

/// What a result records of its worker.
pub(crate) struct Reporter {
    pub machine: MachineId,
    pub capabilities: Arc<wire::Capabilities>,
}

pub(crate) enum Ending {
    Finished(wire::Outcome, wire::Usage),
    Crashed(String),
    HandedBack,
}

/// What a transaction did, for the metrics.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub stored: Vec<(mpscl_model::Status, f64)>,
    pub crashed: u64,
    pub handed_back: u64,
    pub lost: u64,
    /// Answers that came too late or twice.
    pub dropped: u64,
}

struct TaskRow {
    is_leased: bool,
    lease: u32,
    crashes: u32,
}

/// Applies answers about one batch's tasks. A task's row goes when its result comes, so only the first result counts.
pub(crate) fn apply(db: &mut Db, batch: BatchId, answers: Vec<TaskReport>) -> Result<Tally> {
    let Some(mut batch_row) = BatchRow::lock_running(db, batch)? else {
        return Ok(Tally {
            dropped: answers.len() as u64,
            ..Tally::default()
        });
    };
    let tasks: BTreeSet<_> = answers.iter().map(|answer| answer.id.task).collect();
    let listed = db.dialect().among("tasks", "batch = ?1", "task", 2);
    let sql = format!("SELECT task, worker, lease, crashes FROM tasks WHERE {listed}");
    let rows = db.all(&sql, &values![batch, db.dialect().keys(tasks)], |row| {
        let (task, worker): (u64, Option<WorkerId>) = (row.take()?, row.take()?);
        Ok((
            task,
            TaskRow {
                is_leased: worker.is_some(),
                lease: row.take()?,
                crashes: row.take()?,
            },
        ))
    })?;
    let mut rows: HashMap<_, _> = rows.into_iter().collect();
    let (mut ended, mut crashed, mut handed_back) = (Vec::new(), Vec::new(), Vec::new());
    let mut tally = Tally::default();
    let algorithms = algorithms::of(db, batch)?;
    for TaskReport { id, worker, kind } in answers {
        let is_current = |row: &TaskRow| {
            matches!(kind, Ending::Finished(..)) || (row.is_leased && row.lease == id.lease)
        };
        let Some(row) = rows
            .get_mut(&id.task)
            .filter(|row| id.salt == batch_row.salt && is_current(row))
        else {
            tally.dropped += 1;
            continue;
        };
        batch_row.leased -= u64::from(row.is_leased);
        row.is_leased = false;
        let attempt = row.crashes + 1;
        let (outcome, usage) = match kind {
            Ending::Finished(outcome, usage) => (outcome, usage),
            Ending::Crashed(how) if attempt >= MAX_ATTEMPTS => (
                failure(format!(
                    "the solver crashed in each of {attempt} attempts; the last: {how}"
                )),
                wire::Usage::default(),
            ),
            Ending::Crashed(how) => {
                tracing::warn!(
                    batch = batch.0,
                    task = id.task,
                    attempt,
                    "the solver crashed, and the task will run again: {}",
                    mpscl_model::printable(&how)
                );
                crashed.push(id.task);
                continue;
            }
            Ending::HandedBack => {
                handed_back.push(id.task);
                continue;
            }
        };
        rows.remove(&id.task);
        let algorithm = &algorithms[batch_row.split(id.task).1 as usize];
        let program_digest = algorithm.program_digest.as_ref().map(|_| {
            capabilities::digest(&worker.capabilities, &algorithm.name)
                .unwrap_or_default()
                .to_owned()
        });
        ended.push((
            id.task,
            outcome,
            Provenance {
                machine: Some(worker.machine),
                program_digest,
                usage,
                attempt,
                ..Provenance::default()
            },
        ));
    }
    (tally.crashed, tally.handed_back) = (crashed.len() as u64, handed_back.len() as u64);
    let sql = format!("UPDATE tasks SET worker = NULL, crashes = crashes + 1 WHERE {listed}");
    db.execute(&sql, &values![batch, db.dialect().keys(crashed)])?;
    let sql = format!("UPDATE tasks SET worker = NULL WHERE {listed}");
    db.execute(&sql, &values![batch, db.dialect().keys(handed_back)])?;
    end_tasks(db, batch_row, &algorithms, ended, tally)
}

/// Takes back all that a worker holds of one batch. If it `vanished`, each task counts a loss.
pub(crate) fn release(
    db: &mut Db,
    batch: BatchId,
    worker: WorkerId,
    vanished: bool,
) -> Result<Tally> {
    let Some(mut batch_row) = BatchRow::lock_running(db, batch)? else {
        return Ok(Tally::default());
    };
    let sql = "UPDATE tasks SET worker = NULL, losses = losses + ?3 WHERE worker = ?1 AND batch = ?2 RETURNING task, crashes, losses";
    let rows: Vec<(u64, u32, u32)> = db.all(sql, &values![worker, batch, vanished], |row| {
        Ok((row.take()?, row.take()?, row.take()?))
    })?;
    let count = rows.len() as u64;
    batch_row.leased -= count;
    let ended = rows
        .into_iter()
        .filter(|&(_, _, losses)| losses >= MAX_LOSSES)
        .map(|(task, crashes, losses)| {
            let outcome = failure(format!(
                "{losses} workers vanished while they held this task; it may be what kills them"
            ));
            (
                task,
                outcome,
                Provenance {
                    attempt: crashes + 1,
                    ..Provenance::default()
                },
            )
        });
    let tally = if vanished {
        Tally {
            lost: count,
            ..Tally::default()
        }
    } else {
        Tally {
            handed_back: count,
            ..Tally::default()
        }
    };
    let algorithms = algorithms::of(db, batch)?;
    end_tasks(db, batch_row, &algorithms, ended.collect(), tally)
}

/// Swaps the tasks' rows for results, and saves the batch's row.
fn end_tasks(
    db: &mut Db,
    mut batch_row: BatchRow,
    algorithms: &[wire::BatchAlgorithm],
    ended: Vec<(u64, wire::Outcome, Provenance)>,
    mut tally: Tally,
) -> Result<Tally> {
    let batch = batch_row.id;
    let tasks = || ended.iter().map(|(task, ..)| *task);
    let sql = format!(
        "DELETE FROM tasks WHERE {}",
        db.dialect().among("tasks", "batch = ?1", "task", 2)
    );
    db.execute(&sql, &values![batch, db.dialect().keys(tasks())])?;
    let horizon = batch_row.split(tasks().max().unwrap_or(0)).0;
    let now = db.now()?;
    let mut inputs = Inputs::of(batch);
    let mut results = Vec::with_capacity(ended.len());
    for (task, outcome, mut provenance) in ended {
        let (instance, algorithm) = batch_row.split(task);
        let member = inputs.holding(db, instance, horizon)?.member(instance);
        provenance.finished_at = now;
        provenance.usage.limits.get_or_insert(batch_row.limits);
        let result = StoredResult::new(
            member,
            (algorithm, &algorithms[algorithm as usize]),
            outcome,
            provenance,
        );
        let (instance, algorithm) = (&result.member.name, &result.algorithm);
        match result.status {
            mpscl_model::Status::Failed => tracing::warn!(
                batch = batch.0,
                task,
                instance,
                algorithm,
                cause = result.message,
                "task failed"
            ),
            status => {
                tracing::debug!(batch = batch.0, task, instance, algorithm, %status, "task ended")
            }
        }
        tally.stored.push((result.status, result.seconds));
        results.push(result);
    }
    batch_row.append(db, &results)?;
    batch_row.save(db)?;
    Ok(tally)
}
