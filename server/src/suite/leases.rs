//! Whatever becomes of a lease, its task ends with exactly one result.

use super::{harness::*, worker::Worker};
use crate::store::reports::{MAX_ATTEMPTS, MAX_LOSSES};
use mpscl_proto::wire::{self, coordinator_message::Kind as In, worker_message::Kind as Out};
use std::{collections::HashSet, time::Duration};
use tonic::Code;

async fn only_result(harness: &Harness) -> (wire::Outcome, u32) {
    let [result] = harness.results("last").await.try_into().unwrap();
    let progress = harness.progress("last").await;
    assert_eq!(
        (progress.state(), progress.done, progress.leased),
        (wire::BatchState::Finished, 1, 0)
    );
    (result.outcome.unwrap(), result.provenance.unwrap().attempt)
}

#[tokio::test]
async fn the_first_result_wins_even_from_a_worker_whose_lease_expired() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let mut frozen = harness.worker("frozen").await;
    let stale = frozen.one_task().await;
    harness.expire_workers().await;
    let mut heir = harness.worker("heir").await;
    let live = heir.one_task().await;
    frozen
        .finish([(&stale, feasible(1.0)), (&stale, feasible(2.0))])
        .await;
    heir.finish([(&live, feasible(3.0))]).await;
    assert_eq!(only_result(&harness).await, (feasible(1.0), 1));
}

#[tokio::test]
async fn a_worker_that_comes_back_too_late_is_told_to_drop_its_tasks() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let mut frozen = harness.worker("w").await;
    let held = vec![frozen.one_task().await.id.unwrap()];
    harness.expire_workers().await;
    frozen.send(Out::Heartbeat(wire::Heartbeat {}));
    assert_eq!(frozen.next().await.unwrap_err().code(), Code::Unavailable);
    let mut back = Worker::attach(
        &harness.connection,
        wire::Hello {
            held: held.clone(),
            ..Worker::hello("w")
        },
    )
    .await;
    assert_eq!(
        back.next().await.unwrap(),
        Some(In::Revocation(wire::Revocation {
            batches: vec![],
            tasks: held
        }))
    );
}

#[tokio::test]
async fn a_silent_worker_loses_its_task_with_no_help() {
    let harness = Harness::with_lease(TestStore::new().await, Duration::from_secs(1)).await;
    harness.sweep(1).await;
    let mut silent = harness.worker("silent").await;
    silent.one_task().await;
    eventually(async || harness.progress("last").await.leased == 0).await;
}

#[tokio::test]
async fn the_third_crash_fails_a_task_and_a_crash_told_twice_counts_once() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let mut worker = harness.worker("w").await;
    let mut earlier = Vec::new();
    for _ in 0..MAX_ATTEMPTS {
        let task = worker.one_task().await;
        for stale in &earlier {
            worker.crash(stale).await;
        }
        assert_eq!(harness.progress("last").await.leased, 1);
        worker.crash(&task).await;
        worker.crash(&task).await;
        earlier.push(task);
    }
    let (outcome, attempt) = only_result(&harness).await;
    assert_eq!((outcome.status(), attempt), (wire::Status::Failed, 3));
    assert!(outcome.message().contains("signal 6"));
}

#[tokio::test]
async fn handing_back_and_leaving_cost_nothing() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    for _ in 0..=MAX_LOSSES {
        let mut worker = harness.worker("w").await;
        let task = worker.one_task().await;
        worker.hand_back(&task).await;
        worker.one_task().await;
        worker.leave().await;
    }
    harness.finish_with(|_| feasible(1.0)).await;
    assert_eq!(only_result(&harness).await, (feasible(1.0), 1));
    assert_eq!(harness.count("workers").await, 0);
}

#[tokio::test]
async fn a_task_that_kills_every_worker_does_not_go_round_for_ever() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    for _ in 0..MAX_LOSSES {
        harness.worker("w").await.one_task().await;
        eventually(async || harness.count("workers WHERE connected = 1").await == 0).await;
        harness.expire_workers().await;
    }
    assert_eq!(only_result(&harness).await.0.status(), wire::Status::Failed);
}

