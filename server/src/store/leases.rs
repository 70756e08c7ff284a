//! Hands out tasks. A task gets a row only when it is first leased, so a batch of any size starts at once.

use super::{
    algorithms,
    batch_row::BatchRow,
    ids::{BatchId, WorkerId},
    inputs::{Inputs, PAGE_BYTES, Reference},
    sql::{Db, Fields, values},
};
use crate::{capabilities::Needs, error::Result};
use mpscl_proto::wire;
use std::{
    collections::{BTreeMap, HashMap, HashSet, VecDeque},
    sync::Arc,
};

/// The most tasks of other algorithms that one transaction passes over, and so gives a row.
const MAX_PASSED: usize = 16_384;

/// A running batch, as the schedule sees it.
#[derive(Clone, Debug)]
pub(crate) struct Running {
    pub id: BatchId,
    pub salt: u64,
    pub time_limit: f64,
    pub waiting: u64,
    pub needs: Arc<Needs>,
}

/// A wish for one lease of up to `tasks` tasks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Want {
    pub worker: WorkerId,
    pub tasks: u64,
    /// The indices of the algorithms that the worker runs, unless it runs them all.
    pub only: Option<Vec<u64>>,
}

/// A lease whose stored instances are not yet loaded.
#[derive(Debug)]
pub(crate) struct Grant {
    pub limits: wire::Limits,
    pub tasks: Vec<GrantedTask>,
}

#[derive(Debug)]
pub(crate) struct GrantedTask {
    pub id: wire::TaskId,
    pub algorithm: String,
    /// The instance's name and tags, if the algorithm is a user's program.
    pub for_program: Option<(String, BTreeMap<String, wire::Tag>)>,
    pub reference: Reference,
}

struct Candidate {
    task: u64,
    /// None for a task that has no row yet.
    leases_so_far: Option<u32>,
    /// It may be what kills its process or its worker, so it travels alone and takes no others with it.
    is_suspect: bool,
}

/// The running batches. What a batch needs never changes, so it is taken from `earlier` if it is there.
pub(crate) fn running(db: &mut Db, earlier: Vec<Running>) -> Result<Vec<Running>> {
    let mut known: HashMap<_, _> = earlier
        .into_iter()
        .map(|batch| ((batch.id, batch.salt), batch.needs))
        .collect();
    let sql = "SELECT id, salt, time_limit, instances * algorithms - done - leased FROM batches WHERE state = 'running'";
    let rows = db.all(sql, &[], |row| {
        Ok((row.take()?, row.take()?, row.take()?, row.take()?))
    })?;
    let batches = rows.into_iter().map(|(id, salt, time_limit, waiting)| {
        let needs = known
            .remove(&(id, salt))
            .map_or_else(|| algorithms::needs(db, id).map(Arc::new), Ok)?;
        Ok(Running {
            id,
            salt,
            time_limit,
            waiting,
            needs,
        })
    });
    batches.collect()
}

/// Answers each want with a lease, or with none if no task of the batch waits for it.
pub(crate) fn grant(db: &mut Db, batch: &Running, wants: &[Want]) -> Result<Vec<Option<Grant>>> {
    let mut grants = Vec::new();
    let locked = BatchRow::lock_running(db, batch.id)?;
    if let Some(mut batch_row) = locked.filter(|row| row.salt == batch.salt) {
        for alike in wants.chunk_by(|a, b| a.only == b.only) {
            grants.extend(grant_alike(
                db,
                &mut batch_row,
                &batch.needs.algorithms,
                alike,
            )?);
        }
        batch_row.save(db)?;
    }
    grants.resize_with(wants.len(), || None);
    Ok(grants)
}

