//! A batch appears whole, once, and only if it is valid.

use super::harness::*;
use mpscl_proto::{
    limits::{MAX_MESSAGE_BYTES, MAX_SENSORS, MAX_TASKS},
    wire::{self, input::Kind, source, submit_request::Part},
};
use tonic::Code;

fn explicit(instance: wire::Instance) -> wire::Input {
    wire::Input {
        kind: Some(Kind::Instance(wire::NamedInstance {
            tags: Default::default(),
            name: "x".into(),
            instance: Some(instance),
            sensor_names: vec![],
        })),
    }
}

fn recipe(first: &str, count: u32) -> wire::Input {
    wire::Input {
        kind: Some(Kind::Series(wire::Series {
            first: first.into(),
            count,
        })),
    }
}

#[tokio::test]
async fn a_batch_keeps_what_is_needed_to_repeat_it() {
    let harness = Harness::new().await;
    let sweeps = vec![wire::SweepFile {
        path: "a.toml".into(),
        text: "seed = 1".into(),
        seed: u64::MAX,
    }];
    let origin = Some(wire::Origin {
        command: "submit a.toml".into(),
        version: "9".into(),
        sweeps,
    });
    let header = wire::SubmitHeader {
        name: "'; DROP TABLE batches; --".into(),
        origin: origin.clone(),
        ..header(&[])
    };
    let batch = harness.submit(header, vec![road("a"), series(0, 4)]).await;
    assert_eq!(
        (batch.origin, batch.instances, &*batch.algorithms[0].name),
        (origin, 5, "exact")
    );
    assert_eq!(
        batch.limits,
        Some(wire::Limits {
            seconds: 60.0,
            memory_bytes: 2 << 30
        })
    );
    assert_eq!(harness.progress("'; DROP TABLE batches; --").await.tasks, 5);
}

