//! Reaching a coordinator: the one in an access file, or our own on a store.

use mpscl_proto::AccessSource;
use mpscl_server::Embedded;

use crate::error::{Error, Result};
use crate::link::Link;
use crate::location::Location;
use crate::notice::{Listener, Notice};

/// How to open a [`Session`].
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    create: bool,
    listener: Listener,
}

impl Options {
    /// Whether to make a store that is missing. The default is not to.
    pub fn create(self, create: bool) -> Self {
        Self { create, ..self }
    }

    /// Hands each [`Notice`] to `hear`. By default they are dropped.
    pub fn on_notice(self, hear: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        let listener = Listener::new(hear);
        Self { listener, ..self }
    }
}

/// A connection to a coordinator. One in this process stops when this is closed or dropped.
pub struct Session {
    pub(crate) link: Link,
    embedded: Option<Embedded>,
}

impl Session {
    /// Connects to the coordinator of an access file, or starts one on a store.
    pub async fn open(location: &Location, options: Options) -> Result<Self> {
        let Options { create, listener } = options;
        let (access, embedded) = match location {
            Location::AccessFile(path) => (AccessSource::File(path.clone()), None),
            Location::Store(store) => {
                let embedded = listener
                    .await_answer(Embedded::start(store, create))
                    .await
                    .map_err(Error::from_embedding)?;
                let access = AccessSource::Given(embedded.access().clone());
                (access, Some(embedded))
            }
        };
        let link = Link::open(access, listener).await?;
        Ok(Self { link, embedded })
    }

    /// Whether the coordinator is in this process, where no other process's workers can reach it.
    pub fn is_embedded(&self) -> bool {
        self.embedded.is_some()
    }

    /// Stops a coordinator in this process and closes its store, unless the store does not answer.
    ///
    /// That folds SQLite's log into the one file, which can then be copied. Dropping loses nothing either.
    pub async fn close(self) {
        if let Some(embedded) = self.embedded
            && self.link.probe().await
        {
            embedded.stop().await;
        }
    }
}
