//! A row of the table `results`.

use super::{
    ids::{BatchId, MachineId},
    inputs::{Fingerprint, Member},
    plans::StoredPlan,
    sql::{Db, Fields, values},
};
use crate::error::Result;
use mpscl_model::Status;
use mpscl_proto::wire;

/// What every reader wants, in the order of [`StoredResult::read`].
const BRIEF: &str = "instance_index, algorithm_index, fingerprint, instance, algorithm, imported, reused, status, weight, bound,
    cooperative_bound, seconds, message, value, value_bound";
const PROVENANCE: &str = "machine, time_limit, memory_limit, cpu_seconds, peak_memory, attempt, finished_at, program_digest";
const PLAN: &str = "placements, joint_plan";

/// Which of the optional columns a query has.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub provenance: bool,
    pub placements: bool,
}

impl Columns {
    pub const ALL: Self = Self {
        provenance: true,
        placements: true,
    };

    pub fn names(self) -> String {
        let optional = [(self.provenance, PROVENANCE), (self.placements, PLAN)];
        optional
            .iter()
            .filter(|(wanted, _)| *wanted)
            .fold(BRIEF.to_owned(), |names, (_, more)| names + ", " + more)
    }
}

#[derive(Clone)]
pub(super) struct StoredResult {
    pub member: Member,
    pub algorithm_index: u64,
    pub algorithm: String,
    pub imported: bool,
    pub reused: bool,
    pub status: Status,
    pub weight: Option<f64>,
    pub bound: Option<f64>,
    pub cooperative_bound: Option<f64>,
    pub seconds: f64,
    pub message: Option<String>,
    pub provenance: Provenance,
    pub value: Option<f64>,
    pub value_bound: Option<f64>,
    pub plan: StoredPlan,
}

#[derive(Clone, Default)]
pub(super) struct Provenance {
    pub machine: Option<MachineId>,
    pub usage: wire::Usage,
    pub attempt: u32,
    pub finished_at: f64,
    pub program_digest: Option<String>,
    /// As in the schema. It is written, and no reader of rows needs it.
    pub claimed_in: Option<BatchId>,
}

impl StoredResult {
    /// An outcome that makes no sense is stored as `failed`, so that its task does not go round for ever.
    pub fn new(
        member: Member,
        algorithm: (u64, &wire::BatchAlgorithm),
        outcome: wire::Outcome,
        provenance: Provenance,
    ) -> Self {
        let numbers = outcome
            .placements
            .iter()
            .flat_map(|placement| [placement.start, placement.end]);
        let is_finite = numbers
            .chain(outcome.weight)
            .chain(outcome.value)
            .chain([outcome.seconds])
            .all(f64::is_finite);
        let (status, outcome) = match Status::try_from(outcome.status()) {
            Ok(status) if is_finite && outcome.seconds >= 0.0 => (status, outcome),
            _ => (
                Status::Failed,
                failure("the worker's answer had no status, or a number that is not finite".into()),
            ),
        };
        let (algorithm_index, algorithm) = algorithm;
        let bound = outcome.bound.filter(|bound| bound.is_finite());
        let plan = StoredPlan::of(&outcome);
        Self {
            member,
            algorithm_index,
            algorithm: algorithm.name.clone(),
            imported: algorithm.imported,
            reused: false,
            status,
            weight: outcome.weight,
            bound: bound.filter(|_| !algorithm.bounds_cooperation),
            cooperative_bound: bound.filter(|_| algorithm.bounds_cooperation),
            seconds: outcome.seconds,
            message: outcome.message,
            provenance,
            value: outcome.value,
            value_bound: outcome.value_bound.filter(|bound| bound.is_finite()),
            plan,
        }
    }

