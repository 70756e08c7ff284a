//! The workers' rows, on which their leases hang.
//!
//! Each stream gets a new row. So a lease that is granted to a stream just as it dies belongs to a row that will
//! go, and comes back; it never sits with a live worker that has not heard of it.

use super::{
    batch_row::BatchRow,
    ids::{BatchId, MachineId, WorkerId},
    reports::{self, Tally},
    sql::{Db, Fields, Value, values},
};
use crate::{
    capabilities,
    error::{Error, Result},
};
use mpscl_proto::wire;
use prost::Message;
use std::collections::{BTreeSet, HashMap, HashSet};

/// Seconds that a worker must have left beyond a task's time limit, to start it and to report it.
pub(crate) const WALL_TIME_MARGIN: f64 = 2.0;

pub(super) const CONNECTED: &str = "connected = 1 AND expires_at > ?1";

#[derive(Clone, Debug)]
pub(crate) struct Registration {
    pub worker: WorkerId,
    pub machine: MachineId,
    /// The rows of the same process's earlier streams.
    pub predecessors: Vec<WorkerId>,
}

/// A machine's row, which is made if need be.
pub(super) fn machine_id(db: &mut Db, machine: &wire::Machine) -> Result<MachineId> {
    let texts = [&machine.host, &machine.cpu_model, &machine.version];
    let [host, cpu_model, version] = texts.map(|text| db.storable(text).into_owned());
    db.insert(
        "machines (host, cpu_model, version)",
        [values![&host, &cpu_model, &version]],
        "ON CONFLICT DO NOTHING",
    )?;
    let sql = "SELECT id FROM machines WHERE host = ?1 AND cpu_model = ?2 AND version = ?3";
    db.one(sql, &values![&host, &cpu_model, &version])
}

/// Makes a row that lasts for `lease` seconds unless it is renewed.
pub(crate) fn register(db: &mut Db, hello: &wire::Hello, lease: f64) -> Result<Registration> {
    let machine = machine_id(db, &hello.machine.clone().unwrap_or_default())?;
    let job = db.storable(&hello.job).into_owned();
    let predecessors = db.column(
        "UPDATE workers SET connected = 0 WHERE process_key = ?1 RETURNING id",
        &values![&hello.key],
    )?;
    let now = db.now()?;
    let (only_batch, ends_at) = (
        Some(hello.only_batch).filter(|&id| id != 0),
        hello.seconds_left.map(|left| now + left),
    );
    let capabilities = hello.capabilities.as_ref().map(Message::encode_to_vec);
    let worker = db.one(
        "INSERT INTO workers (process_key, machine, job, slots, memory, only_batch, wall_time_ends_at, connected, connected_at, seen_at, expires_at, capabilities)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, 1, ?8, ?8, ?9, ?10) RETURNING id",
        &values![&hello.key, machine, job, hello.slots, hello.memory_bytes, only_batch, ends_at, now, now + lease, capabilities.as_deref()], )?;
    Ok(Registration {
        worker,
        machine,
        predecessors,
    })
}

/// The batches of which a worker holds tasks.
pub(crate) fn batches_of(db: &mut Db, worker: WorkerId) -> Result<Vec<BatchId>> {
    db.column(
        "SELECT DISTINCT batch FROM tasks WHERE worker = ?1",
        &values![worker],
    )
}

/// Moves the leases that a worker still `held` from its old row to its new one, and returns them. The rest go back at no cost.
pub(crate) fn inherit(
    db: &mut Db,
    batch: BatchId,
    old: WorkerId,
    new: WorkerId,
    held: &HashSet<wire::TaskId>,
) -> Result<(Vec<wire::TaskId>, Tally)> {
    let Some(BatchRow { salt, .. }) = BatchRow::lock_running(db, batch)? else {
        return Ok(Default::default());
    };
    let mut kept = db.all(
        "SELECT task, lease FROM tasks WHERE worker = ?1 AND batch = ?2",
        &values![old, batch],
        |row| {
            Ok(wire::TaskId {
                batch: batch.0,
                task: row.take()?,
                lease: row.take()?,
                salt,
            })
        },
    )?;
    kept.retain(|id| held.contains(id));
    let tasks = db.dialect().keys(kept.iter().map(|id| id.task));
    let listed = db.dialect().among("tasks", "batch = ?1", "task", 3);
    db.execute(
        &format!("UPDATE tasks SET worker = ?2 WHERE {listed}"),
        &values![batch, new, tasks],
    )?;
    Ok((kept, reports::release(db, batch, old, false)?))
}

