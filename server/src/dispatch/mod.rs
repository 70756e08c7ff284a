//! The one task that serves all of a coordinator's workers, in rounds.
//!
//! A round takes all that workers have said since the last, commits it in as few transactions as it can, and only
//! then answers. So the busier the coordinator, the larger its groups. After any trouble with the store it ends
//! every stream: the workers attach again, and what they hold is sorted out afresh.

mod schedule;

use crate::{
    error::{Error, Result},
    shared::Shared,
    store::{
        BatchId, WorkerId,
        leases::{self, Grant, Running},
        reports::{self, Ending, Reporter, TaskReport},
        workers,
    },
};
use mpscl_proto::wire::{self, coordinator_message::Kind};
pub(crate) use schedule::Capacity;
use schedule::Schedule;
use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};
use tokio::sync::mpsc;

/// How soon a change made through another coordinator is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// The most events that wait for a round. Beyond that, the streams wait.
pub(crate) const BACKLOG: usize = 4096;

pub(crate) enum Event {
    Attached(Session),
    Heartbeat,
    Request,
    Report(wire::Report),
    Goodbye,
    /// The stream has ended with no goodbye.
    Broken,
}

pub(crate) enum Outgoing {
    Message(Kind),
    Lease {
        grant: Grant,
        expected_seconds: Option<f64>,
    },
    Error(Error),
}

/// A worker's stream, which ends when this is dropped.
pub(crate) struct Session {
    pub reporter: Arc<Reporter>,
    pub capacity: Capacity,
    /// The batches of which it may hold tasks.
    pub batches: BTreeSet<BatchId>,
    /// Never long: all that goes in answers something that the worker sent.
    pub outbox: mpsc::UnboundedSender<Outgoing>,
}

#[derive(Default)]
struct Round {
    heard: BTreeSet<WorkerId>,
    answers: BTreeMap<BatchId, Vec<TaskReport>>,
    acknowledgements: Vec<(WorkerId, u64)>,
    leaving: Vec<WorkerId>,
    broken: Vec<WorkerId>,
}

struct Dispatcher {
    shared: Arc<Shared>,
    sessions: HashMap<WorkerId, Session>,
    schedule: Schedule,
    /// As of the last round.
    running: Vec<Running>,
}

/// Serves workers until the coordinator stops. Returns those that were still attached.
pub(crate) async fn run(
    shared: Arc<Shared>,
    mut inbox: mpsc::Receiver<(WorkerId, Event)>,
) -> Vec<WorkerId> {
    let mut dispatcher = Dispatcher {
        shared: shared.clone(),
        sessions: HashMap::new(),
        schedule: Schedule::default(),
        running: Vec::new(),
    };
    let mut events = Vec::new();
    loop {
        tokio::select! {
            biased;
            () = shared.stopping.cancelled() => return dispatcher.end_all(&Error::stopping()),
            _ = inbox.recv_many(&mut events, BACKLOG) => {}
            () = shared.queue_changed.notified() => {}
            () = tokio::time::sleep(POLL_INTERVAL) => {}
        }
        let mut round = Round::default();
        for (worker, event) in events.drain(..) {
            dispatcher.note(worker, event, &mut round);
        }
        if let Err(error) = dispatcher.commit(round).await {
            tracing::warn!("{error}; the workers will keep their results and attach again");
            dispatcher.end_all(&Error::Unavailable(error.to_string()));
        }
    }
}

impl Dispatcher {
    fn note(&mut self, worker: WorkerId, event: Event, round: &mut Round) {
        match (event, self.sessions.get(&worker)) {
            (Event::Attached(session), _) => {
                self.schedule.add_worker(worker, session.capacity.clone());
                self.sessions.insert(worker, session);
            }
            (_, None) => {}
            (Event::Heartbeat, _) => drop(round.heard.insert(worker)),
            (Event::Request, _) => self.schedule.request(worker),
            (Event::Goodbye, _) => round.leaving.push(worker),
            (Event::Broken, _) => round.broken.push(worker),
            (Event::Report(report), Some(session)) => {
                round.acknowledgements.push((worker, report.number));
                for (id, kind) in answers(report) {
                    round
                        .answers
                        .entry(BatchId(id.batch))
                        .or_default()
                        .push(TaskReport {
                            id,
                            worker: session.reporter.clone(),
                            kind,
                        });
                }
            }
        }
    }

