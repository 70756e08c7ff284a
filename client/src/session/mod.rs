//! Reaching a coordinator: the one in an access file, or our own on a local store.

mod args;
mod outage;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use mpscl_proto::v1::{self, batches_client::BatchesClient};
use mpscl_proto::{AccessSource, Channel, ConnectError, Connection, LogFormat};
use mpscl_server::{Embedded, Error as ServerError};
use tokio::runtime::Handle;
use tonic::{Response, Status};

use crate::exit::{bad_input, refuse};
pub use args::SessionArgs;
pub use outage::Outage;

/// How long our own coordinator may take to close its store. It is safe to cut that short.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);

pub type Client = BatchesClient<Channel>;

/// A connection to a coordinator. One of our own stops when this is dropped.
pub struct Session {
    args: SessionArgs,
    access: AccessSource,
    connection: Mutex<Connection>,
    embedded: Option<Embedded>,
}

impl SessionArgs {
    /// Opens a session on a store that exists.
    pub async fn open(&self) -> Result<Session> {
        if self.store_is_missing() {
            refuse!(
                "there is no store at {}: `mpscl-client submit` makes one, and --store or --access-file names another",
                self.store
            );
        }
        self.connect(false).await
    }

    /// Opens a session, and makes the store if need be.
    pub async fn open_or_create(&self) -> Result<Session> {
        self.connect(true).await
    }

    async fn connect(&self, create: bool) -> Result<Session> {
        // Silent unless `MPSCL_LOG` asks for the logs of our own coordinator and workers.
        LogFormat::Text.install("off");
        let (access, embedded) = match &self.access_file {
            Some(path) => (AccessSource::File(path.clone()), None),
            None => {
                let embedded = match Embedded::start(&self.store, create).await {
                    Err(error @ (ServerError::Invalid(_) | ServerError::NotFound(_))) => {
                        return Err(bad_input(error));
                    }
                    embedded => embedded?,
                };
                (
                    AccessSource::Given(embedded.access().clone()),
                    Some(embedded),
                )
            }
        };
        let connection = match Connection::open(&access.read().map_err(bad_input)?).await {
            Err(refusal @ ConnectError::Refused(_)) => return Err(bad_input(refusal)),
            connection => connection?,
        };
        Ok(Session {
            args: self.clone(),
            access,
            connection: Mutex::new(connection),
            embedded,
        })
    }
}

impl Session {
    /// The API of the coordinator that answered last.
    pub fn client(&self) -> Client {
        self.connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .batches()
    }

    /// Makes a call, and makes it again at any coordinator of the store if the first one goes away.
    pub async fn call<T>(
        &self,
        call: impl AsyncFn(Client) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        let mut outage = Outage::default();
        loop {
            match call(self.client()).await {
                Ok(response) => return Ok(response.into_inner()),
                Err(status) => outage.retry(self, status).await?,
            }
        }
    }

    /// Finds a batch by its id, its name or `last`.
    pub async fn batch(&self, batch: &str) -> Result<v1::Batch> {
        self.call(async |mut client| client.get_batch(batch_request(batch)).await)
            .await
    }

    /// Whether the coordinator is our own, and so ends with this process.
    pub fn is_embedded(&self) -> bool {
        self.embedded.is_some()
    }

    /// What a worker needs to reach the same coordinators.
    pub fn access(&self) -> AccessSource {
        self.access.clone()
    }

    /// The command line that applies `command` to a batch of this store.
    pub fn command_for(&self, command: &str, batch: u64) -> String {
        format!("mpscl-client {command} {batch}{}", self.args.flags())
    }

    async fn reconnect(&self) -> Result<(), ConnectError> {
        let access = self
            .access
            .read()
            .map_err(|error| ConnectError::Unreachable(error.to_string()))?;
        let connection = Connection::open(&access).await?;
        *self
            .connection
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = connection;
        Ok(())
    }
}

impl Drop for Session {
    /// Closing the store folds SQLite's log into the one file, which can then be copied.
    fn drop(&mut self) {
        if let Some(embedded) = self.embedded.take() {
            let stop = tokio::time::timeout(STOP_TIMEOUT, embedded.stop());
            let _ = tokio::task::block_in_place(|| Handle::current().block_on(stop));
        }
    }
}

pub fn batch_request(batch: impl ToString) -> v1::BatchRequest {
    v1::BatchRequest {
        batch: batch.to_string(),
    }
}
