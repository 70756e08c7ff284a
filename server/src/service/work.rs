//! The service for workers: it admits one, and then carries messages between its stream and the dispatcher.

use super::{
    streaming::{Outlet, Stream, stream},
    validate,
};
use crate::{
    capabilities,
    dispatch::{Capacity, Event, Outgoing, Session},
    error::{Error, Result, refuse},
    shared::Shared,
    store::{
        BatchId, Store, WorkerId,
        leases::Grant,
        problems::Loaded,
        reports::Reporter,
        workers::{self, Registration},
    },
};
use mpscl_proto::wire::{self, coordinator_message::Kind, work_server::Work, worker_message};
use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};
use tokio::sync::mpsc;
use tonic::{Request, Response, Status, Streaming};

/// After this many seconds on one lease, a slot hands back the rest of it. It is ten times what a lease should take.
const PATIENCE_SECONDS: f64 = 1.0;

type Events = mpsc::Sender<(WorkerId, Event)>;

pub(crate) struct WorkService {
    pub shared: Arc<Shared>,
    pub events: Events,
}

#[tonic::async_trait]
impl Work for WorkService {
    type AttachStream = Stream<wire::CoordinatorMessage>;

    async fn attach(
        &self,
        request: Request<Streaming<wire::WorkerMessage>>,
    ) -> Result<Response<Self::AttachStream>, Status> {
        let events = self.events.clone();
        Ok(stream(&self.shared, |shared, outlet| {
            serve(shared, events, request.into_inner(), outlet)
        }))
    }
}

async fn serve(
    shared: Arc<Shared>,
    events: Events,
    mut incoming: Streaming<wire::WorkerMessage>,
    outlet: Outlet<wire::CoordinatorMessage>,
) -> Result<()> {
    let first = incoming
        .message()
        .await
        .map_err(|status| Error::Unavailable(status.message().into()))?;
    let Some(worker_message::Kind::Hello(hello)) = first.and_then(|message| message.kind) else {
        refuse!("a worker's stream starts with `Hello`");
    };
    let capacity = capacity(&hello)?;
    let admitted = admit(&shared, hello).await.map_err(worth_retrying)?;
    let (
        Registration {
            worker, machine, ..
        },
        kept,
        revoked,
    ) = admitted;
    let (outbox, mut outgoing) = mpsc::unbounded_channel();
    let welcome = wire::Welcome {
        worker: worker.0,
        heartbeat_seconds: shared.timing.heartbeat().as_secs_f64(),
    };
    let revocation = (!revoked.is_empty()).then(|| {
        Kind::Revocation(wire::Revocation {
            batches: Vec::new(),
            tasks: revoked,
        })
    });
    for kind in [Kind::Welcome(welcome)].into_iter().chain(revocation) {
        let _ = outbox.send(Outgoing::Message(kind));
    }
    let session = Session {
        reporter: Arc::new(Reporter {
            machine,
            capabilities: capacity.capabilities.clone(),
        }),
        capacity,
        batches: kept.iter().map(|id| BatchId(id.batch)).collect(),
        outbox,
    };
    events
        .send((worker, Event::Attached(session)))
        .await
        .map_err(|_| Error::stopping())?;
    // Listening has its own task, so that a large instance on its way out delays no heartbeat on its way in.
    tokio::spawn(listen(worker, incoming, events));
    while let Some(next) = outgoing.recv().await {
        let kind = match next {
            Outgoing::Message(kind) => kind,
            Outgoing::Lease {
                grant,
                expected_seconds,
            } => Kind::Lease(
                load(&shared.store, grant, expected_seconds)
                    .await
                    .map_err(worth_retrying)?,
            ),
            Outgoing::Error(error) => return Err(error),
        };
        outlet
            .send(wire::CoordinatorMessage { kind: Some(kind) })
            .await?;
    }
    Ok(())
}

/// No trouble with the store, even a full disk, is a reason for a worker to give up its results.
fn worth_retrying(error: Error) -> Error {
    Error::Unavailable(error.to_string())
}

