//! Datasets for tests, from results that no honest solver would give.

use std::collections::BTreeSet;

use mpscl_model::{Question, Status};
use mpscl_proto::wire;

use super::builder::DatasetBuilder;
use super::entries::Dataset;

/// The instance (which is also its number of points), algorithm, status, objective and bound.
pub type Line = (u8, &'static str, Status, Option<f64>, Option<f64>);

pub fn batches(batches: &[&[Line]]) -> Dataset {
    asking(batches, |_| Question::default())
}

/// With a question for each instance.
pub fn asking(batches: &[&[Line]], question: impl Fn(u8) -> Question) -> Dataset {
    let mut builder = DatasetBuilder::default();
    for (id, lines) in (1..).zip(batches) {
        let mut algorithms = Vec::new();
        for (_, name, ..) in *lines {
            let bounds_cooperation = *name == "cooperative-bound";
            let entry = wire::BatchAlgorithm {
                program_digest: None,
                name: (*name).to_owned(),
                imported: false,
                bounds_cooperation,
            };
            if !algorithms.contains(&entry) {
                algorithms.push(entry);
            }
        }
        let instances = lines
            .iter()
            .map(|line| line.0)
            .collect::<BTreeSet<_>>()
            .len() as u64;
        builder.start_batch(wire::Batch {
            id,
            algorithms,
            instances,
            ..Default::default()
        });
        for &(instance, algorithm, status, objective, bound) in *lines {
            let status = wire::Status::from(status).into();
            let question = question(instance);
            let mut outcome = wire::Outcome {
                status,
                seconds: 0.5,
                ..Default::default()
            };
            match question.minimised() {
                Some(_) => (outcome.value, outcome.value_bound) = (objective, bound),
                None => (outcome.weight, outcome.bound) = (objective, bound),
            }
            let result = wire::TaskResult {
                instance: format!("road-{instance}"),
                fingerprint: vec![instance; 32],
                points: instance.into(),
                algorithm: algorithm.to_owned(),
                outcome: Some(outcome),
                question: wire::Question::of(question),
                features: question.feature().into_iter().map(String::from).collect(),
                ..Default::default()
            };
            builder.add(result).unwrap();
        }
    }
    builder.finish()
}
