//! One result: what an algorithm made of an instance.

use anyhow::{Context, Result};
use mpscl_proto::v1;
use mpscl_solver::{Algorithm, Outcome, Placement, Status};

use super::parameters::{Parameters, parameters};

/// One result, with the fields that every output format shares.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// `None` from `solve`, which has no store.
    pub batch: Option<u64>,
    /// The instance's name.
    pub instance: String,
    /// The algorithm, with its options.
    pub algorithm: String,
    /// How the solve ended.
    pub status: Status,
    /// What the plan covers, if there is one.
    pub weight: Option<f64>,
    /// What no plan exceeds, if that is known.
    pub bound: Option<f64>,
    /// The wall time of the solve.
    pub seconds: f64,
    /// The plan.
    pub placements: Vec<Placement>,
    /// Why there is no plan, or no proof.
    pub message: Option<String>,
    /// The instance's size, and the grid keys and seed of a generated one.
    pub parameters: Parameters,
    /// Which of its cell's instances this is, if it was generated.
    pub repeat: Option<u32>,
    /// Whether the plan came from an outside program.
    pub imported: bool,
    /// Whether the result was copied from an earlier batch.
    pub reused: bool,
    /// Where and how it was solved, if that was asked for.
    pub provenance: Option<v1::Provenance>,
}

impl Record {
    /// The record of a solve that no store has seen.
    pub fn from_outcome(instance: &str, algorithm: &Algorithm, outcome: &Outcome) -> Self {
        Self {
            batch: None,
            instance: instance.to_owned(),
            algorithm: algorithm.to_string(),
            status: outcome.status,
            weight: outcome.weight,
            bound: outcome.bound,
            seconds: outcome.elapsed.as_secs_f64(),
            placements: outcome.placements.clone(),
            message: outcome.message.clone(),
            parameters: Parameters::default(),
            repeat: None,
            imported: false,
            reused: false,
            provenance: None,
        }
    }

    /// The record of a stored result.
    pub fn from_wire(result: v1::TaskResult) -> Result<Self> {
        let parameters = parameters(&result.series, result.points, result.sensors)?;
        let outcome = result
            .outcome
            .context("a result came without its outcome")?;
        Ok(Self {
            batch: Some(result.batch),
            instance: result.instance,
            algorithm: result.algorithm,
            status: outcome.status().try_into()?,
            weight: outcome.weight,
            bound: outcome.bound,
            seconds: outcome.seconds,
            placements: outcome.placements.into_iter().map(Into::into).collect(),
            message: outcome.message,
            parameters,
            repeat: (!result.series.is_empty()).then_some(result.repeat),
            imported: result.imported,
            reused: result.reused,
            provenance: result.provenance,
        })
    }
}

#[cfg(test)]
impl Record {
    pub(super) fn example() -> Self {
        Self {
            batch: Some(3),
            instance: "=1+2".to_owned(),
            algorithm: "greedy".to_owned(),
            status: Status::Feasible,
            weight: Some(6.0),
            bound: None,
            seconds: 0.25,
            placements: vec![Placement {
                sensor: 0,
                start: -0.1,
                end: 0.3,
            }],
            message: None,
            parameters: [("points", "3".to_owned()), ("v_min", "2.5".to_owned())].into(),
            repeat: None,
            imported: false,
            reused: false,
            provenance: None,
        }
    }
}
