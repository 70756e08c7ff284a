//! What can go wrong in a session, by what the caller should do about it.

use mpscl_proto::{ConnectError, is_transient};
use tonic::{Code, Status};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. A message may quote the caller's own text as it was given.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request, an input, the store's location or the access file is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The store, batch or instance does not exist.
    #[error("{0}")]
    NotFound(String),
    /// The batch with this id was in the store, and is no longer.
    #[error("batch {0} is no longer in the store: it was deleted, or the store was replaced")]
    BatchGone(u64),
    /// The store holds another batch under this id, or an earlier state of this one.
    #[error(
        "batch {0} is not as it was: the store was replaced, or restored from an older backup, \
         and may not hold the results read so far"
    )]
    StoreChanged(u64),
    /// The store is damaged, was removed, or is not the one that was read before.
    #[error("{0}")]
    StoreLost(String),
    /// The batch has no worker, and none can reach the coordinator in this process.
    #[error("nothing is working on this batch")]
    Unserved,
    /// The coordinator or its store does not answer. It may be worth trying again later.
    #[error("{0}")]
    Unavailable(String),
    /// The coordinator, its store or a local worker cannot go on.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Whether stored results are gone, so that there may be nothing to resume or to read again.
    pub fn is_loss(&self) -> bool {
        matches!(
            self,
            Self::BatchGone(_) | Self::StoreChanged(_) | Self::StoreLost(_)
        )
    }

    pub(crate) fn from_status(status: Status) -> Self {
        let message = status.message().to_owned();
        match status.code() {
            Code::InvalidArgument | Code::OutOfRange => Self::Invalid(message),
            Code::NotFound => Self::NotFound(message),
            Code::DataLoss => Self::StoreLost(message),
            _ if is_transient(&status) => Self::Unavailable(message),
            _ => Self::Failed(message),
        }
    }

    pub(crate) fn from_connecting(error: ConnectError) -> Self {
        match error {
            ConnectError::Refused(why) => Self::Invalid(why),
            _ => Self::Unavailable(error.to_string()),
        }
    }

    pub(crate) fn from_embedding(error: mpscl_server::Error) -> Self {
        let message = error.to_string();
        match error {
            mpscl_server::Error::Invalid(_) => Self::Invalid(message),
            mpscl_server::Error::NotFound(_) => Self::NotFound(message),
            mpscl_server::Error::Unavailable(_) => Self::Unavailable(message),
            _ => Self::Failed(message),
        }
    }

    /// A batch that was found before and is missing now is no mistake of the caller's.
    pub(crate) fn about_known_batch(self, id: u64) -> Self {
        match self {
            Self::NotFound(_) => Self::BatchGone(id),
            other => other,
        }
    }
}
