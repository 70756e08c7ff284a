//! A row of the table `results`.

use super::{
    ids::{BatchId, MachineId},
    inputs::{Fingerprint, Member},
    sql::{Db, Fields, values},
};
use crate::error::{Error, Result};
use mpscl_proto::v1;
use mpscl_solver::Status;

/// What every reader wants, in the order of [`StoredResult::read`].
const BRIEF: &str = "instance_index, algorithm_index, fingerprint, instance, algorithm, imported, reused, status, weight, bound,
    cooperative_bound, seconds, message";
const PROVENANCE: &str =
    "machine, time_limit, memory_limit, cpu_seconds, peak_memory, attempt, finished_at";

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
        let optional = [
            (self.provenance, PROVENANCE),
            (self.placements, "placements"),
        ];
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
    /// As JSON; empty if the column was not read.
    pub placements: String,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Provenance {
    pub machine: Option<MachineId>,
    pub usage: v1::Usage,
    pub attempt: u32,
    pub finished_at: f64,
}

impl StoredResult {
    /// An outcome that makes no sense is stored as `failed`, so that its task does not go round for ever.
    pub fn new(
        member: Member,
        algorithm: (u64, &v1::BatchAlgorithm),
        outcome: v1::Outcome,
        provenance: Provenance,
    ) -> Self {
        let numbers = outcome
            .placements
            .iter()
            .flat_map(|placement| [placement.start, placement.end]);
        let is_finite = numbers
            .chain(outcome.weight)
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
        let placements: Vec<_> = outcome
            .placements
            .iter()
            .map(|placed| (placed.sensor, placed.start, placed.end))
            .collect();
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
            placements: serde_json::to_string(&placements).expect("numbers always serialise"),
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
            provenance: if columns.provenance {
                Provenance::read(row)?
            } else {
                Provenance::default()
            },
            placements: if columns.placements {
                row.take()?
            } else {
                String::new()
            },
        })
    }

    pub fn plan(&self) -> Result<Vec<v1::Placement>> {
        if self.placements.is_empty() {
            return Ok(Vec::new());
        }
        let placements: Vec<(u32, f64, f64)> =
            serde_json::from_str(&self.placements).map_err(Error::damaged)?;
        Ok(placements
            .into_iter()
            .map(|(sensor, start, end)| v1::Placement { sensor, start, end })
            .collect())
    }
}

impl Provenance {
    fn read(row: &mut Fields) -> Result<Self> {
        let machine = row.take()?;
        let limits =
            Option::zip(row.take()?, row.take()?).map(|(seconds, memory_bytes)| v1::Limits {
                seconds,
                memory_bytes,
            });
        let usage = v1::Usage {
            limits,
            cpu_seconds: row.take()?,
            peak_memory_bytes: row.take()?,
        };
        Ok(Self {
            machine,
            usage,
            attempt: row.take()?,
            finished_at: row.take()?,
        })
    }
}

pub(super) fn failure(message: String) -> v1::Outcome {
    v1::Outcome {
        status: v1::Status::Failed.into(),
        message: Some(message),
        ..Default::default()
    }
}

pub(super) fn insert(
    db: &mut Db,
    batch: BatchId,
    first_sequence: u64,
    results: &[StoredResult],
) -> Result<()> {
    let rows = results
        .iter()
        .zip(first_sequence..)
        .map(|(result, sequence)| {
            let Provenance {
                machine,
                usage,
                attempt,
                finished_at,
            } = result.provenance;
            values![
                batch,
                sequence,
                result.member.index,
                result.algorithm_index,
                &result.member.fingerprint,
                &result.member.name,
                &result.algorithm,
                result.imported,
                result.reused,
                result.status.to_string(),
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
                &result.placements,
            ]
        })
        .collect::<Vec<_>>();
    db.insert(
        &format!("results (batch, sequence, {})", Columns::ALL.names()),
        rows,
        "",
    )
}