#[tokio::test]
async fn leases_outlive_their_coordinator_and_those_never_received_go_back() {
    let first = Harness::new().await;
    let second = Harness::on(first.store.clone()).await;
    first.sweep(2).await;
    let mut worker = first.worker("w").await;
    let (received, missed) = (worker.one_task().await, worker.one_task().await);
    drop(first);
    let mut worker = Worker::attach(
        &second.connection,
        wire::Hello {
            held: vec![received.id.unwrap()],
            ..Worker::hello("w")
        },
    )
    .await;
    assert_eq!(second.progress("last").await.leased, 1);
    assert_eq!(worker.one_task().await.source, missed.source);
    assert_eq!(second.count("workers").await, 1);
}

#[tokio::test]
async fn an_answer_meant_for_another_store_is_dropped() {
    let (old, new) = (Harness::new().await, Harness::new().await);
    old.sweep(1).await;
    new.sweep(1).await;
    let foreign = old.worker("w").await.one_task().await;
    let mut worker = new.worker("w").await;
    let own = worker.one_task().await;
    worker
        .finish([(&foreign, feasible(1.0)), (&own, feasible(2.0))])
        .await;
    assert_eq!(only_result(&new).await.0, feasible(2.0));
}

#[tokio::test]
async fn a_senseless_answer_is_stored_as_failed() {
    for senseless in [wire::Outcome::default(), feasible(f64::NAN)] {
        let harness = Harness::new().await;
        harness.sweep(1).await;
        harness.finish_with(|_| senseless.clone()).await;
        assert_eq!(only_result(&harness).await.0.status(), wire::Status::Failed);
    }
}

#[tokio::test]
async fn cancelling_through_another_coordinator_revokes_the_leases_and_resuming_finishes() {
    let harness = Harness::new().await;
    let other = Harness::on(harness.store.clone()).await;
    let id = harness.sweep(5).await.id;
    let mut worker = harness.worker("w").await;
    worker.one_task().await;
    let progress = other
        .client()
        .cancel(named("last"))
        .await
        .unwrap()
        .into_inner()
        .progress
        .unwrap();
    assert_eq!(
        (progress.state(), progress.leased),
        (wire::BatchState::Cancelled, 0)
    );
    assert_eq!(
        worker.next().await.unwrap(),
        Some(In::Revocation(wire::Revocation {
            batches: vec![id],
            tasks: vec![]
        }))
    );
    other.client().resume(named("last")).await.unwrap();
    harness.finish_with(|_| feasible(1.0)).await;
    assert_eq!(harness.results("last").await.len(), 5);
}

#[tokio::test]
async fn workers_of_two_coordinators_share_a_batch_while_a_follower_sees_each_result_once() {
    const TASKS: u32 = 3000;
    let first = Harness::new().await;
    let second = Harness::on(first.store.clone()).await;
    first.sweep(TASKS).await;
    let work = async |harness: &Harness, key: &str| {
        let mut worker = harness.worker(key).await;
        loop {
            let tasks = worker.lease().await;
            worker
                .finish(tasks.iter().map(|task| (task, feasible(1.0))))
                .await;
        }
    };
    let results = tokio::select! {
        results = second.read(wire::ReadResultsRequest { follow: true, ..everything("last") }) => results.unwrap(),
        _ = async { tokio::join!(work(&first, "a"), work(&first, "b"), work(&second, "c"), work(&second, "d")) } => unreachable!(),
    };
    assert!(
        results
            .iter()
            .map(|result| result.sequence)
            .eq(1..=TASKS.into())
    );
    assert_eq!(
        results
            .iter()
            .map(|result| &result.instance)
            .collect::<HashSet<_>>()
            .len(),
        TASKS as usize
    );
    assert_eq!(first.count("tasks").await, 0);
}
