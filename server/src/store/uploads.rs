//! A submission on its way in. It is written in short transactions while hidden, then shown in one.

use super::{
    algorithms,
    batch_row::{BatchRow, State},
    ids::BatchId,
    input_details,
    inputs::{Content, Fingerprint, Input},
    sql::{Db, values},
};
use crate::error::{Error, Result};
use mpscl_proto::wire;

/// A submission's header, validated.
pub(crate) struct Header {
    pub key: Option<String>,
    pub name: String,
    pub algorithms: Vec<wire::BatchAlgorithm>,
    pub limits: wire::Limits,
    pub origin: wire::Origin,
}

/// Some of a submission's inputs, validated.
#[derive(Default)]
pub(crate) struct Part {
    /// Each with its sensors' names.
    pub inputs: Vec<(Input, Vec<String>)>,
    /// The encoded instances that the named inputs refer to.
    pub instances: Vec<(Fingerprint, Vec<u8>)>,
}

/// The batch that a submission with this key has made.
pub(crate) fn find(db: &mut Db, key: Option<&str>) -> Result<Option<BatchId>> {
    Ok(db
        .column(
            "SELECT id FROM batches WHERE submission_key = ?1",
            &values![key],
        )?
        .pop())
}

pub(crate) fn begin(db: &mut Db, header: &Header, salt: u32) -> Result<BatchId> {
    let Header {
        name,
        algorithms,
        limits,
        origin,
        ..
    } = header;
    let now = db.now()?;
    let batch = db.one(
        "INSERT INTO batches (name, state, salt, command, client_version, time_limit, memory_limit, created_at, changed_at, algorithms)
         VALUES (?1, 'uploading', ?2, ?3, ?4, ?5, ?6, ?7, ?7, ?8) RETURNING id",
        &values![name, salt, &origin.command, &origin.version, limits.seconds, limits.memory_bytes, now, algorithms.len() as u64],
    )?;
    algorithms::add(db, batch, 0, algorithms)?;
    let files = origin.sweeps.iter().zip(0u64..);
    let files = files
        .map(|(file, index)| values![batch, index, &file.path, file.seed.to_string(), &file.text]);
    db.insert(
        "sweep_files (batch, file_index, path, seed, content)",
        files,
        "",
    )?;
    Ok(batch)
}

pub(super) fn lock(db: &mut Db, batch: BatchId) -> Result<BatchRow> {
    let batch_row =
        BatchRow::lock(db, batch)?.filter(|batch_row| batch_row.state == State::Uploading);
    batch_row.ok_or_else(|| {
        Error::Unavailable("the submission was silent for so long that it was given up".into())
    })
}

pub(crate) fn append(db: &mut Db, batch: BatchId, part: &Part) -> Result<()> {
    let mut batch_row = lock(db, batch)?;
    let instances = part
        .instances
        .iter()
        .map(|(fingerprint, data)| values![fingerprint, data.as_slice()]);
    db.insert(
        "instances (fingerprint, data)",
        instances,
        "ON CONFLICT DO NOTHING",
    )?;
    let rows = part.inputs.iter().map(|(input, sensor_names)| {
        let (recipe, name, fingerprint) = match &input.content {
            Content::Series(series) => (Some(&series.text), None, None),
            Content::Named { name, fingerprint } => (None, Some(name), Some(fingerprint)),
        };
        let names = (!sensor_names.is_empty())
            .then(|| serde_json::Value::from(sensor_names.clone()).to_string());
        let count = input.indices.end - input.indices.start;
        batch_row.instances += count;
        let [
            features,
            minimised,
            cover,
            sensor_limit,
            tags,
            problem_bytes,
        ] = input.details.values();
        values![
            batch,
            input.indices.start,
            count,
            input.points,
            input.sensors,
            recipe,
            name,
            fingerprint,
            names,
            features,
            minimised,
            cover,
            sensor_limit,
            tags,
            problem_bytes
        ]
    });
    let columns = "batch, first_index, instances, points, sensors, first_recipe, name, fingerprint, sensor_names";
    db.insert(
        &format!("inputs ({columns}, {})", input_details::COLUMNS),
        rows,
        "",
    )?;
    batch_row.save(db)
}

/// Shows the batch and returns it, unless another with the same key came first: then it returns that one.
pub(crate) fn publish(
    db: &mut Db,
    batch: BatchId,
    key: Option<&str>,
    features: &[String],
) -> Result<BatchId> {
    let mut batch_row = lock(db, batch)?;
    if let Some(earlier) = find(db, key)? {
        return Ok(earlier);
    }
    db.execute(
        "UPDATE batches SET submission_key = ?2, features = ?3 WHERE id = ?1",
        &values![batch, key, input_details::join(features)],
    )?;
    batch_row.state = State::Running;
    batch_row.save(db)?;
    Ok(batch)
}

/// Marks an upload for deletion. A batch that has been shown after all, by a commit whose answer was lost, stays.
pub(crate) fn abandon(db: &mut Db, batch: BatchId) -> Result<()> {
    db.execute(
        "UPDATE batches SET state = 'deleting' WHERE id = ?1 AND state = 'uploading'",
        &values![batch],
    )
    .map(drop)
}
