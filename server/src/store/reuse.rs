//! Copies into a new batch the results that the store already has.

use super::{
    batch_row::VISIBLE,
    ids::{BatchId, MachineId},
    inputs::{Content, Fingerprint, Input, Member},
    results::{Columns, StoredResult},
    sql::{Db, Value, values},
    uploads::{self, Header},
    workers,
};
use crate::error::Result;
use mpscl_model::Status;
use mpscl_proto::wire;
use mpscl_solver::Algorithm;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Numbers of results, by the release that solved them.
pub(crate) type Releases = BTreeMap<String, u64>;

/// How many of these instances' tasks the store has answered.
pub(crate) fn count(db: &mut Db, header: &Header, members: &[Member]) -> Result<Releases> {
    let found = find(db, header, members)?;
    releases(db, &found)
}

pub(crate) fn copy(
    db: &mut Db,
    batch: BatchId,
    header: &Header,
    members: &[Member],
) -> Result<Releases> {
    let mut batch_row = uploads::lock(db, batch)?;
    let found = find(db, header, members)?;
    batch_row.append(db, &found)?;
    batch_row.save(db)?;
    releases(db, &found)
}

/// The first of an input's instances from `index` on that may have a result. The fingerprints of a series rise with
/// its repeats, so one look passes over any number that have none.
pub(crate) fn next_candidate(db: &mut Db, input: &Input, index: u64) -> Result<Option<u64>> {
    let Content::Series(series) = &input.content else {
        return Ok(Some(index));
    };
    let [first, last] = [index, input.indices.end - 1].map(|index| input.member(index).fingerprint);
    let sql = "SELECT fingerprint FROM results WHERE fingerprint BETWEEN ?1 AND ?2 ORDER BY fingerprint LIMIT 1";
    let found: Option<Fingerprint> = db.column(sql, &values![&first, &last])?.pop();
    Ok(found.map(|fingerprint| input.indices.start + series.offset_of(fingerprint)))
}

fn releases(db: &mut Db, results: &[StoredResult]) -> Result<Releases> {
    let mut counts: BTreeMap<Option<MachineId>, u64> = BTreeMap::new();
    for result in results {
        *counts.entry(result.provenance.machine).or_default() += 1;
    }
    let machines = workers::machines(db, counts.keys().flatten().copied().collect())?;
    let mut releases = Releases::new();
    for (machine, count) in counts {
        let version = machine
            .and_then(|id| machines.get(&id))
            .map(|machine| machine.version.clone());
        *releases.entry(version.unwrap_or_default()).or_default() += count;
    }
    Ok(releases)
}

/// The same for two algorithms if one's results answer the other's tasks. A program of unknown digest has none.
fn identity(name: &str, program_digest: Option<&str>) -> Option<(String, Option<String>)> {
    match program_digest {
        Some("") => None,
        Some(digest) => Some((name.to_owned(), Some(digest.to_owned()))),
        None => Some((name.parse::<Algorithm>().ok()?.canonical().to_owned(), None)),
    }
}

fn find(db: &mut Db, header: &Header, members: &[Member]) -> Result<Vec<StoredResult>> {
    let sql = format!(
        "SELECT {} FROM results WHERE fingerprint = ANY(?1) AND imported = 0 AND claimed_in IS NULL
         AND (SELECT COUNT(*) FROM batches WHERE id = batch AND {VISIBLE}) = 1",
        Columns::ALL.names()
    );
    let algorithms = header.algorithms.iter();
    let wanted: Vec<_> = algorithms
        .map(|it| identity(&it.name, it.program_digest.as_deref()))
        .collect();
    let first_like = |identity: &Option<_>| {
        wanted
            .iter()
            .position(|other| identity.is_some() && other == identity)
    };
    let fingerprints: BTreeSet<_> = members.iter().map(|member| &member.fingerprint).collect();
    let (mut spellings, mut best) = (HashMap::new(), HashMap::<_, StoredResult>::new());
    db.visit(&sql, &[Value::list(fingerprints)], &mut |row| {
        let stored = StoredResult::read(row, Columns::ALL)?;
        let spelling = (
            stored.algorithm.clone(),
            stored.provenance.program_digest.clone(),
        );
        let like = spellings
            .entry(spelling)
            .or_insert_with_key(|(name, digest)| first_like(&identity(name, digest.as_deref())));
        let key = (stored.member.fingerprint, *like);
        if like.is_some()
            && answers(&stored, header.limits)
            && best
                .get(&key)
                .is_none_or(|other| rank(&stored) > rank(other))
        {
            best.insert(key, stored);
        }
        Ok(())
    })?;
    let likes: Vec<_> = wanted.iter().map(first_like).collect();
    let tasks = members
        .iter()
        .flat_map(|member| (0..likes.len()).map(move |algorithm| (member, algorithm)));
    let copies = tasks.filter_map(|(member, algorithm)| {
        let stored = best.get(&(member.fingerprint, likes[algorithm]))?.clone();
        Some(StoredResult {
            member: member.clone(),
            algorithm_index: algorithm as u64,
            algorithm: header.algorithms[algorithm].name.clone(),
            reused: true,
            ..stored
        })
    });
    Ok(copies.collect())
}

/// Whether running the task again under `limits` could not be expected to do better.
fn answers(stored: &StoredResult, limits: wire::Limits) -> bool {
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
