//! A coordinator on a fresh store, and short ways to call it.

use super::worker::Worker;
use crate::{Embedded, identity::random, reaper, shared::Shared};
use futures_util::{TryStreamExt, stream};
use mpscl_model::{Instance, Problem, Rules, Tags};
use mpscl_proto::{
    Channel, Connection,
    wire::{self, batches_client::BatchesClient, submit_request::Part},
};
use mpscl_solver::Recipe;

use std::{env, sync::Arc, time::Duration};
use tempfile::TempDir;
use tonic::Status;

/// So long that only a test ends a lease.
const LEASE: Duration = Duration::from_secs(3600);

pub struct TestStore {
    pub location: String,
    pub folder: TempDir,
}

impl TestStore {
    pub fn sqlite() -> Arc<Self> {
        let folder = TempDir::new().unwrap();
        Arc::new(Self {
            location: folder.path().join("store.db").display().to_string(),
            folder,
        })
    }

    pub async fn new() -> Arc<Self> {
        let Ok(url) = env::var("MPSCL_TEST_STORE") else {
            return Self::sqlite();
        };
        let schema = format!("test_{}", u64::from_le_bytes(random().unwrap()));
        let create = format!("CREATE SCHEMA {schema}");
        let status = std::process::Command::new("psql")
            .args(["--quiet", &url, "--command", &create])
            .status();
        assert!(status.unwrap().success());
        let joint = if url.contains('?') { '&' } else { '?' };
        Arc::new(Self {
            location: format!("{url}{joint}options=-csearch_path%3D{schema}"),
            folder: TempDir::new().unwrap(),
        })
    }

    pub fn is_sqlite(&self) -> bool {
        !self.location.contains("://")
    }
}

pub struct Harness {
    pub embedded: Embedded,
    pub connection: Connection,
    pub store: Arc<TestStore>,
}

impl Harness {
    pub async fn new() -> Self {
        Self::on(TestStore::new().await).await
    }

    pub async fn on(store: Arc<TestStore>) -> Self {
        Self::with_lease(store, LEASE).await
    }

    pub async fn with_lease(store: Arc<TestStore>, lease: Duration) -> Self {
        let embedded = Embedded::with_lease(&store.location, true, lease)
            .await
            .unwrap();
        Self {
            connection: Connection::open(embedded.access()).await.unwrap(),
            embedded,
            store,
        }
    }

    pub fn shared(&self) -> &Shared {
        &self.embedded.coordinator.shared
    }

    pub fn client(&self) -> BatchesClient<Channel> {
        self.connection.wire_batches()
    }

    pub async fn send(&self, parts: Vec<Part>) -> Result<wire::Batch, Status> {
        let requests = parts
            .into_iter()
            .map(|part| wire::SubmitRequest { part: Some(part) });
        Ok(self
            .client()
            .submit(stream::iter(requests))
            .await?
            .into_inner()
            .batch
            .unwrap())
    }

    pub async fn try_submit(
        &self,
        header: wire::SubmitHeader,
        inputs: Vec<wire::Input>,
    ) -> Result<wire::Batch, Status> {
        self.send(vec![
            Part::Header(header),
            Part::Inputs(wire::Inputs { inputs }),
            Part::End(wire::SubmitEnd {}),
        ])
        .await
    }

    pub async fn submit(
        &self,
        header: wire::SubmitHeader,
        inputs: Vec<wire::Input>,
    ) -> wire::Batch {
        self.try_submit(header, inputs).await.unwrap()
    }

    /// Submits `tasks` generated instances for one algorithm.
    pub async fn sweep(&self, tasks: u32) -> wire::Batch {
        self.submit(header(&["greedy"]), vec![series(0, tasks)])
            .await
    }

    pub async fn progress(&self, batch: &str) -> wire::Progress {
        self.client()
            .get_batch(named(batch))
            .await
            .unwrap()
            .into_inner()
            .progress
            .unwrap()
    }

    pub async fn read(
        &self,
        request: wire::ReadResultsRequest,
    ) -> Result<Vec<wire::TaskResult>, Status> {
        let pages: Vec<_> = self
            .client()
            .read_results(request)
            .await?
            .into_inner()
            .try_collect()
            .await?;
        Ok(pages.into_iter().flat_map(|page| page.results).collect())
    }

    pub async fn results(&self, batch: &str) -> Vec<wire::TaskResult> {
        self.read(everything(batch)).await.unwrap()
    }