fn capacity(hello: &wire::Hello) -> Result<Capacity> {
    validate::name("the worker's key", &hello.key)?;
    if hello.key.is_empty() || hello.slots == 0 || hello.seconds_left.is_some_and(f64::is_nan) {
        refuse!(
            "`Hello` needs a key, at least one slot, and a number or nothing as `seconds_left`"
        );
    }
    let left = hello
        .seconds_left
        .and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
    Ok(Capacity {
        capabilities: Arc::new(capabilities::or_released(hello.capabilities.clone())),
        slots: hello.slots,
        only_batch: (hello.only_batch != 0).then_some(BatchId(hello.only_batch)),
        wall_time_ends: left.and_then(|left| Instant::now().checked_add(left)),
    })
}

/// Registers a worker, and sorts the tasks that it holds into those that it keeps and those that it has lost.
async fn admit(
    shared: &Shared,
    mut hello: wire::Hello,
) -> Result<(Registration, Vec<wire::TaskId>, Vec<wire::TaskId>)> {
    let (store, lease) = (&shared.store, shared.timing.lease.as_secs_f64());
    let held: Arc<HashSet<_>> = Arc::new(hello.held.drain(..).collect());
    let (slots, host) = (
        hello.slots,
        hello.machine.as_ref().map(|machine| machine.host.clone()),
    );
    let registration = store
        .write(move |db| workers::register(db, &hello, lease))
        .await?;
    let new = registration.worker;
    let mut kept = HashSet::new();
    for &old in &registration.predecessors {
        for batch in store.read(move |db| workers::batches_of(db, old)).await? {
            let held = held.clone();
            let (inherited, tally) = store
                .write(move |db| workers::inherit(db, batch, old, new, &held))
                .await?;
            kept.extend(inherited);
            shared.record(&tally);
        }
        store.write(move |db| workers::remove(db, old)).await?;
    }
    tracing::info!(
        worker = new.0,
        host,
        slots,
        kept = kept.len(),
        "worker attached"
    );
    let revoked = held.difference(&kept).copied().collect();
    Ok((registration, kept.into_iter().collect(), revoked))
}

async fn listen(worker: WorkerId, mut incoming: Streaming<wire::WorkerMessage>, events: Events) {
    loop {
        let event = match incoming
            .message()
            .await
            .ok()
            .flatten()
            .map(|message| message.kind)
        {
            Some(Some(worker_message::Kind::Heartbeat(_))) => Event::Heartbeat,
            Some(Some(worker_message::Kind::Request(_))) => Event::Request,
            Some(Some(worker_message::Kind::Report(report))) => Event::Report(report),
            Some(Some(worker_message::Kind::Goodbye(_))) => Event::Goodbye,
            // A second `Hello`, or something from a later release.
            Some(_) => continue,
            None => Event::Broken,
        };
        let is_last = matches!(event, Event::Goodbye | Event::Broken);
        if events.send((worker, event)).await.is_err() || is_last {
            return;
        }
    }
}

/// Stored instances are read only now, one lease at a time, so that many waiting leases take little memory.
async fn load(store: &Store, grant: Grant, expected_seconds: Option<f64>) -> Result<wire::Lease> {
    let stored: BTreeSet<_> = grant
        .tasks
        .iter()
        .filter_map(|task| task.reference.stored())
        .collect();
    // A sweep's leases hold only recipes, and a transaction for each would limit a large cluster.
    let loaded = match stored.is_empty() {
        true => Loaded::default(),
        false => store.read(move |db| Loaded::read(db, &stored)).await?,
    };
    let tasks = grant.tasks.into_iter().map(|task| {
        let program = task.for_program.is_some();
        let (instance, tags) = task.for_program.unwrap_or_default();
        Ok(wire::Task {
            id: Some(task.id),
            algorithm: task.algorithm,
            program,
            instance,
            tags,
            source: Some(loaded.source(task.reference)?),
        })
    });
    Ok(wire::Lease {
        tasks: tasks.collect::<Result<_>>()?,
        limits: Some(grant.limits),
        expected_seconds,
        patience_seconds: PATIENCE_SECONDS,
    })
}
