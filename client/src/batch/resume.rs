//! `resume`: run what a cancelled or interrupted batch has left.

use anyhow::Result;

use super::worker_args::WorkerArgs;
use super::{programs, submit, wording};
use crate::exit::note;
use crate::output::Format;
use crate::session::SessionArgs;

/// Run the tasks of a batch that have no result yet, and print all its results
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mpscl-client resume last\n  mpscl-client resume 3 --access-file access.json --detach"
)]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    #[command(flatten)]
    workers: WorkerArgs,

    /// How to print results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    args.workers.check(&args.session)?;
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    programs::check_resumable(&batch, &args.workers.programs, session.is_embedded())?;
    let batch = session.resume(&batch).await?;
    let stop = mpscl_proto::stop_signal()?;
    note!(
        "{}: {} done so far",
        wording::title(&batch),
        wording::done(&wording::progress(&batch))
    );
    submit::run_or_detach(&session, &batch, &args.workers, args.format, None, stop).await
}
