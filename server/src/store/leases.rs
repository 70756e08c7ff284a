//! Hands out tasks. A task gets a row only when it is first leased, so a batch of any size starts at once.

use super::{
    algorithms,
    batch_row::BatchRow,
    ids::{BatchId, WorkerId},
    inputs::{Inputs, PAGE_BYTES, Reference},
    sql::{Db, Value, values},
};
use crate::error::Result;
use mpscl_proto::v1;
use std::collections::{HashSet, VecDeque};

/// A running batch, as the schedule sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Running {
    pub id: BatchId,
    pub time_limit: f64,
    pub waiting: u64,
}

/// A wish for one lease of up to `tasks` tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Want {
    pub worker: WorkerId,
    pub tasks: u64,
}

/// A lease whose stored instances are not yet loaded.
#[derive(Debug)]
pub(crate) struct Grant {
    pub limits: v1::Limits,
    pub tasks: Vec<(v1::TaskId, String, Reference)>,
}

struct Candidate {
    task: u64,
    /// 0 for a task that has no row yet.
    leases_so_far: u32,
    /// It may be what kills its process or its worker, so it travels alone and takes no others with it.
    is_suspect: bool,
}

pub(crate) fn running(db: &mut Db) -> Result<Vec<Running>> {
    let sql = "SELECT id, time_limit, instances * algorithms - done - leased FROM batches WHERE state = 'running'";
    db.all(sql, &[], |row| {
        Ok(Running {
            id: row.take()?,
            time_limit: row.take()?,
            waiting: row.take()?,
        })
    })
}

/// Answers the wants in order, for as long as the batch has tasks waiting.
pub(crate) fn grant(db: &mut Db, batch: BatchId, wants: &[Want]) -> Result<Vec<Grant>> {
    let Some(mut batch_row) = BatchRow::lock_running(db, batch)? else {
        return Ok(Vec::new());
    };
    let wanted = wants.iter().map(|want| want.tasks).sum();
    let mut candidates = returned(db, batch, wanted)?;
    add_fresh(db, &batch_row, wanted as usize, &mut candidates)?;
    let horizon = candidates
        .back()
        .map_or(0, |last| batch_row.split(last.task).0);
    let algorithms = algorithms::of(db, batch)?;
    let mut inputs = Inputs::of(batch);
    let (mut grants, mut fresh_rows) = (Vec::new(), Vec::new());
    for want in wants {
        let (mut tasks, mut again, mut bytes) = (Vec::new(), Vec::new(), 0);
        while let Some(next) = candidates.pop_front_if(|next| tasks.is_empty() || !next.is_suspect)
        {
            let (instance, algorithm) = batch_row.split(next.task);
            let input = inputs.holding(db, instance, horizon)?;
            let id = v1::TaskId {
                batch: batch.0,
                task: next.task,
                lease: next.leases_so_far + 1,
                salt: batch_row.salt,
            };
            tasks.push((
                id,
                algorithms[algorithm as usize].name.clone(),
                input.reference(instance),
            ));
            if next.leases_so_far == 0 {
                batch_row.next_task = next.task + 1;
                fresh_rows.push(values![batch, next.task, want.worker]);
            } else {
                again.push(next.task);
            }
            bytes += input.message_bytes();
            if next.is_suspect || bytes >= PAGE_BYTES || tasks.len() as u64 >= want.tasks {
                break;
            }
        }
        if tasks.is_empty() {
            break;
        }
        let sql = format!(
            "UPDATE tasks SET worker = ?2, lease = lease + 1 WHERE {}",
            db.dialect().among("tasks", "batch = ?1", "task", 3)
        );
        db.execute(&sql, &values![batch, want.worker, Value::list(again)])?;
        batch_row.leased += tasks.len() as u64;
        grants.push(Grant {
            limits: batch_row.limits,
            tasks,
        });
    }
    db.insert("tasks (batch, task, worker)", fresh_rows, "")?;
    batch_row.save(db)?;
    Ok(grants)
}

/// Tasks that have come back from a worker.
fn returned(db: &mut Db, batch: BatchId, most: u64) -> Result<VecDeque<Candidate>> {
    let sql = "SELECT task, lease, crashes, losses FROM tasks WHERE worker IS NULL AND batch = ?1 ORDER BY worker, batch, task LIMIT ?2";
    let rows = db.all(sql, &values![batch, most], |row| {
        let (task, leases_so_far, crashes, losses): (_, _, u32, u32) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        Ok(Candidate {
            task,
            leases_so_far,
            is_suspect: crashes >= 1 || losses >= 3,
        })
    })?;
    Ok(rows.into())
}

/// Fills up with tasks that were never leased, passing over those whose results were reused.
fn add_fresh(
    db: &mut Db,
    batch_row: &BatchRow,
    wanted: usize,
    candidates: &mut VecDeque<Candidate>,
) -> Result<()> {
    let (mut start, mut stride) = (batch_row.next_task, wanted as u64);
    // The counts tell when none is left, which spares a walk through a reused tail.
    let waiting = (batch_row.tasks() - batch_row.done - batch_row.leased) as usize;
    let wanted = wanted.min(waiting);
    while candidates.len() < wanted && start < batch_row.tasks() {
        let end = batch_row.tasks().min(start + stride);
        let mut reused = HashSet::new();
        if batch_row.reused > 0 {
            let sql = "SELECT instance_index * ?2 + algorithm_index FROM results
                WHERE batch = ?1 AND instance_index BETWEEN ?3 AND ?4 AND algorithm_index < ?2 ORDER BY instance_index";
            let parameters = values![
                batch_row.id,
                batch_row.algorithms,
                batch_row.split(start).0,
                batch_row.split(end - 1).0
            ];
            reused.extend(db.column::<u64>(sql, &parameters)?);
        }
        let fresh = (start..end)
            .filter(|task| !reused.contains(task))
            .take(wanted - candidates.len());
        candidates.extend(fresh.map(|task| Candidate {
            task,
            leases_so_far: 0,
            is_suspect: false,
        }));
        (start, stride) = (end, (2 * stride).min(65_536));
    }
    Ok(())
}
