//! `delete`: remove batches with their results.

use std::collections::BTreeMap;

use anyhow::Result;
use mpscl_proto::wire::BatchState;

use super::wording;
use crate::exit::{note, refuse};
use crate::session::SessionArgs;
use mpscl_formats::text::counted;

/// Remove batches with their results, and give their space back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mpscl-client delete 3 trial")]
pub struct Args {
    /// Ids, names or `last`
    #[arg(value_name = "BATCH", required = true)]
    batches: Vec<String>,

    /// Delete a batch even if it is running
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    // All are found first, so that a mistyped name deletes nothing.
    let mut batches = BTreeMap::new();
    for name in &args.batches {
        let batch = session.batch(name).await?;
        if wording::progress(&batch).state() == BatchState::Running && !args.force {
            refuse!(
                "{} is running: cancel it first, or add --force",
                wording::title(&batch)
            );
        }
        batches.insert(batch.id, batch);
    }
    for batch in batches.into_values() {
        let progress = wording::progress(&session.delete(&batch).await?);
        let results = counted((progress.done + progress.imported) as usize, "result");
        note!("Deleted {} and its {results}", wording::title(&batch));
    }
    Ok(())
}
