//! A batch's algorithms: those submitted, then those imported.

use super::{
    ids::BatchId,
    input_details,
    sql::{Db, values},
};
use crate::{capabilities::Needs, error::Result};
use mpscl_proto::wire;

pub(super) fn of(db: &mut Db, batch: BatchId) -> Result<Vec<wire::BatchAlgorithm>> {
    let sql = "SELECT name, imported, bounds_cooperation, program_digest FROM algorithms WHERE batch = ?1 ORDER BY algorithm_index";
    db.all(sql, &values![batch], |row| {
        Ok(wire::BatchAlgorithm {
            name: row.take()?,
            imported: row.take()?,
            bounds_cooperation: row.take()?,
            program_digest: row.take()?,
        })
    })
}

pub(super) fn add(
    db: &mut Db,
    batch: BatchId,
    first_index: u64,
    new: &[wire::BatchAlgorithm],
) -> Result<()> {
    let rows = new.iter().zip(first_index..);
    let rows = rows.map(|(new, index)| {
        values![
            batch,
            index,
            &new.name,
            new.imported,
            new.bounds_cooperation,
            new.program_digest.as_ref()
        ]
    });
    db.insert(
        "algorithms (batch, algorithm_index, name, imported, bounds_cooperation, program_digest)",
        rows,
        "",
    )
}

pub(super) fn needs(db: &mut Db, batch: BatchId) -> Result<Needs> {
    let mut algorithms = of(db, batch)?;
    algorithms.retain(|algorithm| !algorithm.imported);
    Ok(Needs {
        features: features(db, batch)?,
        algorithms,
    })
}

/// All that the batch's problems have.
pub(super) fn features(db: &mut Db, batch: BatchId) -> Result<Vec<String>> {
    let column = db
        .column(
            "SELECT features FROM batches WHERE id = ?1",
            &values![batch],
        )?
        .pop();
    Ok(input_details::split(column.flatten()))
}
