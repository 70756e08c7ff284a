//! What comes back at a limit.

use std::time::Duration;

use super::{generated, run};
use crate::{Limits, Status, solve};

#[test]
fn a_dp_that_would_not_fit_says_its_size_and_what_to_use() {
    let outcome = run(&generated("points=1000 sensors=30", 0), "class-dp");
    let message = outcome.message.unwrap();
    assert_eq!(
        (outcome.status, outcome.weight),
        (Status::MemoryLimit, None)
    );
    assert!(
        message.contains("TiB") && message.contains("use `exact`"),
        "{message}"
    );
}

#[test]
fn with_no_time_every_algorithm_stops() {
    let instance = generated("points=3000 sensors=12 length=5000", 0);
    for name in crate::Algorithm::names().filter(|&name| name != "uniform-dp") {
        let outcome = solve(
            &instance,
            &name.parse().unwrap(),
            &Limits {
                time: Duration::ZERO,
                ..Limits::default()
            },
        );
        assert_eq!(outcome.status, Status::TimeLimit, "{name}");
    }
}

#[test]
fn at_any_memory_limit_exact_has_a_plan_and_a_true_bound() {
    let instance = generated("points=1000 sensors=30 v_min=10 v_max=40", 0);
    let optimum = run(&instance, "exact").weight.unwrap();
    let mut statuses = Vec::new();
    for memory_bytes in (0..40).map(|step| step * 100_000) {
        let outcome = solve(
            &instance,
            &Default::default(),
            &Limits {
                memory_bytes,
                ..Limits::default()
            },
        );
        assert!(
            outcome.weight.unwrap() >= optimum / 2.0 && outcome.bound.unwrap() >= optimum,
            "{outcome:?}"
        );
        statuses.push(outcome.status);
    }
    statuses.dedup();
    assert_eq!(statuses, [Status::MemoryLimit, Status::Optimal]);
}
