//! One result: what an algorithm made of an instance.

use std::io;

use anyhow::{Context, Result};
use mpscl_proto::v1;
use mpscl_solver::{Algorithm, Outcome, Placement, Status};
use serde::{Serialize, Serializer};

use super::columns::{self, Value};
use super::parameters::{Parameters, parameters};

/// One result, with the fields that every output format shares.
#[derive(Clone, Debug)]
pub struct Record {
    /// `None` from `solve`, which has no store.
    pub batch: Option<u64>,
    pub instance: String,
    pub algorithm: String,
    pub status: Status,
    pub weight: Option<f64>,
    pub bound: Option<f64>,
    pub seconds: f64,
    pub placements: Vec<Placement>,
    pub message: Option<String>,
    pub parameters: Parameters,
    /// Which of its cell's instances this is, if it was generated.
    pub repeat: Option<u32>,
    /// Whether the plan came from an outside program.
    pub imported: bool,
    /// Whether the result was copied from an earlier batch.
    pub reused: bool,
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

    /// Writes one JSON object and a newline, without flushing.
    pub fn write_json_line(&self, out: &mut impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, self)?;
        out.write_all(b"\n")
    }
}

/// The core fields are always there, null if need be; the others only where they have a value.
impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = columns::ALL.iter().filter_map(|column| {
            let value = column.value(self);
            (column.core || !matches!(value, Value::Null)).then_some((column.name, value))
        });
        serializer.collect_map(fields)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_json_line_has_every_core_field_and_typed_parameters() {
        let mut line = Vec::new();
        Record::example().write_json_line(&mut line).unwrap();
        assert_eq!(
            String::from_utf8(line).unwrap(),
            concat!(
                r#"{"batch":3,"instance":"=1+2","algorithm":"greedy","status":"feasible","weight":6.0,"#,
                r#""bound":null,"seconds":0.25,"placements":[{"sensor":0,"start":-0.1,"end":0.3}],"#,
                r#""message":null,"points":3,"v_min":2.5,"imported":false,"reused":false}"#,
                "\n"
            )
        );
    }
}
