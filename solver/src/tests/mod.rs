//! Tests that span the algorithms. Every random case comes from a fixed seed.

mod cases;
mod certificates;
mod differential;
mod generated;
mod invariance;
mod limits;
mod models;
mod ruled_cases;
mod rules;

use crate::{Instance, Limits, Outcome, Recipe, Status, solve};

fn run(instance: &Instance, algorithm: &str) -> Outcome {
    let outcome = solve(instance, &algorithm.parse().unwrap(), &Limits::default());
    assert_ne!(
        outcome.status,
        Status::Failed,
        "{algorithm}: {:?} on {instance:?}",
        outcome.message
    );
    outcome
}

/// An instance from the generator, by its grid keys, such as `points=50 sensors=5`.
fn generated(keys: &str, repeat: u32) -> Instance {
    format!("seed=1 repeat={repeat} {keys}")
        .parse::<Recipe>()
        .unwrap()
        .generate()
}
