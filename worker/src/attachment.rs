//! One stream to one coordinator: leases in, reports and heartbeats out.

use std::time::{Duration, Instant};

use mpscl_proto::Connection;
use mpscl_proto::wire::{
    self, coordinator_message::Kind as Incoming, worker_message::Kind as Outgoing,
};
use tokio::sync::mpsc;
use tokio::time::{Interval, MissedTickBehavior, interval, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};
use tracing::{debug, info};

use crate::shared::SharedState;

/// The longest that a result waits for the rest of its lease before it is reported.
const REPORT_INTERVAL: Duration = Duration::from_millis(500);

const WELCOME_TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) struct Attachment<'a> {
    shared: &'a SharedState,
    /// Unbounded, because the leases in flight already bound what there can be to say.
    outgoing: mpsc::UnboundedSender<wire::WorkerMessage>,
    incoming: Streaming<wire::CoordinatorMessage>,
    heartbeats: Interval,
    open_requests: usize,
}

fn message(kind: Outgoing) -> wire::WorkerMessage {
    wire::WorkerMessage { kind: Some(kind) }
}

fn every(period: Duration) -> Interval {
    let mut ticks = interval(period.max(Duration::from_millis(10)));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    ticks
}

impl<'a> Attachment<'a> {
    /// Says hello with all that the worker holds, and repeats the reports that may have been lost.
    pub async fn open(
        connection: &Connection,
        mut hello: wire::Hello,
        shared: &'a SharedState,
    ) -> Result<Self, Status> {
        hello.held = shared.in_flight().held();
        let (outgoing, queue) = mpsc::unbounded_channel();
        let _ = outgoing.send(message(Outgoing::Hello(hello)));
        let greeting = async {
            let response = connection
                .wire_work()
                .attach(UnboundedReceiverStream::new(queue))
                .await?;
            let mut incoming = response.into_inner();
            match incoming.message().await?.and_then(|first| first.kind) {
                Some(Incoming::Welcome(welcome)) => Ok((incoming, welcome)),
                _ => Err(Status::unavailable("the coordinator sent no welcome")),
            }
        };
        let (incoming, welcome) = timeout(WELCOME_TIMEOUT, greeting)
            .await
            .map_err(|_| Status::unavailable("the coordinator does not answer"))??;
        info!(
            worker = welcome.worker,
            coordinator = connection.address(),
            "attached"
        );
        let heartbeat = Duration::try_from_secs_f64(welcome.heartbeat_seconds).unwrap_or_default();
        let attachment = Self {
            shared,
            outgoing,
            incoming,
            heartbeats: every(heartbeat),
            open_requests: 0,
        };
        for report in shared.in_flight().unacknowledged() {
            attachment.send(Outgoing::Report(report.clone()));
        }
        Ok(attachment)
    }

    /// Serves until the stream breaks, and says why it did. It may be dropped at any point.
    pub async fn serve(&mut self) -> Status {
        let mut reports = every(REPORT_INTERVAL);
        loop {
            tokio::select! {
                received = self.incoming.message() => match received {
                    Ok(Some(received)) => self.receive(received.kind),
                    Ok(None) => return Status::unavailable("the coordinator ended the stream"),
                    Err(status) => return status,
                },
                () = self.shared.notify.notified() => self.report(),
                _ = reports.tick() => self.report(),
                _ = self.heartbeats.tick() => self.send(Outgoing::Heartbeat(wire::Heartbeat {})),
            }
            self.request_leases();
        }
    }

    /// Sends the last results, and returns once the coordinator has taken everything else back.
    pub async fn leave(mut self) -> Result<(), Status> {
        self.report();
        self.send(Outgoing::Goodbye(wire::Goodbye {}));
        while self.incoming.message().await?.is_some() {}
        Ok(())
    }

    fn receive(&mut self, received: Option<Incoming>) {
        match received {
            Some(Incoming::Lease(lease)) => {
                let first = lease
                    .tasks
                    .first()
                    .and_then(|task| task.id)
                    .unwrap_or_default();
                debug!(
                    batch = first.batch,
                    task = first.task,
                    tasks = lease.tasks.len(),
                    "leased"
                );
                self.open_requests = self.open_requests.saturating_sub(1);
                self.shared.offer(lease);
            }
            Some(Incoming::Acknowledgement(stored)) => {
                self.shared.in_flight().acknowledge(stored.number)
            }
            Some(Incoming::Revocation(revocation)) => {
                debug!(batches = ?revocation.batches, tasks = revocation.tasks.len(), "revoked");
                self.shared.in_flight().revoke(&revocation);
            }
            // A later release may have more to say.
            Some(Incoming::Welcome(_)) | None => {}
        }
    }

    fn report(&self) {
        let mut in_flight = self.shared.in_flight();
        in_flight.hand_back_overdue(Instant::now());
        if let Some(report) = in_flight.next_report() {
            self.send(Outgoing::Report(report));
        }
    }

    fn request_leases(&mut self) {
        let wanted = self.shared.in_flight().leases_wanted(Instant::now());
        if self.open_requests < wanted {
            // The coordinator sizes the next lease from the times in the reports.
            self.report();
        }
        while self.open_requests < wanted {
            self.send(Outgoing::Request(wire::LeaseRequest {}));
            self.open_requests += 1;
        }
    }

    fn send(&self, kind: Outgoing) {
        // A broken stream shows on the incoming side, with its cause.
        let _ = self.outgoing.send(message(kind));
    }
}