    pub fn read(row: &mut Fields, columns: Columns) -> Result<Self> {
        let (index, algorithm_index, fingerprint): (_, _, Fingerprint) =
            (row.take()?, row.take()?, row.take()?);
        Ok(Self {
            member: Member {
                index,
                fingerprint,
                name: row.take()?,
            },
            algorithm_index,
            algorithm: row.take()?,
            imported: row.take()?,
            reused: row.take()?,
            status: row.take()?,
            weight: row.take()?,
            bound: row.take()?,
            cooperative_bound: row.take()?,
            seconds: row.take()?,
            message: row.take()?,
            value: row.take()?,
            value_bound: row.take()?,
            provenance: if columns.provenance {
                Provenance::read(row)?
            } else {
                Provenance::default()
            },
            plan: if columns.placements {
                StoredPlan {
                    placements: row.take()?,
                    joint: row.take()?,
                }
            } else {
                StoredPlan::default()
            },
        })
    }
}

impl Provenance {
    fn read(row: &mut Fields) -> Result<Self> {
        let machine = row.take()?;
        let limits =
            Option::zip(row.take()?, row.take()?).map(|(seconds, memory_bytes)| wire::Limits {
                seconds,
                memory_bytes,
            });
        let usage = wire::Usage {
            limits,
            cpu_seconds: row.take()?,
            peak_memory_bytes: row.take()?,
        };
        Ok(Self {
            machine,
            usage,
            attempt: row.take()?,
            finished_at: row.take()?,
            program_digest: row.take()?,
            claimed_in: None,
        })
    }
}

pub(super) fn failure(message: String) -> wire::Outcome {
    wire::Outcome {
        status: wire::Status::Failed.into(),
        message: Some(message),
        ..Default::default()
    }
}

pub(super) fn insert(
    db: &mut Db,
    batch: BatchId,
    sequences: &[u64],
    results: &[StoredResult],
) -> Result<()> {
    let first_columns = "batch, sequence, instance_index, algorithm_index, fingerprint, instance, algorithm, imported, reused,
        status, weight, bound, cooperative_bound, seconds, message, machine, time_limit, memory_limit, cpu_seconds, peak_memory,
        attempt, finished_at, placements";
    // Most results leave the later columns empty, and are quicker stored without them.
    let is_wide = results.iter().any(|result| {
        result.value.or(result.value_bound).is_some()
            || result.plan.joint.is_some()
            || result.provenance.program_digest.is_some()
            || result.provenance.claimed_in.is_some()
    });
    let mut all = Vec::new();
    for (result, &sequence) in results.iter().zip(sequences) {
        let Provenance {
            machine,
            usage,
            attempt,
            finished_at,
            ref program_digest,
            claimed_in,
        } = result.provenance;
        all.extend(values![
            batch,
            sequence,
            result.member.index,
            result.algorithm_index,
            &result.member.fingerprint,
            &result.member.name,
            &result.algorithm,
            result.imported,
            result.reused,
            result.status.as_str(),
            result.weight,
            result.bound,
            result.cooperative_bound,
            result.seconds,
            result.message.as_ref().map(|message| db.storable(message)),
            machine.map(|machine| machine.0),
            usage.limits.map(|limits| limits.seconds),
            usage.limits.map(|limits| limits.memory_bytes),
            usage.cpu_seconds,
            usage.peak_memory_bytes,
            attempt,
            finished_at,
            &result.plan.placements,
        ]);
        if is_wide {
            let digest = program_digest.as_ref().map(|digest| db.storable(digest));
            all.extend(values![
                result.value,
                result.value_bound,
                result.plan.joint.as_ref(),
                digest,
                claimed_in.map(|batch| batch.0)
            ]);
        }
    }
    let Some(width) = all.len().checked_div(results.len()) else {
        return Ok(());
    };
    let later_columns = if is_wide {
        ", value, value_bound, joint_plan, program_digest, claimed_in"
    } else {
        ""
    };
    db.insert_values(
        &format!("results ({first_columns}{later_columns})"),
        width,
        &all,
        "",
    )
}
