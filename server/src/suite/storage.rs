//! Opening a store, and what it does with its space.

use super::harness::*;
use crate::{
    Embedded, Error, reaper,
    store::uploads::{self, Header},
};
use mpscl_proto::wire;
use std::fs;
use tonic::Code;

async fn refusal(location: &str, create: bool) -> Error {
    Embedded::start(location, create)
        .await
        .err()
        .expect("the store should be refused")
}

#[tokio::test]
async fn a_store_from_a_newer_release_is_refused_untouched() {
    let harness = Harness::new().await;
    harness.sweep(1).await;
    harness
        .run("INSERT INTO mpscl_schema VALUES (99, '7.0.0')")
        .await;
    let Harness {
        embedded, store, ..
    } = harness;
    embedded.stop().await;
    let before = fs::read(&store.location).ok();
    let message = refusal(&store.location, true).await.to_string();
    assert!(
        message.contains("7.0.0") && message.contains("version 99"),
        "{message}"
    );
    assert_eq!(
        (before.is_some(), before),
        (store.is_sqlite(), fs::read(&store.location).ok())
    );
}

#[tokio::test]
async fn a_file_that_is_removed_or_replaced_takes_no_more_results_and_followers_are_told() {
    for cause in ["removed", "replaced"] {
        let harness = Harness::on(TestStore::sqlite()).await;
        harness.sweep(1).await;
        let mut worker = harness.worker("w").await;
        let task = worker.one_task().await;
        let request = wire::ReadResultsRequest {
            follow: true,
            ..everything("1")
        };
        let pages = harness
            .client()
            .read_results(request)
            .await
            .unwrap()
            .into_inner();
        let (path, other) = (
            &harness.store.location,
            harness.store.folder.path().join("other"),
        );
        fs::write(&other, "").unwrap();
        match cause {
            "removed" => fs::remove_file(path).unwrap(),
            _ => fs::rename(other, path).unwrap(),
        }
        let finished = vec![wire::Finished {
            id: task.id,
            outcome: Some(feasible(1.0)),
            usage: None,
        }];
        worker.offer(wire::worker_message::Kind::Report(wire::Report {
            finished,
            ..Default::default()
        }));
        assert!(worker.next().await.is_err());
        let status = patiently(futures_util::TryStreamExt::try_collect::<Vec<_>>(pages))
            .await
            .unwrap_err();
        assert!(
            status.code() == Code::DataLoss && status.message().contains(cause),
            "{status}"
        );
        assert_eq!(fs::exists(path).unwrap(), cause == "replaced");
    }
}

