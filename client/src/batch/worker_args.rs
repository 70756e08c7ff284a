//! The flags that say who does a batch's work.

use std::num::NonZeroU16;

use anyhow::Result;
use mpscl_session::{LocalWorkers, Location, Program};

use crate::exit::{bad_input, refuse};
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

    /// Your own program as an algorithm: mine='python3 heuristic.py'. NAME alone is one that the coordinator's workers have. Repeatable
    #[arg(long = "program", value_name = "NAME[=COMMAND]")]
    pub programs: Vec<Program>,
}

impl WorkerArgs {
    /// Refuses flags under which nobody would ever do the work.
    pub fn check(&self, session: &SessionArgs) -> Result<()> {
        Program::check_names(self.programs.iter().map(Program::name)).map_err(bad_input)?;
        let bare = self.programs.iter().find(|it| it.digest().is_none());
        match session.location()? {
            Location::Store(_) if let Some(program) = bare => refuse!(
                "--program {0} needs a coordinator whose workers have it: give its --access-file, or write --program {0}=COMMAND",
                program.name()
            ),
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
        let workers = match self.workers {
            Some(slots) => NonZeroU16::new(slots).map(|slots| LocalWorkers::default().slots(slots)),
            None => session.is_embedded().then(LocalWorkers::default),
        };
        workers.map(|workers| workers.programs(self.programs.clone()))
    }
}
