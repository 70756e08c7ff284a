//! `archive`: writes batches into one file.

use std::path::PathBuf;

use anyhow::Result;
use mpscl_proto::wire;

use super::contents;
use crate::exit::note;
use crate::session::SessionArgs;

/// Write batches into one file, which `verify` checks and `restore` adds to any store
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mpscl-client archive last --output study.mpscl\n  mpscl-client archive table-2 3 --output study.mpscl --certify"
)]
pub struct Args {
    /// The batches: each an id, a name or `last`
    #[arg(required = true, value_name = "BATCH")]
    batches: Vec<String>,

    /// The archive to write, such as study.mpscl
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,

    /// Add a certificate for each optimum, made on this machine
    #[arg(long)]
    certify: bool,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let mut batches: Vec<wire::Batch> = Vec::new();
    for name in &args.batches {
        let batch = session.batch(name).await?;
        if batches.iter().all(|other| other.id != batch.id) {
            batches.push(batch);
        }
    }
    for batch in &batches {
        if batch.progress.as_ref().is_some_and(|it| it.done < it.tasks) {
            note!(
                "warning: batch {} is unfinished; the archive holds its results so far",
                batch.id
            );
        }
    }
    let contents = session
        .archive(&batches, &args.output, args.certify)
        .await?;
    note!("{}: {}.", args.output.display(), contents::size(&contents));
    if let Some(sentence) = contents::unproved(&contents) {
        let advice = if args.certify {
            ""
        } else {
            " --certify adds certificates."
        };
        note!("{sentence}{advice}");
    }
    Ok(())
}
