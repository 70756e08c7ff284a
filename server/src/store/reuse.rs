//! Copies into a new batch the results that the store already has.

use super::{
    batch_row::VISIBLE,
    ids::BatchId,
    inputs::Member,
    results::{Columns, StoredResult},
    sql::{Db, Value},
    uploads::{self, Header},
};
use crate::error::Result;
use mpscl_proto::v1;
use mpscl_solver::Status;
use std::collections::{BTreeSet, HashMap};

/// How many of these instances' tasks the store has answered.
pub(crate) fn count(db: &mut Db, header: &Header, members: &[Member]) -> Result<u64> {
    Ok(find(db, header, members)?.len() as u64)
}

pub(crate) fn copy(db: &mut Db, batch: BatchId, header: &Header, members: &[Member]) -> Result<()> {
    let mut batch_row = uploads::lock(db, batch)?;
    let found = find(db, header, members)?;
    batch_row.append(db, &found)?;
    batch_row.save(db)
}

fn find(db: &mut Db, header: &Header, members: &[Member]) -> Result<Vec<StoredResult>> {
    let sql = format!(
        "SELECT {} FROM results WHERE fingerprint = ANY(?1) AND imported = 0
         AND EXISTS (SELECT 1 FROM batches WHERE id = batch AND {VISIBLE})",
        Columns::ALL.names()
    );
    let fingerprints: BTreeSet<_> = members.iter().map(|member| &member.fingerprint).collect();
    let mut best: HashMap<_, StoredResult> = HashMap::new();
    db.visit(&sql, &[Value::list(fingerprints)], &mut |row| {
        let stored = StoredResult::read(row, Columns::ALL)?;
        let Some(algorithm) = header
            .algorithms
            .iter()
            .position(|algorithm| algorithm.name == stored.algorithm)
        else {
            return Ok(());
        };
        let key = (stored.member.fingerprint, algorithm as u64);
        if answers(&stored, header.limits)
            && best
                .get(&key)
                .is_none_or(|other| rank(&stored) > rank(other))
        {
            best.insert(key, stored);
        }
        Ok(())
    })?;
    let tasks = members.iter().flat_map(|member| {
        (0..header.algorithms.len() as u64).map(move |algorithm| (member, algorithm))
    });
    let copies = tasks.filter_map(|(member, algorithm_index)| {
        let stored = best.get(&(member.fingerprint, algorithm_index))?.clone();
        Some(StoredResult {
            member: member.clone(),
            algorithm_index,
            reused: true,
            ..stored
        })
    });
    Ok(copies.collect())
}

/// Whether running the task again under `limits` could not be expected to do better.
fn answers(stored: &StoredResult, limits: v1::Limits) -> bool {
    let earlier = stored.provenance.usage.limits.unwrap_or_default();
    match stored.status {
        Status::Failed => false,
        Status::TimeLimit => earlier.seconds >= limits.seconds,
        Status::MemoryLimit => earlier.memory_bytes >= limits.memory_bytes,
        _ => true,
    }
}

/// A solve that ran to its end beats one that a limit stopped; after that, the newer wins.
fn rank(stored: &StoredResult) -> (bool, f64) {
    (
        !matches!(stored.status, Status::TimeLimit | Status::MemoryLimit),
        stored.provenance.finished_at,
    )
}
