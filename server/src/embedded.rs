//! A coordinator inside another program.

use crate::{
    coordinator::{Coordinator, Workers},
    error::Error,
    identity::Identity,
    listener::listen,
    store::Store,
};
use mpscl_proto::Access;
use std::time::Duration;

/// Shorter than a server's, because no network lies between, and a killed run should resume soon.
const LEASE: Duration = Duration::from_secs(10);

/// A coordinator in this process, on a loopback port, with a token and a certificate that exist only in memory.
///
/// Any number of coordinators, embedded or not, may share a store.
pub struct Embedded {
    pub(crate) coordinator: Coordinator,
    access: Access,
}

impl Embedded {
    /// Starts a coordinator on `store`: the path of a SQLite file, or a PostgreSQL URL.
    /// A missing file is made if `create` is set, and is otherwise [`Error::NotFound`].
    pub async fn start(store: &str, create: bool) -> Result<Self, Error> {
        Self::with_lease(store, create, LEASE).await
    }

    pub(crate) async fn with_lease(
        store: &str,
        create: bool,
        lease: Duration,
    ) -> Result<Self, Error> {
        let store = Store::open(store, create).await?;
        let (listener, address) = listen("127.0.0.1:0").await?;
        let identity = Identity::generate(vec![address.to_string()])?;
        Ok(Self {
            coordinator: Coordinator::start(store, lease, &identity, listener, None)?,
            access: identity.access,
        })
    }

    /// What clients and workers need to connect.
    pub fn access(&self) -> &Access {
        &self.access
    }

    /// Returns the tasks of any workers that are still attached to the queue, and closes the store.
    pub async fn stop(self) {
        self.coordinator.stop(Workers::EndToo).await;
    }
}