/// For wants that take the same algorithms.
fn grant_alike(
    db: &mut Db,
    batch_row: &mut BatchRow,
    algorithms: &[wire::BatchAlgorithm],
    wants: &[Want],
) -> Result<Vec<Option<Grant>>> {
    let (batch, only) = (batch_row.id, wants[0].only.as_deref());
    let wanted = wants.iter().map(|want| want.tasks).sum();
    let mut candidates = returned(db, batch, only, wanted)?;
    let walk = add_fresh(db, batch_row, only, wanted as usize, &mut candidates)?;
    let horizon = candidates
        .back()
        .map_or(0, |last| batch_row.split(last.task).0);
    let lease_again = format!(
        "UPDATE tasks SET worker = ?2, lease = lease + 1 WHERE {}",
        db.dialect().among("tasks", "batch = ?1", "task", 3)
    );
    let mut inputs = Inputs::of(batch);
    let (mut grants, mut fresh_rows) = (Vec::new(), Vec::new());
    for want in wants {
        let (mut tasks, mut again, mut bytes) = (Vec::new(), Vec::new(), 0);
        while let Some(next) = candidates.pop_front_if(|next| tasks.is_empty() || !next.is_suspect)
        {
            let (instance, algorithm_index) = batch_row.split(next.task);
            let (input, algorithm) = (
                inputs.holding(db, instance, horizon)?,
                &algorithms[algorithm_index as usize],
            );
            tasks.push(GrantedTask {
                id: wire::TaskId {
                    batch: batch.0,
                    task: next.task,
                    lease: next.leases_so_far.unwrap_or(0) + 1,
                    salt: batch_row.salt,
                },
                algorithm: algorithm.name.clone(),
                for_program: algorithm
                    .program_digest
                    .as_ref()
                    .map(|_| (input.member(instance).name, input.details.tags.clone())),
                reference: input.reference(instance),
            });
            match next.leases_so_far {
                None => fresh_rows.push(values![batch, next.task, algorithm_index, want.worker]),
                Some(_) => again.push(next.task),
            }
            bytes += input.message_bytes();
            if next.is_suspect || bytes >= PAGE_BYTES || tasks.len() as u64 >= want.tasks {
                break;
            }
        }
        db.execute(
            &lease_again,
            &values![batch, want.worker, db.dialect().keys(again)],
        )?;
        batch_row.leased += tasks.len() as u64;
        let limits = batch_row.limits;
        grants.push((!tasks.is_empty()).then_some(Grant { limits, tasks }));
    }
    let untaken = candidates.iter().find(|left| left.leases_so_far.is_none());
    batch_row.next_task = untaken.map_or(walk.end, |left| left.task);
    db.insert(
        "tasks (batch, task, algorithm_index, worker)",
        fresh_rows,
        "",
    )?;
    let passed = walk
        .passed
        .into_iter()
        .filter(|&task| task < batch_row.next_task);
    let passed = passed.map(|task| values![batch, task, batch_row.split(task).1, 0u32]);
    db.insert("tasks (batch, task, algorithm_index, lease)", passed, "")?;
    Ok(grants)
}

/// Tasks that have come back from a worker, or that one has passed over.
fn returned(
    db: &mut Db,
    batch: BatchId,
    only: Option<&[u64]>,
    most: u64,
) -> Result<VecDeque<Candidate>> {
    let waiting =
        "SELECT task, lease, crashes, losses FROM tasks WHERE worker IS NULL AND batch = ?1";
    let read = |row: &mut Fields| {
        let (task, leases_so_far, crashes, losses): (_, _, u32, u32) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        Ok(Candidate {
            task,
            leases_so_far,
            is_suspect: crashes >= 1 || losses >= 3,
        })
    };
    let Some(only) = only else {
        let sql = format!("{waiting} ORDER BY worker, batch, task LIMIT ?2");
        return Ok(db.all(&sql, &values![batch, most], read)?.into());
    };
    let sql = format!(
        "{waiting} AND algorithm_index BETWEEN ?3 AND ?3 ORDER BY algorithm_index, task LIMIT ?2"
    );
    let mut candidates = VecDeque::new();
    for &algorithm in only {
        candidates.extend(db.all(
            &sql,
            &values![batch, most - candidates.len() as u64, algorithm],
            read,
        )?);
    }
    Ok(candidates)
}

/// A walk through the tasks that have no row.
struct Walk {
    /// The first task that it did not look at.
    end: u64,
    /// Those that it left to workers with other algorithms.
    passed: Vec<u64>,
}

/// Fills up with tasks that were never leased, leaving out those whose results were reused or restored.
fn add_fresh(
    db: &mut Db,
    batch_row: &BatchRow,
    only: Option<&[u64]>,
    wanted: usize,
    candidates: &mut VecDeque<Candidate>,
) -> Result<Walk> {
    let mut walk = Walk {
        end: batch_row.next_task,
        passed: Vec::new(),
    };
    let mut stride = wanted as u64;
    // The counts tell when none is left, which spares a walk through a reused tail.
    let waiting = (batch_row.tasks() - batch_row.done - batch_row.leased) as usize;
    let wanted = wanted.min(waiting);
    let goes_on = |walk: &Walk, found: usize| found < wanted && walk.passed.len() < MAX_PASSED;
    while goes_on(&walk, candidates.len()) && walk.end < batch_row.tasks() {
        let end = batch_row.tasks().min(walk.end + stride);
        let mut reused = HashSet::new();
        if batch_row.reused > 0 || batch_row.is_restored {
            let sql = "SELECT instance_index * ?2 + algorithm_index FROM results
                WHERE batch = ?1 AND instance_index BETWEEN ?3 AND ?4 AND algorithm_index < ?2 ORDER BY instance_index";
            let [first, last] = [walk.end, end - 1].map(|task| batch_row.split(task).0);
            reused.extend(db.column::<u64>(
                sql,
                &values![batch_row.id, batch_row.algorithms, first, last],
            )?);
        }
        while walk.end < end && goes_on(&walk, candidates.len()) {
            let task = walk.end;
            walk.end += 1;
            match only {
                _ if reused.contains(&task) => {}
                Some(only) if !only.contains(&batch_row.split(task).1) => walk.passed.push(task),
                _ => candidates.push_back(Candidate {
                    task,
                    leases_so_far: None,
                    is_suspect: false,
                }),
            }
        }
        stride = (2 * stride).min(65_536);
    }
    Ok(walk)
}
