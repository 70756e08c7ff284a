//! `watch`: follow a batch without working on it.

use anyhow::Result;

use super::follow::follow;
use crate::output::Format;
use crate::session::SessionArgs;

/// Print a batch's results, from the first, until it ends
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mpscl-client watch last\n  mpscl-client watch table-2 --format jsonl --access-file access.json"
)]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    /// How to print results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    follow(
        &session,
        &batch,
        None,
        args.format,
        None,
        mpscl_proto::stop_signal()?,
    )
    .await
}