#[tokio::test]
async fn a_submission_that_breaks_off_leaves_nothing() {
    let harness = Harness::new().await;
    let parts = vec![
        Part::Header(header(&[])),
        Part::Inputs(wire::Inputs {
            inputs: vec![road("a")],
        }),
    ];
    assert_eq!(
        harness.send(parts).await.unwrap_err().code(),
        Code::InvalidArgument
    );
    for table in ["batches", "inputs", "instances", "algorithms"] {
        assert_eq!(harness.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn a_repeated_submission_makes_no_second_batch() {
    let first = Harness::new().await;
    let second = Harness::on(first.store.clone()).await;
    let submit = async |harness: &Harness| loop {
        // Of two that race on PostgreSQL, one may be told to try again.
        match harness
            .try_submit(
                wire::SubmitHeader {
                    key: "k".into(),
                    ..header(&[])
                },
                vec![series(0, 3)],
            )
            .await
        {
            Ok(batch) => return batch.id,
            Err(status) => assert_eq!(status.code(), Code::Unavailable),
        }
    };
    let (a, b) = tokio::join!(submit(&first), submit(&second));
    assert_eq!((b, submit(&first).await), (a, a));
    assert_eq!(first.count("batches").await, 1);
}

#[tokio::test]
async fn a_billion_tasks_are_one_row_until_they_are_leased() {
    let harness = Harness::new().await;
    assert_eq!(
        harness
            .sweep(MAX_TASKS as u32)
            .await
            .progress
            .unwrap()
            .tasks,
        MAX_TASKS
    );
    harness.worker("w").await.one_task().await;
    assert_eq!(
        (harness.count("inputs").await, harness.count("tasks").await),
        (1, 1)
    );
}

#[tokio::test]
async fn what_is_invalid_or_over_a_limit_is_refused_with_the_cause() {
    let harness = Harness::new().await;
    let valid = wire::Instance {
        positions: vec![1.0],
        weights: vec![],
        velocities: vec![1.0],
        period: 1.0,
    };
    let named = |name: &str| wire::SubmitHeader {
        name: name.into(),
        ..header(&[])
    };
    let seconds = |seconds| wire::SubmitHeader {
        limits: Some(wire::Limits {
            seconds,
            memory_bytes: 0,
        }),
        ..header(&[])
    };
    let cases = [
        (header(&["gredy"]), vec![road("a")], "greedy"),
        (header(&[]), vec![], "no instance"),
        (named("last"), vec![road("a")], "cannot be named"),
        (named("12"), vec![road("a")], "cannot be named"),
        (named(&"x".repeat(2000)), vec![road("a")], "limit is 1024"),
        (seconds(f64::NAN), vec![road("a")], "no time limit"),
        (seconds(-1.0), vec![road("a")], "no time limit"),
        (header(&[]), vec![road("a\0")], "zero byte"),
        (
            header(&[]),
            vec![explicit(wire::Instance {
                period: 0.0,
                ..valid.clone()
            })],
            "period",
        ),
        (
            header(&[]),
            vec![explicit(wire::Instance {
                velocities: vec![1.0; MAX_SENSORS + 1],
                ..valid
            })],
            "limit is 100000",
        ),
        (
            header(&[]),
            vec![recipe("seed=1 repeat=0 points=10000001 sensors=1", 1)],
            "limit is 10000000",
        ),
        (header(&[]), vec![recipe("nonsense", 1)], "nonsense"),
        (header(&[]), vec![series(0, 0)], "0 repeats"),
        (header(&[]), vec![series(u32::MAX, 2)], "2 repeats"),
        (
            header(&["exact", "greedy"]),
            vec![series(0, MAX_TASKS as u32)],
            "limit is 1000000000",
        ),
    ];
    for (header, inputs, cause) in cases {
        let status = harness.try_submit(header, inputs).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument, "{status}");
        assert!(
            status.message().contains(cause),
            "{status} should mention {cause}"
        );
    }
    assert_eq!(harness.count("batches").await, 0);
}

#[tokio::test]
async fn a_message_over_the_limit_is_refused_and_the_coordinator_goes_on() {
    let harness = Harness::new().await;
    let huge = recipe(&"x".repeat(MAX_MESSAGE_BYTES), 1);
    let status = harness
        .try_submit(header(&[]), vec![huge])
        .await
        .unwrap_err();
    assert_eq!(status.code(), Code::OutOfRange, "{status}");
    assert!(status.message().contains(&MAX_MESSAGE_BYTES.to_string()));
    assert_eq!(harness.sweep(1).await.instances, 1);
    assert_eq!(harness.count("batches").await, 1);
}

#[tokio::test]
async fn a_million_points_reach_the_worker_unchanged() {
    let harness = Harness::new().await;
    let positions: Vec<_> = (0..1_000_000)
        .map(|index| f64::from(index) / 10.0)
        .collect();
    let instance = wire::Instance {
        weights: positions.clone(),
        positions,
        velocities: vec![3.0],
        period: 1.0,
    };
    harness
        .submit(header(&[]), vec![explicit(instance.clone())])
        .await;
    let task = harness.worker("w").await.one_task().await;
    assert!(task.source.unwrap().kind == Some(source::Kind::Instance(instance)));
}

#[tokio::test]
async fn a_batch_is_found_by_id_by_name_and_as_last() {
    let harness = Harness::new().await;
    for (name, tasks) in [("roads", 1), ("roads", 2), ("pipes", 3)] {
        harness
            .submit(
                wire::SubmitHeader {
                    name: name.into(),
                    ..header(&[])
                },
                vec![series(0, tasks)],
            )
            .await;
    }
    for (reference, tasks) in [("1", 1), ("roads", 2), ("last", 3)] {
        assert_eq!(harness.progress(reference).await.tasks, tasks);
    }
    let status = harness
        .client()
        .get_batch(named("raods"))
        .await
        .unwrap_err();
    assert_eq!(
        (status.code(), status.message()),
        (
            Code::NotFound,
            "there is no batch `raods`; did you mean `roads`?"
        )
    );
    let status = harness.client().get_batch(named("9")).await.unwrap_err();
    assert_eq!(status.message(), "there is no batch `9`");
}

#[tokio::test]
async fn reuse_runs_only_what_the_store_lacks() {
    let harness = Harness::new().await;
    harness
        .submit(header(&["greedy"]), vec![series(2, 3)])
        .await;
    harness.finish_with(|_| feasible(1.0)).await;
    let grown = wire::SubmitHeader {
        reuse: true,
        ..header(&["exact", "greedy"])
    };
    let forecast = harness
        .submit(
            wire::SubmitHeader {
                dry_run: true,
                ..grown.clone()
            },
            vec![series(0, 6)],
        )
        .await;
    let forecast = (
        forecast.id,
        forecast
            .progress
            .map(|progress| (progress.tasks, progress.reused)),
    );
    assert_eq!(
        (forecast, harness.count("batches").await),
        ((0, Some((12, 3))), 1)
    );
    harness.submit(grown.clone(), vec![series(0, 6)]).await;
    harness.finish_with(|_| feasible(2.0)).await;
    let results = harness.results("last").await;
    assert_eq!(results.len(), 12);
    for result in results {
        let is_old = result.algorithm == "greedy" && (2..5).contains(&result.repeat);
        assert_eq!(
            (result.reused, result.outcome.unwrap().weight),
            (is_old, Some(if is_old { 1.0 } else { 2.0 }))
        );
    }
    assert_eq!(
        harness
            .submit(grown, vec![series(0, 6)])
            .await
            .progress
            .unwrap()
            .state(),
        wire::BatchState::Finished
    );
}

#[tokio::test]
async fn reuse_runs_again_what_failed_or_now_has_more_time() {
    let harness = Harness::new().await;
    for (repeat, status) in [(0, wire::Status::Failed), (1, wire::Status::TimeLimit)] {
        harness.submit(header(&[]), vec![series(repeat, 1)]).await;
        harness.finish_with(|_| outcome(status, None, None)).await;
    }
    for (seconds, reused) in [(60.0, 1), (61.0, 0)] {
        let header = wire::SubmitHeader {
            reuse: true,
            limits: Some(wire::Limits {
                seconds,
                memory_bytes: 0,
            }),
            ..header(&[])
        };
        assert_eq!(
            harness
                .submit(header, vec![series(0, 2)])
                .await
                .progress
                .unwrap()
                .reused,
            reused
        );
    }
}
