//! A batch's algorithms: those submitted, then those imported.

use super::{
    ids::BatchId,
    sql::{Db, values},
};
use crate::error::Result;
use mpscl_proto::v1;

pub(super) fn of(db: &mut Db, batch: BatchId) -> Result<Vec<v1::BatchAlgorithm>> {
    let sql = "SELECT name, imported, bounds_cooperation FROM algorithms WHERE batch = ?1 ORDER BY algorithm_index";
    db.all(sql, &values![batch], |row| {
        Ok(v1::BatchAlgorithm {
            name: row.take()?,
            imported: row.take()?,
            bounds_cooperation: row.take()?,
        })
    })
}

pub(super) fn add(
    db: &mut Db,
    batch: BatchId,
    first_index: u64,
    new: &[v1::BatchAlgorithm],
) -> Result<()> {
    let rows = new.iter().zip(first_index..);
    let rows = rows.map(|(new, index)| {
        values![
            batch,
            index,
            &new.name,
            new.imported,
            new.bounds_cooperation
        ]
    });
    db.insert(
        "algorithms (batch, algorithm_index, name, imported, bounds_cooperation)",
        rows,
        "",
    )
}
