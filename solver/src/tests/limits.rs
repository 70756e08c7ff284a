//! What comes back at a limit.

use std::time::Duration;

use mpscl_model::{Options, Watch};

use super::{generated, run};
use crate::{Limits, Recipe, Status, answer, solve};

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

#[test]
fn a_watcher_sees_the_incumbent_and_can_stop_the_solve() {
    let problem = generated("points=20000 sensors=500 length=10000", 0).into();
    let watch = Watch::default();
    let options = Options::default().watched_by(&watch);
    let (seen, found) = std::thread::scope(|scope| {
        let solving = scope.spawn(|| answer(&problem, &Default::default(), &options));
        while watch.progress().weight.is_none() && !solving.is_finished() {
            std::thread::yield_now();
        }
        let seen = watch.progress();
        watch.stop();
        (seen, solving.join().unwrap())
    });
    assert_eq!(found.status, mpscl_model::Status::Interrupted);
    assert!(seen.weight.unwrap() > 0.0 && found.weight >= seen.weight);
    assert!(found.bound > found.weight && seen.bound >= found.bound);
}

#[test]
fn laying_a_huge_fleet_end_to_end_heeds_the_clock() {
    let instance = generated("points=300000 sensors=100000 v_min=0 v_max=0.002", 0);
    let limits = Limits {
        time: Duration::ZERO,
        ..Limits::default()
    };
    for name in ["exact", "lp", "cooperative-bound", "derandomized"] {
        let outcome = solve(&instance, &name.parse().unwrap(), &limits);
        assert_eq!(outcome.status, Status::TimeLimit, "{name}");
        assert!(outcome.placements.len() < 1000, "{name}");
        assert_eq!(outcome.weight.is_some(), name == "exact");
    }
}

#[test]
fn points_that_would_not_fit_are_refused_before_they_are_generated_or_sorted() {
    let limits = Limits {
        memory_bytes: 4 << 20,
        ..Limits::default()
    };
    let outcome = solve(
        &generated("points=200000 sensors=2", 0),
        &"greedy".parse().unwrap(),
        &limits,
    );
    assert_eq!(outcome.status, Status::MemoryLimit);
    let huge: Recipe = "seed=1 repeat=0 points=100000000 sensors=2"
        .parse()
        .unwrap();
    let refusal = huge.problem_within(&Limits::default()).unwrap_err();
    assert!(
        refusal
            .message
            .unwrap()
            .starts_with("100000000 points would take")
    );
}
