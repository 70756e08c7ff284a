//! Lends connections to blocking threads, first come first served.

use super::{location::Location, schema, sql::Db};
use crate::error::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tokio::{sync::Semaphore, task::spawn_blocking};

pub(super) struct Pool {
    location: Arc<Location>,
    size: u32,
    turns: Arc<Semaphore>,
    idle: Mutex<Vec<Box<Db>>>,
}

impl Pool {
    pub(super) fn new(location: Arc<Location>, size: u32) -> Arc<Self> {
        Arc::new(Self {
            location,
            size,
            turns: Arc::new(Semaphore::new(size as usize)),
            idle: Mutex::default(),
        })
    }

    /// Runs `work` in the transaction that `begin` opens, or in none. Once started, it ends even if the caller leaves.
    pub(super) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        begin: Option<&'static str>,
        work: impl FnOnce(&mut Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = self
            .turns
            .clone()
            .acquire_owned()
            .await
            .map_err(|_| Error::stopping())?;
        let pool = self.clone();
        let thread = spawn_blocking(move || {
            let _turn = turn;
            let mut db = pool.connection(begin.unwrap_or("SELECT 1"))?;
            // After an error the connection is dropped, which rolls back whatever state it is in.
            let outcome = work(&mut *db).and_then(|value| match begin {
                Some(_) => db.script("COMMIT").map(|()| value),
                None => Ok(value),
            });
            // Last, so that nothing counts as stored in a file that is gone; and it explains any other error.
            db.check()?;
            let value = outcome?;
            pool.idle().push(db);
            Ok(value)
        });
        thread
            .await
            .map_err(|error| Error::Unavailable(format!("a query broke off: {error}")))?
    }

    /// A connection that has run `first`. Idle ones may have died with a restart of the server.
    fn connection(&self, first: &str) -> Result<Box<Db>> {
        let idle = self.idle().pop();
        if let Some(mut db) = idle {
            if db.check().is_ok() && db.script(first).is_ok() {
                return Ok(db);
            }
            self.idle().clear();
        }
        let mut db = self.location.connect()?;
        schema::adapt(&mut *db)?;
        db.script(first)?;
        Ok(db)
    }

    /// Waits for the work under way, refuses all later work and closes the connections.
    pub(super) async fn close(&self) {
        let _all = self.turns.acquire_many(self.size).await;
        self.turns.close();
        self.idle().clear();
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Box<Db>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
