//! A connection that outlasts the outages of a coordinator or its store.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use mpscl_proto::wire::{self, batches_client::BatchesClient};
use mpscl_proto::{AccessSource, Channel, ConnectError, Connection, is_transient};
use tonic::{Response, Status};

use crate::error::{Error, Result};
use crate::notice::{Listener, Notice};

/// Long enough for a restart of a coordinator, of PostgreSQL or of their machine.
const PATIENCE_MINUTES: u64 = 5;

const FASTEST_RETRY: Duration = Duration::from_millis(50);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

/// How long stopping waits for a sign of life from the store. What it then skips is as safe as after a kill.
const PARTING_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) type Client = BatchesClient<Channel>;

pub(crate) struct Link {
    pub access: AccessSource,
    pub listener: Listener,
    connection: Mutex<Connection>,
    /// Whether a step of stopping has timed out, so that the next need not wait as well.
    is_silent: AtomicBool,
}

/// A run of failed calls. Replace it with the default once a call succeeds.
#[derive(Default)]
pub(crate) struct Outage {
    since: Option<Instant>,
}

impl Link {
    pub async fn open(access: AccessSource, listener: Listener) -> Result<Self> {
        let current = access
            .read()
            .map_err(|error| Error::Invalid(error.to_string()))?;
        let connection = Connection::open(&current)
            .await
            .map_err(Error::from_connecting)?;
        Ok(Self {
            access,
            listener,
            connection: Mutex::new(connection),
            is_silent: AtomicBool::new(false),
        })
    }

    /// The API of the coordinator that answered last.
    pub fn client(&self) -> Client {
        self.connection().wire_batches()
    }

    /// The connection to the coordinator that answered last.
    pub fn current(&self) -> Connection {
        self.connection().clone()
    }

    /// Makes a call, and makes it again at any coordinator of the store if the first one goes away.
    pub async fn call<T, Answer>(&self, call: impl Fn(Client) -> Answer) -> Result<T>
    where
        Answer: Future<Output = Result<Response<T>, Status>>,
    {
        let mut outage = Outage::default();
        loop {
            match self.listener.await_answer(call(self.client())).await {
                Ok(response) => return Ok(response.into_inner()),
                Err(status) => self.retry(&mut outage, status).await?,
            }
        }
    }

    /// Like [`Self::call`], but each try first makes sure that the id still means `batch`.
    pub async fn call_about<T, Answer>(
        &self,
        batch: &wire::Batch,
        call: impl Fn(Client) -> Answer,
    ) -> Result<T>
    where
        Answer: Future<Output = Result<Response<T>, Status>>,
    {
        let mut outage = Outage::default();
        loop {
            self.refresh(batch).await?;
            match self.listener.await_answer(call(self.client())).await {
                Ok(response) => return Ok(response.into_inner()),
                Err(status) => self.retry(&mut outage, status).await?,
            }
        }
    }

    /// The batch as it is now, unless the store has lost it or gone back in time.
    pub async fn refresh(&self, batch: &wire::Batch) -> Result<wire::Batch> {
        let found = self
            .call(|mut client| async move { client.get_batch(request_for(batch)).await })
            .await
            .map_err(|error| error.about_known_batch(batch.id))?;
        ensure_same(batch, found)
    }

    /// Returns when the call that ended with `status` is worth making again.
    pub async fn retry(&self, outage: &mut Outage, status: Status) -> Result<()> {
        if !is_transient(&status) {
            return Err(Error::from_status(status));
        }
        let mut trouble = status.message().to_owned();
        let since = *outage.since.get_or_insert_with(|| {
            self.listener.tell(Notice::Outage(trouble.clone()));
            Instant::now()
        });
        while since.elapsed() < Duration::from_secs(60 * PATIENCE_MINUTES) {
            let pause = FASTEST_RETRY + since.elapsed() / 4;
            tokio::time::sleep(pause.min(SLOWEST_RETRY)).await;
            match self.reconnect().await {
                Ok(()) => return Ok(()),
                Err(ConnectError::Refused(why)) => return Err(Error::Failed(why)),
                Err(error) => trouble = error.to_string(),
            }
        }
        Err(Error::Unavailable(format!(
            "gave up after {PATIENCE_MINUTES} minutes: {trouble}"
        )))
    }

    /// Makes a call that is a step of stopping: once, and not for long.
    pub async fn call_briefly<T>(
        &self,
        answer: impl Future<Output = Result<Response<T>, Status>>,
    ) -> Result<T> {
        if !self.is_silent()
            && let Ok(answer) = tokio::time::timeout(PARTING_TIMEOUT, answer).await
        {
            return answer.map(Response::into_inner).map_err(Error::from_status);
        }
        self.is_silent.store(true, Ordering::Relaxed);
        Err(Error::Unavailable("the store does not answer".into()))
    }

    /// Whether the store answers at all, be it with an error.
    pub async fn probe(&self) -> bool {
        let mut client = self.client();
        let _ = self
            .call_briefly(client.describe(wire::DescribeRequest {}))
            .await;
        !self.is_silent()
    }

    fn is_silent(&self) -> bool {
        self.is_silent.load(Ordering::Relaxed)
    }

    async fn reconnect(&self) -> Result<(), ConnectError> {
        let access = self
            .access
            .read()
            .map_err(|error| ConnectError::Unreachable(error.to_string()))?;
        *self.connection() = Connection::open(&access).await?;
        Ok(())
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// Names a batch by its id: a name or `last` may mean another by the time that a call is repeated.
pub(crate) fn request_for(batch: &wire::Batch) -> wire::BatchRequest {
    wire::BatchRequest {
        batch: batch.id.to_string(),
    }
}

/// A restored store gives ids out again, but never at the same moment.
pub(crate) fn ensure_same(known: &wire::Batch, found: wire::Batch) -> Result<wire::Batch> {
    let done = |batch: &wire::Batch| batch.progress.as_ref().map(|progress| progress.done);
    match found.created_at == known.created_at && done(&found) >= done(known) {
        true => Ok(found),
        false => Err(Error::StoreChanged(known.id)),
    }
}
