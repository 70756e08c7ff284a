//! The way to the coordinators: when one stream breaks, the next is opened wherever one answers.

use std::time::{Duration, Instant};

use mpscl_proto::{AccessError, AccessSource, ConnectError, Connection, random, wire};
use tokio::time::{sleep, timeout};
use tracing::{info, warn};

use crate::attachment::Attachment;
use crate::error::Error;
use crate::shared::SharedState;
use crate::wall_time::Deadline;

/// How long a new worker without an idle timeout waits for its access file to appear.
const ACCESS_FILE_TIMEOUT: Duration = Duration::from_secs(30);

const FIRST_RETRY: Duration = Duration::from_millis(50);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

pub(crate) struct Link<'a> {
    access: &'a AccessSource,
    /// How long the access file may take to appear.
    access_timeout: Duration,
    shared: &'a SharedState,
    deadline: Deadline,
    hello: wire::Hello,
    /// Since when the access file is awaited, until it has been read once.
    awaiting_access: Option<Instant>,
    /// Kept here and not in a future, so that it can still say goodbye when that future is dropped.
    attachment: Option<Attachment<'a>>,
    /// Why there is no attachment.
    outage: Option<String>,
}

impl<'a> Link<'a> {
    pub fn new(
        access: &'a AccessSource,
        idle_timeout: Option<Duration>,
        hello: wire::Hello,
        shared: &'a SharedState,
        deadline: Deadline,
    ) -> Self {
        Self {
            access,
            access_timeout: idle_timeout.unwrap_or(ACCESS_FILE_TIMEOUT),
            shared,
            deadline,
            hello,
            awaiting_access: Some(Instant::now()),
            attachment: None,
            outage: None,
        }
    }

    /// Attaches to one coordinator after another, and returns only when that is hopeless.
    pub async fn stay_attached(&mut self) -> Error {
        let mut pause = FIRST_RETRY;
        loop {
            let attempted = Instant::now();
            let outage = match self.attach_and_serve().await {
                Ok(outage) => outage,
                Err(error) => return error,
            };
            if self.outage.as_ref() != Some(&outage) {
                warn!("{outage}; trying again");
            }
            (self.attachment, self.outage) = (None, Some(outage));
            pause = match attempted.elapsed() > SLOWEST_RETRY {
                true => FIRST_RETRY,
                false => SLOWEST_RETRY.min(pause * 2),
            };
            // Workers that lost their coordinator together should not come back together.
            sleep(pause.mul_f64(0.5 + (random() % 512) as f64 / 1024.0)).await;
        }
    }

    /// Gives the reason why this attempt ended, or an error if another would end the same way.
    async fn attach_and_serve(&mut self) -> Result<String, Error> {
        let may_appear = self
            .awaiting_access
            .is_none_or(|since| since.elapsed() < self.access_timeout);
        let access = match self.access.read() {
            // The coordinator may be about to write the file, or its disk may be away for a moment.
            Err(error @ AccessError::Unreadable { .. }) if may_appear => {
                return Ok(error.to_string());
            }
            access => access?,
        };
        self.awaiting_access = None;
        let connection = match Connection::open(&access).await {
            Ok(connection) => connection,
            Err(ConnectError::Refused(why)) => return Err(Error::Refused(why)),
            Err(error) => return Ok(error.to_string()),
        };
        let status = loop {
            let deadline = *self.deadline.borrow_and_update();
            self.hello.seconds_left = deadline.map(|end| (end - Instant::now()).as_secs_f64());
            match Attachment::open(&connection, self.hello.clone(), self.shared).await {
                Ok(attachment) => {
                    self.outage = None;
                    tokio::select! {
                        status = self.attachment.insert(attachment).serve() => break status,
                        // Only a new `Hello` can tell the coordinator. The leases outlast the stream.
                        Ok(()) = self.deadline.changed() => self.attachment = None,
                    }
                }
                Err(status) => break status,
            }
        };
        Ok(format!(
            "lost the coordinator at {}: {}",
            connection.address(),
            status.message()
        ))
    }

    /// Says goodbye if a coordinator listens, and otherwise tells why none does.
    pub async fn leave(self, patience: Duration) -> Option<String> {
        if let Some(attachment) = self.attachment {
            match timeout(patience, attachment.leave()).await {
                Ok(Ok(())) => info!("left, and handed back all unfinished tasks"),
                _ => warn!("left unheard; unfinished tasks return when their leases expire"),
            }
        }
        self.outage
    }
}