    pub async fn worker(&self, key: &str) -> Worker {
        Worker::attach(&self.connection, Worker::hello(key)).await
    }

    /// Has a worker answer every open task of the newest batch.
    pub async fn finish_with(&self, answer: impl Fn(&wire::Task) -> wire::Outcome) {
        let mut worker = Worker::attach(
            &self.connection,
            Worker::modern("finisher", &[("mine", "v1")]),
        )
        .await;
        while self.progress("last").await.state() == wire::BatchState::Running {
            let tasks = worker.lease().await;
            worker
                .finish(tasks.iter().map(|task| (task, answer(task))))
                .await;
        }
        worker.leave().await;
    }

    /// Acts as if every worker had been silent for longer than a lease.
    pub async fn expire_workers(&self) {
        reaper::reclaim(self.shared(), f64::MAX).await.unwrap();
    }

    pub async fn run(&self, sql: &'static str) {
        self.shared()
            .store
            .write(move |db| db.script(sql))
            .await
            .unwrap();
    }

    pub async fn count(&self, rows: &'static str) -> u64 {
        self.shared()
            .store
            .read(move |db| db.one(&format!("SELECT COUNT(*) FROM {rows}"), &[]))
            .await
            .unwrap()
    }
}

pub fn header(algorithms: &[&str]) -> wire::SubmitHeader {
    wire::SubmitHeader {
        algorithms: algorithms.iter().map(ToString::to_string).collect(),
        ..Default::default()
    }
}

/// For a batch whose last algorithm is the program `mine`.
pub fn with_program(algorithms: &[&str], digest: &str) -> wire::SubmitHeader {
    wire::SubmitHeader {
        programs: vec![wire::Program {
            name: "mine".into(),
            digest: digest.into(),
        }],
        ..header(&[algorithms, &["mine"]].concat())
    }
}

/// The points of [`road`] on a ring, where those at 10 and 0 are neighbours.
pub fn ring() -> Problem {
    let instance = Instance::new(
        vec![0.0, 1.0, 10.0],
        Some(vec![1.0, 2.0, 4.0]),
        vec![2.0, 20.0],
        1.0,
    );
    let mut rules = Rules::default();
    rules.circumference = Some(10.5);
    Problem::new(instance.unwrap(), rules).unwrap()
}

pub fn input(problem: &Problem) -> wire::Input {
    wire::Input::problem("problem".into(), problem, Vec::new(), &Tags::new())
}

pub fn series(first_repeat: u32, count: u32) -> wire::Input {
    wire::Input::series(
        &format!("seed=1 repeat={first_repeat} points=8 sensors=2")
            .parse()
            .unwrap(),
        count,
    )
}

/// Points at 0, 1 and 10 that weigh 1, 2 and 4, and one sensor with a range of 1.
pub fn road(name: &str) -> wire::Input {
    let instance = Instance::new(
        vec![0.0, 1.0, 10.0],
        Some(vec![1.0, 2.0, 4.0]),
        vec![2.0],
        1.0,
    )
    .unwrap();
    wire::Input::instance(name.into(), &instance, vec!["van".into()])
}

pub fn recipe_of(result: &wire::TaskResult) -> Recipe {
    Recipe {
        repeat: result.repeat,
        ..result.series.parse().unwrap()
    }
}

pub fn named(batch: &str) -> wire::BatchRequest {
    wire::BatchRequest {
        batch: batch.into(),
    }
}

pub fn everything(batch: &str) -> wire::ReadResultsRequest {
    wire::ReadResultsRequest {
        batch: batch.into(),
        placements: true,
        provenance: true,
        knowledge: true,
        ..Default::default()
    }
}

pub fn outcome(status: wire::Status, weight: Option<f64>, bound: Option<f64>) -> wire::Outcome {
    wire::Outcome {
        status: status.into(),
        weight,
        bound,
        ..Default::default()
    }
}

pub fn feasible(weight: f64) -> wire::Outcome {
    outcome(wire::Status::Feasible, Some(weight), None)
}

/// Fails the test, instead of hanging it, if `work` never ends.
pub async fn patiently<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(120), work)
        .await
        .expect("waited for two minutes")
}

pub async fn eventually(condition: impl AsyncFn() -> bool) {
    let wait = async {
        while !condition().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    patiently(wait).await;
}
