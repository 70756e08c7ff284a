//! Why a worker had to stop.

use std::io;

use mpscl_proto::AccessError;

/// Why a worker had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The access file is of no use.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// The token, the certificate or the protocol version is wrong.
    #[error("{0}")]
    Refused(String),
    /// The worker's time was up while no coordinator answered.
    #[error("gave up: {0}")]
    Unreachable(String),
    /// This machine cannot run solver processes.
    #[error("cannot run solver processes: {0}")]
    System(#[from] io::Error),
}
