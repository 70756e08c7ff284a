//! `results`: a batch's results as data, a page at a time.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use mpscl_proto::v1;
use mpscl_session::Detail;

use crate::exit::{note, refuse};
use crate::output::Record;
use crate::output::csv::CsvWriter;
use crate::output::destination::{Destination, format_of};
use crate::output::parquet::ParquetWriter;
use crate::output::text::count;
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client results last
  mpscl-client results table-2 --format csv --output table-2.csv
  mpscl-client results 3 --output results.parquet";

/// Write a batch's results as JSON Lines, CSV or Parquet
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    /// How to write them [default: the extension of --output, or else jsonl]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Jsonl,
    Csv,
    Parquet,
}

pub async fn run(args: Args) -> Result<()> {
    let output = args.output.as_deref();
    let format = args.format.or(output.and_then(format_of));
    if format.is_none() && output.and_then(Path::extension).is_some() {
        note!("warning: the extension is not `jsonl`, `csv` or `parquet`: writing JSON Lines");
    }
    let format = format.unwrap_or(Format::Jsonl);
    if format == Format::Parquet && output.is_none() && io::stdout().is_terminal() {
        refuse!("Parquet is not text: name a file with --output");
    }
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let mut out = Destination::open(output)?;
    match format {
        Format::Jsonl => {
            read(&session, &batch, |record| {
                Ok(record.write_json_line(&mut out)?)
            })
            .await?
        }
        Format::Csv => {
            let mut writer = CsvWriter::new(&mut out)?;
            read(&session, &batch, |record| writer.write(record)).await?;
            writer.finish()?;
        }
        Format::Parquet => {
            let mut writer = ParquetWriter::new(&mut out)?;
            read(&session, &batch, |record| writer.write(record)).await?;
            writer.finish()?;
        }
    }
    out.finish()
}

async fn read(
    session: &Session,
    batch: &v1::Batch,
    mut write: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    let mut done = 0;
    let mut results = session.results(batch, Detail::default().placements().provenance());
    while let Some(page) = results.next().await? {
        for result in page.results {
            done += u64::from(!result.imported);
            write(&Record::from_wire(result)?)?;
        }
    }
    let tasks = batch.progress.as_ref().map_or(0, |progress| progress.tasks);
    if done < tasks {
        note!(
            "warning: batch {} is not finished: {} of its {} tasks have a result",
            batch.id,
            count(done),
            count(tasks)
        );
    }
    Ok(())
}