/// Lets these workers live for another `lease` seconds, and returns those that still had a row.
pub(crate) fn renew(db: &mut Db, workers: Vec<WorkerId>, lease: f64) -> Result<Vec<WorkerId>> {
    let now = db.now()?;
    let sql = "UPDATE workers SET seen_at = ?1, expires_at = ?2 WHERE connected = 1 AND id = ANY(?3) RETURNING id";
    db.column(sql, &values![now, now + lease, Value::list(workers)])
}

/// Notes that a worker's stream has ended, and gives it `grace` seconds to come back for its leases.
pub(crate) fn disconnect(db: &mut Db, worker: WorkerId, grace: f64) -> Result<()> {
    let until = db.now()? + grace;
    db.execute(
        "UPDATE workers SET connected = 0, expires_at = ?2 WHERE id = ?1",
        &values![worker, until],
    )
    .map(drop)
}

pub(crate) fn remove(db: &mut Db, worker: WorkerId) -> Result<()> {
    db.execute("DELETE FROM workers WHERE id = ?1", &values![worker])
        .map(drop)
}

pub(crate) fn any_expired(db: &mut Db, now: f64) -> Result<bool> {
    Ok(db.one::<u64>(
        "SELECT COUNT(*) FROM workers WHERE expires_at < ?1",
        &values![now],
    )? > 0)
}

pub(crate) fn remove_expired(db: &mut Db, now: f64) -> Result<Vec<WorkerId>> {
    db.column(
        "DELETE FROM workers WHERE expires_at < ?1 RETURNING id",
        &values![now],
    )
}

/// Who holds tasks of which running batch, and has no row any more.
pub(crate) fn vanished(db: &mut Db) -> Result<Vec<(WorkerId, BatchId)>> {
    let sql = "SELECT worker, batch FROM (SELECT DISTINCT worker, batch FROM tasks WHERE worker IS NOT NULL) AS holders
        WHERE NOT EXISTS (SELECT 1 FROM workers WHERE id = worker) AND EXISTS (SELECT 1 FROM batches WHERE id = batch AND state = 'running')";
    db.all(sql, &[], |row| Ok((row.take()?, row.take()?)))
}

pub(crate) fn list(db: &mut Db) -> Result<Vec<wire::Worker>> {
    let now = db.now()?;
    let sql = format!(
        "SELECT workers.id, host, cpu_model, version, slots, memory, wall_time_ends_at, job,
                (SELECT COUNT(*) FROM tasks WHERE worker = workers.id), connected_at, seen_at, capabilities
         FROM workers JOIN machines ON machines.id = machine WHERE {CONNECTED} ORDER BY workers.id"
    );
    db.all(&sql, &values![now], |row| {
        Ok(wire::Worker {
            id: row.take()?,
            machine: Some(wire::Machine {
                host: row.take()?,
                cpu_model: row.take()?,
                version: row.take()?,
            }),
            slots: row.take()?,
            memory_bytes: row.take()?,
            seconds_left: row.take::<Option<f64>>()?.map(|end| (end - now).max(0.0)),
            job: row.take()?,
            leased: row.take()?,
            connected_at: row.take()?,
            seen_at: row.take()?,
            capabilities: Some(read_capabilities(row)?),
        })
    })
}

pub(super) fn read_capabilities(row: &mut Fields) -> Result<wire::Capabilities> {
    let named = row
        .take::<Option<Vec<u8>>>()?
        .map(|bytes| wire::Capabilities::decode(&*bytes));
    Ok(capabilities::or_released(
        named.transpose().map_err(Error::damaged)?,
    ))
}

pub(super) fn machines(
    db: &mut Db,
    ids: BTreeSet<MachineId>,
) -> Result<HashMap<MachineId, wire::Machine>> {
    let rows = db.all(
        "SELECT id, host, cpu_model, version FROM machines WHERE id = ANY(?1)",
        &[Value::list(ids)],
        |row| {
            Ok((
                row.take()?,
                wire::Machine {
                    host: row.take()?,
                    cpu_model: row.take()?,
                    version: row.take()?,
                },
            ))
        },
    )?;
    Ok(rows.into_iter().collect())
}
