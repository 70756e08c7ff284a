//! Finds, describes and steers batches.

use super::{
    algorithms,
    batch_row::{BatchRow, State, VISIBLE},
    cursor::Cursor,
    ids::BatchId,
    progress,
    sql::{Db, values},
};
use crate::error::{Error, Result};
use mpscl_proto::wire;
use prost::Message;

/// Finds a batch by its id, by its name (the newest of that name) or as `last`.
pub(crate) fn resolve(db: &mut Db, reference: &str) -> Result<BatchId> {
    let newest = format!("SELECT MAX(id) FROM batches WHERE {VISIBLE}");
    let found: Option<BatchId> = match reference.parse::<u64>() {
        Ok(id) => db.one(&format!("{newest} AND id = ?1"), &values![id])?,
        Err(_) if reference == "last" => db.one(&newest, &[])?,
        Err(_) => db.one(
            &format!("{newest} AND name = ?1 AND name <> ''"),
            &values![reference],
        )?,
    };
    if let Some(id) = found {
        return Ok(id);
    }
    let names: Vec<String> = db.column(
        &format!("SELECT name FROM batches WHERE {VISIBLE} ORDER BY id DESC LIMIT 1000"),
        &[],
    )?;
    Err(Error::NotFound(
        match mpscl_model::nearest(reference, names.iter().map(String::as_str)) {
            _ if names.is_empty() => {
                format!("there is no batch `{reference}`: the store has none yet")
            }
            Some(name) if !name.is_empty() && reference.parse::<u64>().is_err() => {
                format!("there is no batch `{reference}`; did you mean `{name}`?")
            }
            _ => format!("there is no batch `{reference}`"),
        },
    ))
}

/// Refuses a reader who would take a batch's problems for plainer ones than they are.
pub(crate) fn check_understood(db: &mut Db, id: BatchId, understood: &[String]) -> Result<()> {
    let mut unknown = algorithms::features(db, id)?;
    unknown.retain(|feature| !understood.contains(feature));
    if unknown.is_empty() {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "batch {} has `{}`, which this client does not know: upgrade it. A program of your own names what it knows in the metadata `{}`",
        id.0,
        unknown.join("`, `"),
        mpscl_proto::FEATURES_KEY
    )))
}

/// The next few batches after `after`, oldest first, without the text of their sweep files.
pub(crate) fn list(db: &mut Db, after: BatchId) -> Result<Vec<wire::Batch>> {
    let ids = db.column(
        &format!("SELECT id FROM batches WHERE id > ?1 AND {VISIBLE} ORDER BY id LIMIT 100"),
        &values![after],
    )?;
    ids.into_iter()
        .map(|id| describe_with(db, id, "''"))
        .collect()
}

pub(crate) fn describe(db: &mut Db, id: BatchId) -> Result<wire::Batch> {
    describe_with(db, id, "content")
}

pub(crate) fn describe_with(db: &mut Db, id: BatchId, sweep_text: &str) -> Result<wire::Batch> {
    let batch_row = BatchRow::read_visible(db, id)?;
    let sql = format!(
        "SELECT path, seed, {sweep_text} FROM sweep_files WHERE batch = ?1 ORDER BY file_index"
    );
    let sweeps = db.all(&sql, &values![id], |row| {
        Ok(wire::SweepFile {
            path: row.take()?,
            seed: row.take::<String>()?.parse().map_err(Error::damaged)?,
            text: row.take()?,
        })
    })?;
    let mut batch = wire::Batch {
        id: id.0,
        algorithms: algorithms::of(db, id)?,
        limits: Some(batch_row.limits),
        instances: batch_row.instances,
        cursor: Cursor::start(&batch_row).encode_to_vec(),
        features: algorithms::features(db, id)?,
        progress: Some(progress::of(db, &batch_row)?),
        ..Default::default()
    };
    let mut origin = wire::Origin {
        sweeps,
        ..Default::default()
    };
    db.visit(
        "SELECT name, command, client_version, created_at, changed_at, unproved_claims FROM batches WHERE id = ?1",
        &values![id],
        &mut |row| {
            (batch.name, origin.command, origin.version, batch.created_at) =
                (row.take()?, row.take()?, row.take()?, row.take()?);
            batch.ended_at = Some(row.take()?).filter(|_| batch_row.state != State::Running);
            batch.unproved_claims = row.take::<Option<u64>>()?.unwrap_or(0);
            Ok(())
        },
    )?;
    Ok(wire::Batch {
        origin: Some(origin),
        ..batch
    })
}

/// Stops a running batch, and takes back its leases at no cost.
pub(crate) fn cancel(db: &mut Db, id: BatchId) -> Result<()> {
    let Some(batch_row) = BatchRow::lock_running(db, id)? else {
        return Ok(());
    };
    db.execute(
        "UPDATE tasks SET worker = NULL WHERE batch = ?1 AND worker IS NOT NULL",
        &values![id],
    )?;
    tracing::info!(batch = id.0, "batch cancelled");
    BatchRow {
        state: State::Cancelled,
        leased: 0,
        ..batch_row
    }
    .save(db)
}

pub(crate) fn resume(db: &mut Db, id: BatchId) -> Result<()> {
    let batch_row = BatchRow::lock_visible(db, id)?;
    if batch_row.state != State::Cancelled {
        return Ok(());
    }
    tracing::info!(batch = id.0, "batch resumed");
    BatchRow {
        state: State::Running,
        ..batch_row
    }
    .save(db)
}

/// Cancels a batch, hides it for good and returns it as it was. [`purge`](super::purge) removes its rows.
pub(crate) fn hide(db: &mut Db, id: BatchId) -> Result<wire::Batch> {
    cancel(db, id)?;
    let batch = describe(db, id)?;
    db.execute(
        "UPDATE batches SET state = 'deleting', submission_key = NULL WHERE id = ?1",
        &values![id],
    )?;
    Ok(batch)
}

/// The tasks of running batches that wait, and those that are leased.
pub(crate) fn queue_depth(db: &mut Db) -> Result<(u64, u64)> {
    let mut rows = db.all("SELECT waiting, leased FROM queue_depth", &[], |row| {
        Ok((row.take()?, row.take()?))
    })?;
    Ok(rows.pop().unwrap_or_default())
}
