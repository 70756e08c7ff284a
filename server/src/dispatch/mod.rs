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
        BatchId, MachineId, WorkerId,
        leases::{self, Grant, Running},
        reports::{self, Ending, TaskReport},
        workers,
    },
};
use mpscl_proto::v1::{self, coordinator_message::Kind};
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
    Report(v1::Report),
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
    pub machine: MachineId,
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
                self.schedule.add_worker(worker, session.capacity);
                self.sessions.insert(worker, session);
            }
            (_, None) => {}
            (Event::Heartbeat, _) => drop(round.heard.insert(worker)),
            (Event::Request, _) => self.schedule.request(worker),
            (Event::Goodbye, _) => round.leaving.push(worker),
            (Event::Broken, _) => round.broken.push(worker),
            (Event::Report(report), Some(&Session { machine, .. })) => {
                round.acknowledgements.push((worker, report.number));
                for (id, kind) in answers(report) {
                    round
                        .answers
                        .entry(BatchId(id.batch))
                        .or_default()
                        .push(TaskReport { id, machine, kind });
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
                Outgoing::Message(Kind::Acknowledgement(v1::Acknowledgement { number })),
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
        let running = self.shared.store.read(leases::running).await?;
        self.revoke_all_but(&running);
        self.lease(&running).await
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
                let _ = session
                    .outbox
                    .send(Outgoing::Message(Kind::Revocation(v1::Revocation {
                        batches,
                        tasks: Vec::new(),
                    })));
            }
        }
    }

    async fn lease(&mut self, running: &[Running]) -> Result<()> {
        for (batch, wants) in self.schedule.plan(running, Instant::now()) {
            let askers: Vec<_> = wants.iter().map(|want| want.worker).collect();
            let mut grants = self
                .shared
                .store
                .write(move |db| leases::grant(db, batch, &wants))
                .await?
                .into_iter();
            for worker in askers {
                let (Some(grant), Some(session)) = (grants.next(), self.sessions.get_mut(&worker))
                else {
                    // Another coordinator took the tasks first.
                    self.schedule.request(worker);
                    continue;
                };
                session.batches.insert(batch);
                tracing::debug!(
                    batch = batch.0,
                    task = grant.tasks[0].0.task,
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

fn answers(report: v1::Report) -> impl Iterator<Item = (v1::TaskId, Ending)> {
    let finished = report.finished.into_iter().filter_map(|finished| {
        Some((
            finished.id?,
            Ending::Finished(
                finished.outcome.unwrap_or_default(),
                finished.usage.unwrap_or_default(),
            ),
        ))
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
