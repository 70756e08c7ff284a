//! A reader's cursor, in a store that is set back to an earlier state.

use super::harness::*;
use futures_util::TryStreamExt;
use mpscl_proto::wire;
use tonic::{Code, Status};

async fn read(
    harness: &Harness,
    after: u64,
    cursor: &[u8],
) -> Result<Vec<wire::ResultPage>, Status> {
    let request = wire::ReadResultsRequest {
        after,
        cursor: cursor.into(),
        ..everything("last")
    };
    harness
        .client()
        .read_results(request)
        .await?
        .into_inner()
        .try_collect()
        .await
}

async fn assert_noticed(harness: &Harness, after: u64, cursor: &[u8]) {
    let status = read(harness, after, cursor).await.unwrap_err();
    assert!(
        status.code() == Code::DataLoss && status.message().contains("backup"),
        "{status}"
    );
}

#[tokio::test]
async fn a_backup_of_the_same_batch_is_noticed_before_and_after_it_catches_up() {
    let harness = Harness::new().await;
    harness.sweep(3).await;
    let mut worker = harness.worker("w").await;
    let task = worker.one_task().await;
    worker.finish([(&task, feasible(1.0))]).await;
    worker.leave().await;
    let early = read(&harness, 0, &[]).await.unwrap().pop().unwrap().cursor;
    harness.finish_with(|_| feasible(1.0)).await;
    let late = read(&harness, 1, &early)
        .await
        .unwrap()
        .pop()
        .unwrap()
        .cursor;
    assert!(
        read(&harness, 3, &late).await.unwrap()[0]
            .results
            .is_empty()
    );

    harness.run("DELETE FROM results WHERE sequence > 1; UPDATE batches SET state = 'running', done = 1, next_task = 1, last_sequence = 1").await;
    assert_noticed(&harness, 3, &late).await;
    harness.finish_with(|_| feasible(1.0)).await;
    assert_noticed(&harness, 3, &late).await;
    // This reader had seen nothing that the backup lacks.
    assert_eq!(read(&harness, 1, &early).await.unwrap()[0].results.len(), 2);
}

#[tokio::test]
async fn a_store_that_lacks_the_batch_or_gave_its_id_to_another_is_noticed() {
    let (first, other) = (Harness::new().await, Harness::new().await);
    let cursor = first.sweep(1).await.cursor;
    assert_noticed(&other, 0, &cursor).await;
    other.sweep(1).await;
    assert_noticed(&other, 0, &cursor).await;
    first.client().delete(named("1")).await.unwrap();
    assert_eq!(
        read(&first, 0, &cursor).await.unwrap_err().code(),
        Code::NotFound
    );
}

#[tokio::test]
async fn a_stream_that_is_open_notices_too() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    let request = wire::ReadResultsRequest {
        follow: true,
        ..everything("1")
    };
    let mut pages = harness
        .client()
        .read_results(request)
        .await
        .unwrap()
        .into_inner();
    pages.message().await.unwrap();
    harness.run("UPDATE batches SET salt = salt + 1").await;
    assert_eq!(
        patiently(pages.try_collect::<Vec<_>>())
            .await
            .unwrap_err()
            .code(),
        Code::DataLoss
    );
}