#[tokio::test]
async fn files_that_are_no_store_are_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let [text, foreign, missing] = ["roads.csv", "other.db", "missing.db"]
        .map(|name| folder.path().join(name).display().to_string());
    fs::write(&text, "position,weight\n1,2\n").unwrap();
    rusqlite::Connection::open(&foreign)
        .unwrap()
        .execute_batch("CREATE TABLE notes (text)")
        .unwrap();
    for path in [text, foreign] {
        let before = fs::read(&path).unwrap();
        assert!(
            matches!(refusal(&path, true).await, Error::Invalid(message) if message.contains(&path))
        );
        assert_eq!(fs::read(&path).unwrap(), before);
    }
    assert!(matches!(refusal(&missing, false).await, Error::NotFound(_)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[tokio::test]
async fn coordinators_that_start_together_make_one_schema() {
    let store = TestStore::new().await;
    let all = futures_util::future::join_all((0..4).map(|_| Harness::on(store.clone()))).await;
    assert_eq!(all[0].count("mpscl_schema").await, 2);
}

#[tokio::test]
async fn deleting_a_batch_gives_its_space_back_and_spares_what_others_need() {
    let harness = Harness::new().await;
    let size = async || match harness.store.is_sqlite() {
        true => fs::read_dir(harness.store.folder.path())
            .unwrap()
            .map(|file| file.unwrap().metadata().unwrap().len())
            .sum(),
        false => harness
            .shared()
            .store
            .read(|db| db.one::<u64>("SELECT pg_relation_size('results')", &[]))
            .await
            .unwrap(),
    };
    harness
        .submit(header(&["greedy"]), vec![road("kept")])
        .await;
    harness
        .submit(header(&["greedy"]), vec![road("shared"), series(0, 6000)])
        .await;
    let mut worker = super::worker::Worker::attach(
        &harness.connection,
        wire::Hello {
            only_batch: 2,
            ..super::worker::Worker::hello("w")
        },
    )
    .await;
    while harness.progress("2").await.done <= 6000 {
        let tasks = worker.lease().await;
        worker
            .finish(tasks.iter().map(|task| (task, feasible(1.0))))
            .await;
    }
    let full = size().await;
    harness.client().delete(named("2")).await.unwrap();
    assert_eq!(
        (
            harness.count("results").await,
            harness.count("inputs").await,
            harness.count("instances").await
        ),
        (0, 1, 1)
    );
    // A reader that is under way, here or in another test's schema, holds space until it ends.
    let has_shrunk = async || {
        harness
            .shared()
            .store
            .purge(crate::store::BatchId(2))
            .await
            .unwrap();
        size().await < full / 5
    };
    eventually(has_shrunk).await;
    harness.client().delete(named("1")).await.unwrap();
    assert_eq!(harness.count("instances").await, 0);
    assert_eq!(harness.sweep(1).await.id, 3);
}

#[tokio::test]
async fn an_upload_whose_coordinator_died_stays_hidden_and_is_removed_in_time() {
    let harness = Harness::new().await;
    let header = Header {
        key: None,
        name: "half".into(),
        algorithms: vec![],
        limits: Default::default(),
        origin: Default::default(),
    };
    harness
        .shared()
        .store
        .write(move |db| uploads::begin(db, &header, 0))
        .await
        .unwrap();
    assert_eq!(
        harness
            .client()
            .get_batch(named("half"))
            .await
            .unwrap_err()
            .code(),
        Code::NotFound
    );
    reaper::remove_leftovers(harness.shared(), |db| db.now())
        .await
        .unwrap();
    assert_eq!(harness.count("batches").await, 1);
    reaper::remove_leftovers(harness.shared(), |db| Ok(db.now()? + 7200.0))
        .await
        .unwrap();
    assert_eq!(harness.count("batches").await, 0);
}

#[tokio::test]
async fn a_full_disk_is_told_to_followers_and_loses_nothing() {
    let harness = Harness::on(TestStore::sqlite()).await;
    harness.sweep(1).await;
    let mut worker = harness.worker("w").await;
    let task = worker.one_task().await;
    let mut pages = harness
        .client()
        .read_results(wire::ReadResultsRequest {
            follow: true,
            ..everything("1")
        })
        .await
        .unwrap()
        .into_inner();
    pages.message().await.unwrap();
    // The limit lasts as long as the connection, which the error ends.
    harness.run("PRAGMA max_page_count = 1").await;
    let large = wire::Outcome {
        message: Some("x".repeat(100_000)),
        ..feasible(1.0)
    };
    let finished = vec![wire::Finished {
        id: task.id,
        outcome: Some(large.clone()),
        usage: None,
    }];
    worker.send(wire::worker_message::Kind::Report(wire::Report {
        finished,
        ..Default::default()
    }));
    assert_eq!(worker.next().await.unwrap_err().code(), Code::Unavailable);
    let status = patiently(futures_util::TryStreamExt::try_collect::<Vec<_>>(pages))
        .await
        .unwrap_err();
    assert!(
        status.code() == Code::ResourceExhausted && status.message().contains("disk is full"),
        "{status}"
    );
    harness
        .worker("w")
        .await
        .finish([(&task, large.clone())])
        .await;
    assert_eq!(
        harness.results("1").await.pop().unwrap().outcome,
        Some(large)
    );
}

#[tokio::test]
async fn postgres_needs_no_shared_memory_and_finds_listed_rows_by_their_key() {
    let harness = Harness::new().await;
    if harness.store.is_sqlite() {
        return;
    }
    assert_eq!(
        harness
            .count("pg_settings WHERE name = 'max_parallel_maintenance_workers' AND setting = '0'")
            .await,
        1
    );
    // Statistics from before the batch take it for a single row.
    harness.sweep(1).await;
    harness.finish_with(|_| feasible(1.0)).await;
    harness.run("ANALYZE results, tasks").await;
    let plans = harness
        .shared()
        .store
        .read(crate::store::explain_lookups)
        .await
        .unwrap();
    for (key, plan) in plans {
        assert!(
            plan.lines()
                .any(|line| line.contains("Index Cond") && line.contains(&format!("{key} >="))),
            "{plan}"
        );
    }
}
