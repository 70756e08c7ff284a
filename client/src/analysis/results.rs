//! `results`: a batch's results as data, a page at a time.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use mpscl_formats::text::{count, printable};
use mpscl_formats::{CsvWriter, ParquetWriter, Record};
use mpscl_model::Tag;
use mpscl_proto::wire;
use mpscl_session::Detail;

use super::read::for_each_result;
use crate::exit::{note, refuse};
use crate::output::destination::{Destination, format_for};
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client results last
  mpscl-client results table-2 --format csv --output table-2.csv
  mpscl-client results 3 --output results.parquet";

/// Write a batch's results as JSON Lines, JSON, CSV or Parquet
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
    /// One array
    Json,
    Csv,
    Parquet,
}

pub async fn run(args: Args) -> Result<()> {
    let output = args.output.as_deref();
    let format = format_for(output, args.format)?.unwrap_or(Format::Jsonl);
    let on_terminal =
        output.is_none_or(|path| path == Path::new("-")) && io::stdout().is_terminal();
    if format == Format::Parquet && on_terminal {
        refuse!("Parquet is not text: name a file with --output");
    }
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let mut out = Destination::open(output)?;
    match format {
        Format::Jsonl => read(&session, &batch, |record| record.write_json_line(&mut out)).await?,
        Format::Json => {
            let mut separator = "";
            out.write_all(b"[")?;
            read(&session, &batch, |record| {
                writeln!(out, "{}", std::mem::replace(&mut separator, ","))?;
                Ok(serde_json::to_writer(&mut out, &record)?)
            })
            .await?;
            out.write_all(b"\n]\n")?;
        }
        Format::Csv => {
            let mut writer = CsvWriter::with_columns(&mut out, session.columns(&batch).await?)?;
            let shown = |record| {
                if on_terminal {
                    for_terminal(record)
                } else {
                    record
                }
            };
            read(&session, &batch, |record| writer.write(&shown(record))).await?;
            writer.finish()?;
        }
        Format::Parquet => {
            let mut writer = ParquetWriter::with_columns(&mut out, session.columns(&batch).await?)?;
            read(&session, &batch, |record| writer.write(&record)).await?;
            writer.finish()?;
        }
    }
    out.finish()
}

/// CSV has no escapes of its own. A file keeps control characters, but a terminal would obey them.
fn for_terminal(mut record: Record) -> Record {
    let names = [&mut record.instance, &mut record.algorithm];
    let tags = record.tags.values_mut().filter_map(|tag| match tag {
        Tag::Text(text) => Some(text),
        Tag::Number(_) => None,
    });
    for text in names.into_iter().chain(&mut record.message).chain(tags) {
        *text = printable(text).into_owned();
    }
    record
}

async fn read(
    session: &Session,
    batch: &wire::Batch,
    mut write: impl FnMut(Record) -> io::Result<()>,
) -> Result<()> {
    let mut done = 0;
    let detail = Detail::default().placements().provenance().knowledge();
    for_each_result(session, batch, detail, |result| {
        done += u64::from(!result.imported);
        let (optimum, share) = mpscl_analysis::optimum_and_share(&result).unzip();
        let mut record = Record::from_wire(result)?;
        (record.optimum, record.share) = (optimum, share.flatten());
        Ok(write(record)?)
    })
    .await?;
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
