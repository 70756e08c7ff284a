//! Opens a store, and runs the other modules' functions in its transactions.

use super::{
    location::Location,
    pool::Pool,
    schema,
    sql::{Db, Dialect},
};
use crate::error::{Error, Result};
use std::sync::Arc;
use tokio::sync::watch;

/// A handle on a store. Clones share their connections.
#[derive(Clone)]
pub(crate) struct Store {
    dialect: Dialect,
    readers: Arc<Pool>,
    pub(super) writers: Arc<Pool>,
    full_disk: watch::Sender<Option<Error>>,
}

impl Store {
    /// Opens the store at a path or URL. Unless `create` is set, a SQLite file must exist.
    pub(crate) async fn open(location: &str, create: bool) -> Result<Self> {
        let location = Arc::new(Location::parse(location)?);
        let (dialect, writers) = match &*location {
            Location::Sqlite(file) if !create && !file.path.exists() => {
                return Err(Error::NotFound(format!("there is no store at {location}")));
            }
            Location::Sqlite(_) => (Dialect::Sqlite, 1),
            Location::Postgres(_) => (Dialect::Postgres, 4),
        };
        let store = Self {
            dialect,
            readers: Pool::new(location.clone(), 4),
            writers: Pool::new(location.clone(), writers),
            full_disk: watch::Sender::new(None),
        };
        let place = location.clone();
        let prepared = store
            .writers
            .run(None, move |db| schema::prepare(db, &place))
            .await;
        prepared.map_err(|error| {
            let message = format!("cannot open the store {location}: {error}");
            match error {
                Error::Full(_) | Error::Lost(_) => error,
                Error::Unavailable(_) => Error::Unavailable(message),
                _ => Error::Invalid(message),
            }
        })?;
        tracing::info!(store = %location, "opened the store");
        Ok(store)
    }

    /// Runs `work` on one snapshot of the store.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let begin = match self.dialect {
            Dialect::Sqlite => "BEGIN",
            Dialect::Postgres => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
        };
        self.readers.run(Some(begin), work).await
    }

    /// Runs `work` whole or not at all, and returns once its changes are on disk.
    pub(crate) async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let begin = match self.dialect {
            Dialect::Sqlite => "BEGIN IMMEDIATE",
            Dialect::Postgres => "BEGIN ISOLATION LEVEL READ COMMITTED",
        };
        let outcome = self.writers.run(Some(begin), work).await;
        if let Err(error @ Error::Full(_)) = &outcome {
            self.full_disk.send_replace(Some(error.clone()));
        }
        outcome
    }

    /// Whether the store can be read and not written, as a file of mode 444 or a standby server.
    pub(crate) async fn is_read_only(&self) -> Result<bool> {
        self.read(|db| db.is_read_only()).await
    }

    /// Changes whenever a write finds the disk full, so that those who wait for results can be told.
    pub(crate) fn watch_full_disk(&self) -> watch::Receiver<Option<Error>> {
        self.full_disk.subscribe()
    }

    /// Closes every connection, which leaves a SQLite store as one file.
    pub(crate) async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}
