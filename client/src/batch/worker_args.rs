//! The flags that say who does a batch's work.

use std::num::NonZeroU16;

use anyhow::Result;
use mpscl_session::{LocalWorkers, Location};

use crate::exit::refuse;
use crate::session::{Session, SessionArgs};

/// Who does a batch's work.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct WorkerArgs {
    /// Tasks to solve at once on this machine [default: one for each core; none with an access file]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,

    /// Print the batch's id and leave it to the coordinator's workers
    #[arg(long, conflicts_with = "workers")]
    pub detach: bool,
}

impl WorkerArgs {
    /// Refuses flags under which nobody would ever do the work.
    pub fn check(&self, session: &SessionArgs) -> Result<()> {
        match session.location()? {
            Location::Store(_) if self.detach => refuse!(
                "--detach needs a coordinator that outlives this command: start mpscl-server and give its --access-file"
            ),
            Location::Store(_) if self.workers == Some(0) => refuse!(
                "--workers 0 needs a coordinator with workers of its own: give its --access-file"
            ),
            _ => Ok(()),
        }
    }

    /// What to run on this machine, if anything.
    pub fn local_workers(&self, session: &Session) -> Option<LocalWorkers> {
        match self.workers {
            Some(slots) => NonZeroU16::new(slots).map(|slots| LocalWorkers::default().slots(slots)),
            None => session.is_embedded().then(LocalWorkers::default),
        }
    }
}
