//! Why a running batch does not advance.

use std::fmt;

use mpscl_proto::v1::{self, BatchState};

/// What a running batch waits for. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wait {
    /// No worker is connected.
    NoWorker,
    /// Every worker's wall time ends too soon for the batch's time limit.
    WallTime,
}

impl Wait {
    /// Why a batch with this progress cannot advance, if it cannot.
    pub fn of(progress: &v1::Progress) -> Option<Self> {
        match progress.workers {
            _ if progress.state() != BatchState::Running => None,
            0 => Some(Self::NoWorker),
            _ if progress.leased > 0 => None,
            workers if workers == progress.workers_short_of_time => Some(Self::WallTime),
            _ => None,
        }
    }
}

impl fmt::Display for Wait {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::NoWorker => "no worker is connected; the batch waits for one",
            Self::WallTime => {
                "no worker has enough wall time left for this batch's time limit; the batch waits for one that has"
            }
        })
    }
}
