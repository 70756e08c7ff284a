//! A worker gets only what it has said that it can do.

use super::{harness::*, worker::Worker};
use mpscl_model::Question;
use mpscl_proto::wire;
use std::collections::BTreeSet;

#[tokio::test]
async fn a_released_worker_gets_no_rule_question_or_program_and_the_batch_says_why_it_waits() {
    let harness = Harness::new().await;
    let recipe: mpscl_solver::Recipe = "seed=1 repeat=0 points=8 sensors=2".parse().unwrap();
    let asked = wire::Input::series(&recipe.asking(Question::with_at_most(1)), 1);
    harness
        .submit(header(&["exact"]), vec![road("plain"), input(&ring())])
        .await;
    harness.submit(header(&["exact"]), vec![asked]).await;
    harness
        .submit(with_program(&[], ""), vec![road("plain")])
        .await;
    let mut released = harness.worker("released").await;
    released.send(wire::worker_message::Kind::Request(wire::LeaseRequest {}));
    released.report(wire::Report::default()).await;
    for (batch, lack) in [
        ("1", "the feature `ring`"),
        ("2", "the feature `sensor-limit`"),
        ("3", "the program `mine`"),
    ] {
        let progress = harness.progress(batch).await;
        assert_eq!(
            (progress.workers, progress.unserved),
            (0, vec![lack.to_owned()])
        );
    }
    // Its request has been open all along, and this is the first batch that it suits.
    harness.sweep(1).await;
    let Ok(Some(wire::coordinator_message::Kind::Lease(lease))) = released.next().await else {
        panic!("expected a lease")
    };
    assert_eq!(lease.tasks[0].id.unwrap().batch, 4);

    let _modern = Worker::attach(
        &harness.connection,
        Worker::modern("modern", &[("mine", "v1")]),
    )
    .await;
    for batch in ["1", "2", "3"] {
        let progress = harness.progress(batch).await;
        assert_eq!((progress.workers, progress.unserved), (1, vec![]));
    }
}

#[tokio::test]
async fn workers_with_different_algorithms_share_a_batch_and_each_task_runs_once() {
    let harness = Harness::new().await;
    harness
        .submit(with_program(&["greedy"], "v1"), vec![series(0, 40)])
        .await;
    let mut builtin = Worker::attach(
        &harness.connection,
        Worker::modern("builtin", &[("mine", "edited")]),
    )
    .await;
    let mut hello = Worker::modern("own", &[("mine", "v1")]);
    hello.capabilities.as_mut().unwrap().algorithms.clear();
    let mut seen = BTreeSet::new();
    let mut solve = async |worker: &mut Worker, algorithm: &str, until: usize| {
        while seen.len() < until {
            let tasks = worker.lease().await;
            for task in &tasks {
                assert_eq!(
                    (&*task.algorithm, task.program),
                    (algorithm, algorithm == "mine")
                );
                assert!(seen.insert(task.id.unwrap().task));
            }
            worker
                .finish(tasks.iter().map(|task| (task, feasible(1.0))))
                .await;
        }
    };
    let returned = builtin.one_task().await;
    builtin.hand_back(&returned).await;
    solve(&mut builtin, "greedy", 40).await;
    assert_eq!(
        harness.progress("1").await.unserved,
        ["the program `mine` as it was submitted (digest v1)"]
    );

    solve(
        &mut Worker::attach(&harness.connection, hello).await,
        "mine",
        80,
    )
    .await;
    assert_eq!(
        harness.progress("1").await.state(),
        wire::BatchState::Finished
    );
    assert_eq!(harness.count("tasks").await, 0);
    for result in harness.results("1").await {
        let digest = result.provenance.unwrap().program_digest;
        assert_eq!(
            digest.as_deref(),
            (result.algorithm == "mine").then_some("v1")
        );
    }
}

#[tokio::test]
async fn tasks_that_a_worker_cannot_run_do_not_keep_it_from_another_batch() {
    let harness = Harness::new().await;
    harness.sweep(3).await;
    harness
        .submit(with_program(&["greedy"], ""), vec![series(0, 1)])
        .await;
    let mut worker = harness.worker("w").await;
    for _ in 0..4 {
        assert_eq!(worker.one_task().await.algorithm, "greedy");
    }
    // Whoever can do everything takes what was passed over.
    let mut modern = Worker::attach(
        &harness.connection,
        Worker::modern("modern", &[("mine", "any")]),
    )
    .await;
    assert_eq!(modern.one_task().await.algorithm, "mine");
}

#[tokio::test]
async fn an_interrupted_task_runs_again() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let mut worker = harness.worker("w").await;
    let task = worker.one_task().await;
    worker
        .finish([(&task, outcome(wire::Status::Interrupted, Some(1.0), None))])
        .await;
    assert_eq!(worker.one_task().await.id.unwrap().lease, 2);
}
