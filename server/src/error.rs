//! What can go wrong in a coordinator, by what the caller should do about it.

use tonic::Status;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a coordinator could not start, or could not do what was asked. No message holds a password or a token.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request or the setting is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The store, batch or instance does not exist.
    #[error("{0}")]
    NotFound(String),
    /// The store has no room.
    #[error(
        "cannot write to the store: {0}. What was stored is safe: make room on its disk, then resume"
    )]
    Full(String),
    /// The store or the network is away. It is worth trying again.
    #[error("{0}")]
    Unavailable(String),
    /// The store holds something that no release writes.
    #[error("the store is damaged: {0}")]
    Damaged(String),
    /// The store was removed, replaced or set back to a backup while it was in use.
    #[error("{0}")]
    Lost(String),
    /// The caller is too old for what it asks about.
    #[error("{0}")]
    Unsupported(String),
}

impl Error {
    pub(crate) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(crate) fn stopping() -> Self {
        Self::Unavailable("the coordinator is stopping".into())
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        // Messages echo names, and end on a terminal.
        let message = mpscl_model::printable(&error.to_string()).into_owned();
        match error {
            Error::Invalid(_) => Self::invalid_argument(message),
            Error::Unsupported(_) => Self::failed_precondition(message),
            Error::NotFound(_) => Self::not_found(message),
            Error::Full(_) => Self::resource_exhausted(message),
            Error::Unavailable(_) => Self::unavailable(message),
            Error::Damaged(_) | Error::Lost(_) => Self::data_loss(message),
        }
    }
}

/// Returns [`Error::Invalid`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)).into())
    };
}
pub(crate) use refuse;
