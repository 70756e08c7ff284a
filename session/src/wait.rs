//! Why a running batch does not advance.

use std::fmt;

use mpscl_proto::wire::{self, BatchState};

/// What a running batch waits for. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wait {
    /// No worker is connected.
    NoWorker,
    /// Every worker's wall time ends too soon for the batch's time limit.
    WallTime,
    /// The tasks that are left need these algorithms, rules or programs, which no connected worker has.
    Capabilities(Vec<String>),
}

impl Wait {
    /// Why a batch with this progress cannot advance, if it cannot.
    pub fn of(progress: &wire::Progress) -> Option<Self> {
        match progress.workers {
            _ if progress.state() != BatchState::Running => None,
            _ if progress.leased == 0 && !progress.unserved.is_empty() => {
                Some(Self::Capabilities(progress.unserved.clone()))
            }
            0 => Some(Self::NoWorker),
            _ if progress.leased > 0 => None,
            workers if workers == progress.workers_short_of_time => Some(Self::WallTime),
            _ => None,
        }
    }
}

impl fmt::Display for Wait {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoWorker => formatter.write_str("no worker is connected; the batch waits for one"),
            Self::WallTime => formatter.write_str(
                "no worker has enough wall time left for this batch's time limit; the batch waits for one that has",
            ),
            Self::Capabilities(lacking) => write!(
                formatter,
                "no connected worker has {}; the batch waits for one that has",
                lacking.join(" or ")
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_says_what_its_workers_lack_once_nothing_else_is_left() {
        let mut progress = wire::Progress {
            state: BatchState::Running.into(),
            workers: 2,
            leased: 1,
            unserved: vec!["the program `mine`".into()],
            ..Default::default()
        };
        assert_eq!(Wait::of(&progress), None);
        progress.leased = 0;
        let reason = Wait::of(&progress).unwrap().to_string();
        assert!(reason.starts_with("no connected worker has the program `mine`;"));
        progress.set_state(BatchState::Cancelled);
        assert_eq!(Wait::of(&progress), None);
    }
}
