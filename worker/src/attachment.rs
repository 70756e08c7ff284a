//! One stream to one coordinator: leases in, reports and heartbeats out.

use std::time::{Duration, Instant};

use mpscl_proto::Connection;
use mpscl_proto::v1::{self, coordinator_message::Kind as Heard, worker_message::Kind as Said};
use tokio::sync::mpsc;
use tokio::time::{Interval, MissedTickBehavior, interval, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};
use tracing::{debug, info};

use crate::desk::Desk;

/// The longest that a result waits for the rest of its lease before it is reported.
const REPORT_INTERVAL: Duration = Duration::from_millis(500);

const WELCOME_TIMEOUT: Duration = Duration::from_secs(60);

pub(crate) struct Attachment<'a> {
    desk: &'a Desk,
    /// Unbounded, because the desk already bounds what there can be to say.
    outgoing: mpsc::UnboundedSender<v1::WorkerMessage>,
    incoming: Streaming<v1::CoordinatorMessage>,
    heartbeats: Interval,
    open_requests: usize,
}

fn message(kind: Said) -> v1::WorkerMessage {
    v1::WorkerMessage { kind: Some(kind) }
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
        mut hello: v1::Hello,
        desk: &'a Desk,
    ) -> Result<Self, Status> {
        hello.held = desk.holdings().held();
        let (outgoing, queue) = mpsc::unbounded_channel();
        let _ = outgoing.send(message(Said::Hello(hello)));
        let greeting = async {
            let response = connection
                .work()
                .attach(UnboundedReceiverStream::new(queue))
                .await?;
            let mut incoming = response.into_inner();
            match incoming.message().await?.and_then(|first| first.kind) {
                Some(Heard::Welcome(welcome)) => Ok((incoming, welcome)),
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
            desk,
            outgoing,
            incoming,
            heartbeats: every(heartbeat),
            open_requests: 0,
        };
        for report in desk.holdings().unacknowledged() {
            attachment.say(Said::Report(report.clone()));
        }
        Ok(attachment)
    }

    /// Serves until the stream breaks, and says why it did. It may be dropped at any point.
    pub async fn serve(&mut self) -> Status {
        let mut reports = every(REPORT_INTERVAL);
        loop {
            tokio::select! {
                heard = self.incoming.message() => match heard {
                    Ok(Some(heard)) => self.hear(heard.kind),
                    Ok(None) => return Status::unavailable("the coordinator ended the stream"),
                    Err(status) => return status,
                },
                () = self.desk.bell.notified() => self.report(),
                _ = reports.tick() => self.report(),
                _ = self.heartbeats.tick() => self.say(Said::Heartbeat(v1::Heartbeat {})),
            }
            self.ask();
        }
    }

    /// Sends the last results, and returns once the coordinator has taken everything else back.
    pub async fn leave(mut self) -> Result<(), Status> {
        self.report();
        self.say(Said::Goodbye(v1::Goodbye {}));
        while self.incoming.message().await?.is_some() {}
        Ok(())
    }

    fn hear(&mut self, heard: Option<Heard>) {
        match heard {
            Some(Heard::Lease(lease)) => {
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
                self.desk.offer(lease);
            }
            Some(Heard::Acknowledgement(stored)) => self.desk.holdings().acknowledge(stored.number),
            Some(Heard::Revocation(revocation)) => {
                debug!(batches = ?revocation.batches, tasks = revocation.tasks.len(), "revoked");
                self.desk.holdings().revoke(&revocation);
            }
            // A later release may have more to say.
            Some(Heard::Welcome(_)) | None => {}
        }
    }

    fn report(&self) {
        let mut holdings = self.desk.holdings();
        holdings.hand_back_overdue(Instant::now());
        if let Some(report) = holdings.next_report() {
            self.say(Said::Report(report));
        }
    }

    fn ask(&mut self) {
        let wanted = self.desk.holdings().leases_wanted(Instant::now());
        if self.open_requests < wanted {
            // The coordinator sizes the next lease from the times in the reports.
            self.report();
        }
        while self.open_requests < wanted {
            self.say(Said::Request(v1::LeaseRequest {}));
            self.open_requests += 1;
        }
    }

    fn say(&self, said: Said) {
        // A broken stream shows on the incoming side, with its cause.
        let _ = self.outgoing.send(message(said));
    }
}
