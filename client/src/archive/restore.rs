//! `restore`: adds an archive's batches to a store.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::contents;
use crate::batch::listing;
use crate::exit::{bad_input, note};
use crate::output::Format;
use crate::session::SessionArgs;

/// Check an archive and add its batches to a store as new ones, all or none
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mpscl-client restore study.mpscl --store joined.db")]
pub struct Args {
    /// The file that `archive` wrote
    archive: PathBuf,

    /// How to print the new batches
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    // A mistyped name should leave no empty store behind.
    (args.archive.metadata())
        .with_context(|| format!("cannot read {}", args.archive.display()))
        .map_err(bad_input)?;
    let session = args.session.open_or_create().await?;
    let (batches, contents) = session.restore(&args.archive).await?;
    note!("Restored {}.", contents::size(&contents));
    if let Some(sentence) = contents::unproved(&contents) {
        note!(
            "warning: {sentence} Such claims count within these batches alone, and --reuse copies none."
        );
    }
    Ok(listing::print(&batches, args.format)?)
}
