//! One result: what an algorithm made of an instance.

use anyhow::{Context, Result};
use mpscl_model::{Answer, Plan, Question, Status, Tags};
use mpscl_proto::wire;

use super::parameters::{Parameters, parameters};
use crate::item::Item;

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
    /// What was asked.
    pub question: Question,
    /// How the solve ended.
    pub status: Status,
    /// What the plan covers, if there is one.
    pub weight: Option<f64>,
    /// What no plan exceeds, if that is known.
    pub bound: Option<f64>,
    /// Where something is minimised: the sensors or the period that the plan needs.
    pub value: Option<f64>,
    /// Where something is minimised: no plan does with less.
    pub value_bound: Option<f64>,
    /// The wall time of the solve.
    pub seconds: f64,
    /// What the sensors do.
    pub plan: Plan,
    /// Why there is no plan, or no proof.
    pub message: Option<String>,
    /// The instance's size, and the grid keys and seed of a generated one.
    pub parameters: Parameters,
    /// Which of its cell's instances this is, if it was generated.
    pub repeat: Option<u32>,
    /// The instance's labels.
    pub tags: Tags,
    /// The best weight or value that any plan has, if that is known and was asked for.
    pub optimum: Option<f64>,
    /// How near this plan comes to the `optimum`, which is 1.
    pub share: Option<f64>,
    /// Whether the plan came from an outside program.
    pub imported: bool,
    /// Whether the result was copied from an earlier batch.
    pub reused: bool,
    /// Where and how it was solved, if that was asked for.
    pub provenance: Option<wire::Provenance>,
}

impl Record {
    /// The record of a solve that no store has seen.
    pub fn new(instance: &str, algorithm: &str, question: Question, answer: &Answer) -> Self {
        Self::of(
            instance.to_owned(),
            algorithm.to_owned(),
            question,
            answer.clone(),
        )
    }

    /// Like [`Record::new`], with the item's name, question and tags.
    pub fn of_item(item: &Item, algorithm: &str, answer: &Answer) -> Self {
        Self {
            tags: item.tags().clone(),
            ..Self::new(&item.name, algorithm, item.question(), answer)
        }
    }

    /// The record of a stored result.
    pub fn from_wire(result: wire::TaskResult) -> Result<Self> {
        let outcome = result
            .outcome
            .context("a result came without its outcome")?;
        let question = wire::Question::read(result.question)?;
        Ok(Self {
            batch: Some(result.batch),
            // As stored: a `Duration` would round an imported time.
            seconds: outcome.seconds,
            parameters: parameters(&result.series, result.points, result.sensors)?,
            repeat: (!result.series.is_empty()).then_some(result.repeat),
            tags: wire::tags_from_wire(result.tags),
            imported: result.imported,
            reused: result.reused,
            provenance: result.provenance,
            ..Self::of(
                result.instance,
                result.algorithm,
                question,
                outcome.try_into()?,
            )
        })
    }

    fn of(instance: String, algorithm: String, question: Question, answer: Answer) -> Self {
        Self {
            batch: None,
            instance,
            algorithm,
            question,
            status: answer.status,
            weight: answer.weight,
            bound: answer.bound,
            value: answer.value,
            value_bound: answer.value_bound,
            seconds: answer.elapsed.as_secs_f64(),
            plan: answer.plan,
            message: answer.message,
            parameters: Parameters::default(),
            repeat: None,
            tags: Tags::new(),
            optimum: None,
            share: None,
            imported: false,
            reused: false,
            provenance: None,
        }
    }
}

#[cfg(test)]
impl Record {
    pub(super) fn example() -> Self {
        Self {
            batch: Some(3),
            weight: Some(6.0),
            seconds: 0.25,
            plan: vec![mpscl_model::Placement::new(0, -0.1, 0.3)].into(),
            parameters: [("points", "3".to_owned()), ("v_min", "2.5".to_owned())].into(),
            ..Self::new(
                "=1+2",
                "greedy",
                Question::default(),
                &Answer::new(Status::Feasible),
            )
        }
    }

    /// An example with every field that a plain instance's result lacks, but for `sensor_limit`.
    pub(super) fn example_with_rules() -> Self {
        let mut record = Self::example();
        record.question = Question::minimise(mpscl_model::Minimised::Sensors, 0.9).unwrap();
        (record.value, record.value_bound) = (Some(3.0), Some(2.0));
        record.plan.placements[0].line = Some("I-5".to_owned());
        record.plan.convoy = vec![1, 2];
        record
    }
}
