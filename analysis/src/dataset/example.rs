//! Datasets for tests, from results that no honest solver would give.

use std::collections::BTreeSet;

use mpscl_model::Status;
use mpscl_proto::wire;

use super::builder::DatasetBuilder;
use super::entries::Dataset;

/// The instance (which is also its number of points), algorithm, status, weight and bound.
pub type Line = (u8, &'static str, Status, Option<f64>, Option<f64>);

pub fn batches(batches: &[&[Line]]) -> Dataset {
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
        for &(instance, algorithm, status, weight, bound) in *lines {
            let status = wire::Status::from(status).into();
            let outcome = wire::Outcome {
                status,
                weight,
                bound,
                seconds: 0.5,
                ..Default::default()
            };
            let result = wire::TaskResult {
                instance: format!("road-{instance}"),
                fingerprint: vec![instance; 32],
                points: instance.into(),
                algorithm: algorithm.to_owned(),
                outcome: Some(outcome),
                ..Default::default()
            };
            builder.add(result).unwrap();
        }
    }
    builder.finish()
}
