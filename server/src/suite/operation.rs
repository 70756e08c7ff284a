//! What an operator sees.

use super::{harness::*, worker::Worker};
use crate::{auth::AuthInterceptor, listener::listen, monitor};
use mpscl_proto::wire;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

#[tokio::test]
async fn workers_are_listed_and_a_batch_says_which_lack_the_wall_time() {
    let harness = Harness::new().await;
    harness.sweep(3).await;
    let mut busy = harness.worker("busy").await;
    busy.one_task().await;
    let _short = Worker::attach(
        &harness.connection,
        wire::Hello {
            seconds_left: Some(30.0),
            ..Worker::hello("short")
        },
    )
    .await;
    let _other = Worker::attach(
        &harness.connection,
        wire::Hello {
            only_batch: 9,
            ..Worker::hello("other")
        },
    )
    .await;
    let progress = harness.progress("last").await;
    assert_eq!((progress.workers, progress.workers_short_of_time), (2, 1));
    let workers = harness
        .client()
        .list_workers(wire::ListWorkersRequest {})
        .await
        .unwrap()
        .into_inner()
        .workers;
    let seen: Vec<_> = workers
        .iter()
        .map(|worker| (&*worker.machine.as_ref().unwrap().host, worker.leased))
        .collect();
    assert_eq!(
        seen,
        [("host-busy", 1), ("host-short", 0), ("host-other", 0)]
    );
}

#[tokio::test]
async fn a_small_batch_is_not_stuck_behind_a_huge_one() {
    let harness = Harness::new().await;
    harness.sweep(1_000_000).await;
    harness.sweep(20).await;
    harness.finish_with(|_| feasible(1.0)).await;
    assert!(harness.progress("1").await.done <= 40);
}

#[tokio::test]
async fn metrics_need_the_token_and_probes_do_not() {
    let harness = Harness::new().await;
    harness.sweep(5).await;
    let mut worker = harness.worker("w").await;
    let (first, second, _held) = (
        worker.one_task().await,
        worker.one_task().await,
        worker.one_task().await,
    );
    worker.finish([(&first, feasible(1.0))]).await;
    worker.crash(&second).await;
    let token = &harness.embedded.access().token;
    let (listener, address) = listen("127.0.0.1:0").await.unwrap();
    tokio::spawn(monitor::serve(
        listener,
        harness.embedded.coordinator.shared.clone(),
        AuthInterceptor::new(token),
    ));
    let get = async |path: &str, authorization: &str| {
        let (mut socket, mut reply) = (TcpStream::connect(address).await.unwrap(), String::new());
        socket
            .write_all(
                format!("GET {path} HTTP/1.0\r\nAuthorization: {authorization}\r\n\r\n").as_bytes(),
            )
            .await
            .unwrap();
        socket.read_to_string(&mut reply).await.unwrap();
        reply
    };
    for (path, status) in [("/healthz", "200"), ("/readyz", "200"), ("/metrics", "401")] {
        assert!(
            get(path, "Bearer guess")
                .await
                .starts_with(&format!("HTTP/1.0 {status}")),
            "{path}"
        );
    }
    let metrics = get("/metrics", &token.bearer()).await;
    for line in [
        "mpscl_tasks_waiting 3",
        "mpscl_tasks_leased 1",
        "mpscl_workers 1",
        "mpscl_leases_total 3",
        "mpscl_results_total{status=\"feasible\"} 1",
        "mpscl_retries_total{cause=\"crashed\"} 1",
        "mpscl_task_seconds_count 1",
    ] {
        assert!(
            metrics.lines().any(|other| other == line),
            "{line} is not in {metrics}"
        );
    }
}
