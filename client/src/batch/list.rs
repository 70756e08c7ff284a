//! `batches`: every batch in the store.

use anyhow::Result;
use mpscl_proto::wire;
use serde_json::Value;

use super::listing::{self, Listed};
use super::{status, wording};
use crate::output::Format;
use crate::session::SessionArgs;
use mpscl_formats::text::count;

/// List the batches in the store, oldest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mpscl-client batches --store trial.db")]
pub struct Args {
    /// How to print them
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    Ok(listing::print(&session.batches().await?, args.format)?)
}

impl Listed<7> for wire::Batch {
    const HEADER: [&str; 7] = [
        "Batch",
        "Name",
        "State",
        "Submitted",
        "Done",
        "Tasks",
        "Failed",
    ];
    const NAME_COLUMNS: usize = 4;
    const WHEN_EMPTY: &str = "The store has no batch.";

    fn row(&self) -> [String; 7] {
        let progress = wording::progress(self);
        [
            self.id.to_string(),
            self.name.clone(),
            wording::state(&progress).to_owned(),
            wording::moment(self.created_at),
            count(progress.done),
            count(progress.tasks),
            count(wording::failed(&progress)),
        ]
    }

    fn json(&self) -> Value {
        status::json(self)
    }
}
