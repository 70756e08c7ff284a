//! `cancel`: stop a batch and keep its results.

use anyhow::Result;
use mpscl_proto::wire::BatchState;

use super::wording;
use crate::exit::note;
use crate::session::SessionArgs;

/// Stop a batch, kill its running solves, and keep its results
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mpscl-client cancel last")]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let batch = session.cancel(&session.batch(&args.batch).await?).await?;
    let (title, progress) = (wording::title(&batch), wording::progress(&batch));
    match progress.state() {
        BatchState::Finished => note!("{title} has finished already"),
        _ => note!(
            "Cancelled {title} with {} done. Resume with: {}",
            wording::done(&progress),
            session.command_for("resume", batch.id)
        ),
    }
    Ok(())
}
