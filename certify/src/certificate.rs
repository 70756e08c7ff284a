//! The file format: one JSON object.

use mpscl_model::{Placement, Plan, Question, printable};
use serde::{Deserialize, Serialize};

const FORMAT: &str = "mpscl certificate 1";

/// A plan, a bound and the proof of that bound, for one problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    question: Asked,
    plan: Option<Stretches>,
    /// A unit of weight is ten to the power of minus this.
    pub(crate) decimals: i32,
    /// No plan covers more units, or does with less of what is minimised. `None`: there is no plan.
    pub(crate) bound: Option<f64>,
    /// Absent where the bound needs no proof.
    #[doc(hidden)]
    pub refutation: Option<Refutation>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Asked {
    minimise: Option<String>,
    cover: Option<f64>,
    sensor_limit: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stretches {
    /// Sensor, line, start and end.
    placements: Vec<(usize, Option<String>, f64, f64)>,
    convoy: Vec<usize>,
}

/// Shows that no plan is better than the bound.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// What a point that is left out loses.
    pub count: Count,
    /// The ticks in a unit. Duals are in ticks.
    pub ticks: u64,
    /// The point before which a ring is cut.
    pub cut: usize,
    /// One; or on a ring, one for the cut and one for each start whose window can cross it, going back.
    pub lines: Vec<LineProof>,
}

/// What a refutation counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Count {
    /// The units of weight.
    Weight,
    /// The points that have weight or are required, when all of them must be covered.
    Points,
    /// The required points.
    Required,
}

/// Shows that every path along one line loses more than the cutoff.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LineProof {
    /// The vectors that all labels share.
    pub duals: Vec<Vec<u64>>,
    /// The empty label first, and each other after its parent.
    pub labels: Vec<Label>,
}

/// Its parent's place in the list, its last window's start and class, and its own duals for what it has left, if any.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label(pub usize, pub usize, pub usize, pub Vec<u64>);

/// Why a certificate is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", printable(.0))]
pub struct Refusal(pub(crate) String);

pub(crate) fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}

impl Certificate {
    /// The most that [`from_json`](Self::from_json) reads.
    pub const MOST_BYTES: usize = 1 << 30;

    #[doc(hidden)]
    pub fn new(question: Question, plan: Option<&Plan>, decimals: i32, bound: Option<f64>) -> Self {
        let listed = |placement: &Placement| {
            (
                placement.sensor,
                placement.line.clone(),
                placement.start,
                placement.end,
            )
        };
        Self {
            format: FORMAT.to_owned(),
            question: Asked {
                minimise: question.minimised().map(|what| what.to_string()),
                cover: question.cover(),
                sensor_limit: question.sensor_limit(),
            },
            plan: plan.map(|plan| Stretches {
                placements: plan.placements.iter().map(listed).collect(),
                convoy: plan.convoy.clone(),
            }),
            decimals,
            bound,
            refutation: None,
        }
    }

    /// Reads a certificate. It proves nothing until [`verify`](crate::verify) accepts it.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Refusal> {
        if bytes.len() > Self::MOST_BYTES {
            return refuse("it is larger than the 1 GiB that a certificate may have");
        }
        #[derive(Deserialize)]
        struct Header {
            format: String,
        }
        let read = serde_json::from_slice::<Self>(bytes);
        let format = match &read {
            Ok(certificate) => Some(certificate.format.clone()),
            Err(_) => serde_json::from_slice::<Header>(bytes)
                .ok()
                .map(|header| header.format),
        };
        match format.filter(|format| format != FORMAT) {
            Some(other) => refuse(format!(
                "its format is `{other:.60}`, and this release reads `{FORMAT}`"
            )),
            None => read.map_err(|error| {
                Refusal(format!(
                    "it is cut short, damaged or no certificate: {:.200}",
                    error.to_string()
                ))
            }),
        }
    }

    /// The certificate as one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is text")
    }

    /// The question that it answers.
    pub fn question(&self) -> Result<Question, Refusal> {
        let Asked {
            minimise,
            cover,
            sensor_limit,
        } = &self.question;
        match (minimise, *cover, *sensor_limit) {
            (None, None, limit) => Ok(limit.map(Question::with_at_most).unwrap_or_default()),
            (Some(what), Some(cover), None) => (what
                .parse()
                .and_then(|what| Question::minimise(what, cover)))
            .map_err(|error| Refusal(error.to_string())),
            _ => refuse("its `question` is none that can be asked"),
        }
    }

    /// Its plan, if it has one.
    pub fn plan(&self) -> Option<Plan> {
        let Stretches { placements, convoy } = self.plan.clone()?;
        let placements = placements
            .into_iter()
            .map(|(sensor, line, start, end)| Placement::new(sensor, start, end).on_line(line));
        let mut plan = Plan::from(Vec::from_iter(placements));
        plan.convoy = convoy;
        Some(plan)
    }
}
