//! What all the results for an instance say together.
//!
//! It is worked out when it is read, so that storing costs nothing, and deleting a batch takes back what it claimed.

use super::{
    ids::BatchId,
    inputs::Fingerprint,
    sql::{Db, Value, values},
};
use crate::error::Result;
use mpscl_model::Status;
use mpscl_proto::wire;
use std::{
    collections::{BTreeSet, HashMap},
    sync::{Mutex, PoisonError},
};

/// An instance with fewer results than this is as quick to look up again.
const WORTH_CACHING: u32 = 16;

/// About 50 MB.
const MAX_CACHED: usize = 1 << 17;

/// Changes whenever a result is stored or removed: the number of batches, and the sums of their salts and cursors.
/// The last number says whose unproved claims count, or is 0.
type Revision = [u64; 4];

/// Without it, reading n batches of the same instances would pass n times over the results of all n.
#[derive(Default)]
pub(crate) struct Cache(Mutex<(Revision, HashMap<Fingerprint, wire::Knowledge>)>);

impl Cache {
    pub(super) fn look_up(
        &self,
        db: &mut Db,
        batch: BatchId,
        mut fingerprints: BTreeSet<&Fingerprint>,
    ) -> Result<HashMap<Fingerprint, wire::Knowledge>> {
        let mut known = HashMap::with_capacity(fingerprints.len());
        if fingerprints.is_empty() {
            return Ok(known);
        }
        let revision = revision(db, batch)?;
        self.at(revision, |cached| {
            known.extend(
                fingerprints
                    .iter()
                    .filter_map(|&key| Some((*key, *cached.get(key)?))),
            );
        });
        fingerprints.retain(|&key| !known.contains_key(key));
        let found = summarise(db, fingerprints, revision[3])?;
        self.at(revision, |cached| {
            let costly = found
                .iter()
                .filter(|(_, (_, results))| *results >= WORTH_CACHING);
            let room = MAX_CACHED - cached.len();
            cached.extend(
                costly
                    .map(|(key, (knowledge, _))| (*key, *knowledge))
                    .take(room),
            );
        });
        known.extend(
            found
                .into_iter()
                .map(|(key, (knowledge, _))| (key, knowledge)),
        );
        Ok(known)
    }

    fn at(
        &self,
        revision: Revision,
        work: impl FnOnce(&mut HashMap<Fingerprint, wire::Knowledge>),
    ) {
        let mut cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.0 != revision {
            *cache = (revision, HashMap::new());
        }
        work(&mut cache.1);
    }
}

fn revision(db: &mut Db, batch: BatchId) -> Result<Revision> {
    let sql = "SELECT COUNT(*), CAST(COALESCE(SUM(salt), 0) AS BIGINT), CAST(COALESCE(SUM(last_sequence), 0) AS BIGINT),
        COALESCE(MAX(CASE WHEN id = ?1 THEN restored_with END), 0) FROM batches";
    let mut rows = db.all(sql, &values![batch], |row| {
        Ok([row.take()?, row.take()?, row.take()?, row.take()?])
    })?;
    Ok(rows.pop().unwrap_or_default())
}

/// The knowledge of each instance, and the number of results behind it.
fn summarise(
    db: &mut Db,
    fingerprints: BTreeSet<&Fingerprint>,
    restored_with: u64,
) -> Result<HashMap<Fingerprint, (wire::Knowledge, u32)>> {
    let least = |values: &[Option<f64>]| values.iter().flatten().copied().reduce(f64::min);
    let greatest = |values: &[Option<f64>]| values.iter().flatten().copied().reduce(f64::max);
    let mut all: HashMap<_, (wire::Knowledge, u32)> = HashMap::with_capacity(fingerprints.len());
    let sql = "SELECT fingerprint, status, weight, bound, cooperative_bound, value, value_bound, claimed_in FROM results
        WHERE fingerprint = ANY(?1) ";
    db.visit(sql, &[Value::list(fingerprints)], &mut |row| {
        let (known, results) = all.entry(row.take()?).or_default();
        *results += 1;
        let (status, weight, bound, cooperative_bound): (Status, Option<f64>, _, _) =
            (row.take()?, row.take()?, row.take()?, row.take()?);
        let (value, value_bound): (Option<f64>, _) = (row.take()?, row.take()?);
        let claimed_in: Option<u64> = row.take()?;
        if status == Status::Failed || claimed_in.is_some_and(|first| first != restored_with) {
            return Ok(());
        }
        // The weight of a plan that minimises something says nothing of the greatest weight.
        let weight = weight.filter(|_| value.is_none());
        let [optimum, optimal_value] =
            [weight, value].map(|it| it.filter(|_| status == Status::Optimal));
        known.optimum = least(&[known.optimum, optimum]);
        known.best_weight = greatest(&[known.best_weight, weight]);
        known.best_bound = least(&[known.best_bound, bound, optimum]);
        known.cooperative_bound = least(&[known.cooperative_bound, cooperative_bound]);
        known.optimal_value = greatest(&[known.optimal_value, optimal_value]);
        known.best_value = least(&[known.best_value, value]);
        known.best_value_bound = greatest(&[known.best_value_bound, value_bound, optimal_value]);
        known.infeasible |= status == Status::Infeasible;
        Ok(())
    })?;
    Ok(all)
}
