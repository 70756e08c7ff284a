//! Prometheus metrics. Gauges describe the whole store; counters describe this coordinator since it started.

use crate::{
    error::Result,
    store::{Store, batches, reports::Tally, workers},
};
use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::Counter, family::Family, gauge::Gauge, histogram::Histogram},
    registry::{Metric, Registry},
};

type CounterBy = Family<[(&'static str, String); 1], Counter>;

pub(crate) struct Metrics {
    registry: Registry,
    tasks_waiting: Gauge,
    tasks_leased: Gauge,
    workers: Gauge,
    slots: Gauge,
    leases: Counter,
    results: CounterBy,
    retries: CounterBy,
    answers_dropped: Counter,
    workers_lost: Counter,
    task_seconds: Histogram,
}

fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let mut registry = Registry::with_prefix("mpscl");
        let task_seconds = Histogram::new([1e-5, 1e-4, 1e-3, 0.01, 0.1, 1.0, 10.0, 1e2, 1e3, 1e4]);
        registry.register("task_seconds", "Wall time of solves", task_seconds.clone());
        let metrics = Self {
            tasks_waiting: add(
                &mut registry,
                "tasks_waiting",
                "Tasks of running batches that no worker holds",
            ),
            tasks_leased: add(&mut registry, "tasks_leased", "Tasks that workers hold"),
            workers: add(&mut registry, "workers", "Connected workers"),
            slots: add(&mut registry, "slots", "Slots of the connected workers"),
            leases: add(&mut registry, "leases", "Leases granted"),
            results: add(&mut registry, "results", "Results stored, by status"),
            retries: add(
                &mut registry,
                "retries",
                "Tasks that went back to the queue, by cause",
            ),
            answers_dropped: add(
                &mut registry,
                "answers_dropped",
                "Answers from workers that came late or twice",
            ),
            workers_lost: add(
                &mut registry,
                "workers_lost",
                "Workers whose leases expired",
            ),
            task_seconds,
            registry,
        };
        // So that each cause of retries is there from the start, as 0.
        metrics.count(&Tally::default());
        metrics
    }

    pub(crate) fn count_lease(&self) {
        self.leases.inc();
    }

    pub(crate) fn count_lost_worker(&self) {
        self.workers_lost.inc();
    }

    pub(crate) fn count(&self, tally: &Tally) {
        for run in tally.stored.chunk_by(|a, b| a.0 == b.0) {
            self.results
                .get_or_create(&[("status", run[0].0.to_string())])
                .inc_by(run.len() as u64);
        }
        tally
            .stored
            .iter()
            .for_each(|&(_, seconds)| self.task_seconds.observe(seconds));
        for (cause, tasks) in [
            ("crashed", tally.crashed),
            ("handed-back", tally.handed_back),
            ("lost", tally.lost),
        ] {
            self.retries
                .get_or_create(&[("cause", cause.to_owned())])
                .inc_by(tasks);
        }
        self.answers_dropped.inc_by(tally.dropped);
    }

    /// The metrics in the OpenMetrics text format.
    pub(crate) async fn render(&self, store: &Store) -> Result<String> {
        let ((waiting, leased), workers) = store
            .read(|db| Ok((batches::queue_depth(db)?, workers::list(db)?)))
            .await?;
        self.tasks_waiting.set(waiting as i64);
        self.tasks_leased.set(leased as i64);
        self.workers.set(workers.len() as i64);
        self.slots
            .set(workers.iter().map(|worker| i64::from(worker.slots)).sum());
        let mut text = String::new();
        encode(&mut text, &self.registry).expect("a string takes any text");
        Ok(text)
    }
}