    async fn commit(&mut self, round: Round) -> Result<()> {
        self.renew(round.heard).await?;
        for (batch, answers) in round.answers {
            let tally = self
                .shared
                .store
                .write(move |db| reports::apply(db, batch, answers))
                .await?;
            tally
                .stored
                .iter()
                .for_each(|&(_, seconds)| self.schedule.observe(batch, seconds));
            self.shared.record(&tally);
        }
        for (worker, number) in round.acknowledgements {
            self.send(
                worker,
                Outgoing::Message(Kind::Acknowledgement(wire::Acknowledgement { number })),
            );
        }
        for worker in round.leaving {
            self.shared.deregister(worker).await?;
            tracing::info!(worker = worker.0, "worker left");
            self.end(worker);
        }
        for worker in round.broken {
            tracing::info!(worker = worker.0, "worker's stream broke");
            self.end(worker);
            let grace = self.shared.timing.grace_after_break().as_secs_f64();
            self.shared
                .store
                .write(move |db| workers::disconnect(db, worker, grace))
                .await?;
        }
        if self.sessions.is_empty() {
            return Ok(());
        }
        let earlier = std::mem::take(&mut self.running);
        let running = self
            .shared
            .store
            .read(move |db| leases::running(db, earlier))
            .await?;
        self.revoke_all_but(&running);
        self.lease(&running).await?;
        self.running = running;
        Ok(())
    }

    async fn renew(&mut self, heard: BTreeSet<WorkerId>) -> Result<()> {
        if heard.is_empty() {
            return Ok(());
        }
        let (all, lease) = (
            heard.iter().copied().collect(),
            self.shared.timing.lease.as_secs_f64(),
        );
        let alive = BTreeSet::from_iter(
            self.shared
                .store
                .write(move |db| workers::renew(db, all, lease))
                .await?,
        );
        for &worker in heard.difference(&alive) {
            self.send(
                worker,
                Outgoing::Error(Error::Unavailable(
                    "this worker was silent for so long that its leases expired".into(),
                )),
            );
            self.end(worker);
        }
        Ok(())
    }

    fn revoke_all_but(&mut self, running: &[Running]) {
        let running: HashSet<_> = running.iter().map(|batch| batch.id).collect();
        for session in self.sessions.values_mut() {
            let batches: Vec<_> = session
                .batches
                .extract_if(.., |batch| !running.contains(batch))
                .map(|batch| batch.0)
                .collect();
            if !batches.is_empty() {
                let _ =
                    session
                        .outbox
                        .send(Outgoing::Message(Kind::Revocation(wire::Revocation {
                            batches,
                            tasks: Vec::new(),
                        })));
            }
        }
    }

    async fn lease(&mut self, running: &[Running]) -> Result<()> {
        let mut plan = self.schedule.plan(running, Instant::now());
        for running in running {
            let (batch, Some(mut wants)) = (running.id, plan.remove(&running.id)) else {
                continue;
            };
            wants.sort_by(|a, b| a.only.cmp(&b.only));
            let running = running.clone();
            let (grants, wants) = self
                .shared
                .store
                .write(move |db| Ok((leases::grant(db, &running, &wants)?, wants)))
                .await?;
            for (grant, want) in grants.into_iter().zip(wants) {
                let worker = want.worker;
                let (Some(grant), Some(session)) = (grant, self.sessions.get_mut(&worker)) else {
                    self.schedule.unmet(batch, &want, Instant::now());
                    // Another batch may have work for it at once.
                    if want.only.is_some() {
                        self.shared.queue_changed.notify_one();
                    }
                    continue;
                };
                session.batches.insert(batch);
                tracing::debug!(
                    batch = batch.0,
                    task = grant.tasks[0].id.task,
                    tasks = grant.tasks.len(),
                    worker = worker.0,
                    "leased"
                );
                self.shared.metrics.count_lease();
                let expected_seconds = self.schedule.expected_seconds(batch, grant.tasks.len());
                self.send(
                    worker,
                    Outgoing::Lease {
                        grant,
                        expected_seconds,
                    },
                );
            }
        }
        Ok(())
    }

    /// A stream that has just broken loses the message, and says so by [`Event::Broken`].
    fn send(&self, worker: WorkerId, message: Outgoing) {
        if let Some(session) = self.sessions.get(&worker) {
            let _ = session.outbox.send(message);
        }
    }

    fn end(&mut self, worker: WorkerId) {
        self.schedule.remove_worker(worker);
        self.sessions.remove(&worker);
    }

    fn end_all(&mut self, error: &Error) -> Vec<WorkerId> {
        let workers: Vec<_> = self.sessions.keys().copied().collect();
        for &worker in &workers {
            self.send(worker, Outgoing::Error(error.clone()));
            self.end(worker);
        }
        workers
    }
}

fn answers(report: wire::Report) -> impl Iterator<Item = (wire::TaskId, Ending)> {
    let finished = report.finished.into_iter().filter_map(|finished| {
        let outcome = finished.outcome.unwrap_or_default();
        let ending = match outcome.status() {
            wire::Status::Interrupted => Ending::HandedBack,
            _ => Ending::Finished(outcome, finished.usage.unwrap_or_default()),
        };
        Some((finished.id?, ending))
    });
    let crashed = report
        .crashed
        .into_iter()
        .filter_map(|crashed| Some((crashed.id?, Ending::Crashed(crashed.message))));
    finished.chain(crashed).chain(
        report
            .handed_back
            .into_iter()
            .map(|id| (id, Ending::HandedBack)),
    )
}
