//! Archived batches on their way in. Like a submission they are written while hidden, and then all shown at once.
//!
//! A result whose optimum or bound came without a proof is *claimed*. It counts only among the batches that it was
//! restored with, which the first one's id stands for.

use super::{
    algorithms,
    batch_row::State,
    ids::BatchId,
    inputs::Member,
    results::{Provenance, StoredResult},
    sql::{Db, values},
    uploads::{self, Header, Part},
    workers,
};
use crate::error::Result;
use mpscl_proto::wire;

/// A result, validated.
pub(crate) struct Restored {
    pub member: Member,
    pub algorithm_index: u64,
    pub is_claimed: bool,
    pub result: wire::TaskResult,
}

/// What a batch is shown with.
#[derive(Clone)]
pub(crate) struct Hidden {
    pub id: BatchId,
    pub features: Vec<String>,
    pub created_at: f64,
    pub ended_at: Option<f64>,
}

pub(crate) fn begin(
    db: &mut Db,
    header: &Header,
    imported: &[wire::BatchAlgorithm],
    salt: u32,
    first: Option<BatchId>,
) -> Result<BatchId> {
    let batch = uploads::begin(db, header, salt)?;
    algorithms::add(db, batch, header.algorithms.len() as u64, imported)?;
    let sql = "UPDATE batches SET restored_with = ?2 WHERE id = ?1";
    db.execute(sql, &values![batch, first.unwrap_or(batch)])?;
    Ok(batch)
}

/// Results keep their sequence numbers, and so their order.
pub(crate) fn append(
    db: &mut Db,
    [first, batch]: [BatchId; 2],
    part: &Part,
    results: Vec<Restored>,
) -> Result<()> {
    uploads::append(db, batch, part)?;
    let mut batch_row = uploads::lock(db, batch)?;
    let algorithms = algorithms::of(db, batch)?;
    let (mut machines, mut sequences, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    for restored in results {
        let (result, index) = (restored.result, restored.algorithm_index);
        let told = result.provenance.unwrap_or_default();
        let mut provenance = Provenance {
            machine: None,
            usage: told.usage.unwrap_or_default(),
            attempt: told.attempt,
            finished_at: told.finished_at,
            program_digest: told.program_digest,
            claimed_in: restored.is_claimed.then_some(first),
        };
        if let Some(machine) = told.machine {
            let id = match machines.iter().find(|(known, _)| *known == machine) {
                Some(&(_, id)) => id,
                None => {
                    let id = workers::machine_id(db, &machine)?;
                    machines.push((machine, id));
                    id
                }
            };
            provenance.machine = Some(id);
        }
        let (algorithm, outcome) = (&algorithms[index as usize], result.outcome);
        let outcome = outcome.unwrap_or_default();
        let mut row = StoredResult::new(restored.member, (index, algorithm), outcome, provenance);
        row.reused = result.reused;
        sequences.push(result.sequence);
        rows.push(row);
    }
    batch_row.append_at(db, &sequences, &rows)?;
    batch_row.save(db)?;
    // The earlier batches must not be taken for uploads that were given up.
    let sql = "UPDATE batches SET changed_at = ?2 WHERE state = 'uploading' AND restored_with = ?1";
    let now = db.now()?;
    db.execute(sql, &values![first, now]).map(drop)
}

/// This alone locks several batches. Nobody else can be waiting for hidden ones, so there is no deadlock.
pub(crate) fn publish(db: &mut Db, batches: &[Hidden], claims: u64) -> Result<()> {
    for batch in batches {
        let mut batch_row = uploads::lock(db, batch.id)?;
        // Workers start on no task of an archive until someone resumes its batch.
        batch_row.state = match batch_row.done == batch_row.tasks() {
            true => State::Finished,
            false => State::Cancelled,
        };
        batch_row.save(db)?;
        db.execute(
            "UPDATE batches SET features = ?2, created_at = ?3, changed_at = ?4, unproved_claims = ?5 WHERE id = ?1",
            &values![
                batch.id,
                super::input_details::join(&batch.features),
                batch.created_at,
                batch.ended_at.unwrap_or(batch.created_at),
                claims
            ],
        )?;
    }
    Ok(())
}
