//! Adds outside plans to a batch, as results of one more algorithm.

use super::{
    algorithms,
    batch_row::BatchRow,
    ids::BatchId,
    inputs::Member,
    results::{Provenance, StoredResult},
    sql::{Db, values},
};
use crate::error::{Result, refuse};
use mpscl_proto::{limits::MAX_ALGORITHMS, wire};
use std::collections::HashSet;

/// Stores scored plans for distinct instances. Returns the indices of the instances that keep an earlier plan instead.
pub(crate) fn add(
    db: &mut Db,
    batch: BatchId,
    header: &wire::ImportHeader,
    plans: Vec<(Member, wire::Outcome)>,
) -> Result<HashSet<u64>> {
    let mut batch_row = BatchRow::lock_visible(db, batch)?;
    let algorithm = wire::BatchAlgorithm {
        name: header.algorithm.clone(),
        imported: true,
        ..Default::default()
    };
    let algorithm_index = index_of(db, batch, &algorithm)?;
    let earlier = format!(
        "FROM results WHERE {}",
        db.dialect().among(
            "results",
            "batch = ?1 AND algorithm_index = ?2",
            "instance_index",
            3
        )
    );
    let parameters = values![
        batch,
        algorithm_index,
        db.dialect()
            .keys(plans.iter().map(|(member, _)| member.index))
    ];
    let mut kept = HashSet::new();
    if header.replace {
        batch_row.imported -= db.execute(&format!("DELETE {earlier}"), &parameters)?;
    } else {
        kept.extend(db.column::<u64>(&format!("SELECT instance_index {earlier}"), &parameters)?);
    }
    let provenance = Provenance {
        attempt: 1,
        finished_at: db.now()?,
        ..Provenance::default()
    };
    let new = plans
        .into_iter()
        .filter(|(member, _)| !kept.contains(&member.index));
    let new: Vec<_> = new
        .map(|(member, outcome)| {
            StoredResult::new(
                member,
                (algorithm_index, &algorithm),
                outcome,
                provenance.clone(),
            )
        })
        .collect();
    batch_row.append(db, &new)?;
    batch_row.save(db)?;
    Ok(kept)
}

/// The algorithm's place in the batch, which it is given if it has none.
fn index_of(db: &mut Db, batch: BatchId, algorithm: &wire::BatchAlgorithm) -> Result<u64> {
    let algorithms = algorithms::of(db, batch)?;
    match algorithms
        .iter()
        .position(|other| other.name == algorithm.name)
    {
        Some(index) if algorithms[index].imported => Ok(index as u64),
        Some(_) => refuse!(
            "`{}` is one of the batch's own algorithms: import under another name",
            algorithm.name
        ),
        None if algorithms.len() >= MAX_ALGORITHMS => {
            refuse!("the batch already has {MAX_ALGORITHMS} algorithms, which is the limit")
        }
        None => {
            algorithms::add(
                db,
                batch,
                algorithms.len() as u64,
                std::slice::from_ref(algorithm),
            )?;
            Ok(algorithms.len() as u64)
        }
    }
}
