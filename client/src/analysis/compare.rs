//! `compare`: how close each algorithm comes to the optimum, and how fast.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use mpscl_analysis::{Comparison, Dataset};
use terminal_size::terminal_size_of;

use super::read;
use crate::exit::note;
use crate::output::destination::{Destination, format_for};
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client compare last
  mpscl-client compare table-2 --by points
  mpscl-client compare 3 4 --output table.tex";

/// Compare algorithms with the optimum and with each other
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The batches: each an id, a name or `last`
    #[arg(required = true, value_name = "BATCH")]
    batches: Vec<String>,

    /// Break the table down by grid keys, or by `seed`, `batch` or `instance`
    #[arg(long, value_name = "KEY", value_delimiter = ',', value_parser = parse_key)]
    by: Vec<String>,

    /// How to write the table [default: by the extension of --output, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
    Csv,
}

fn parse_key(text: &str) -> Result<String, mpscl_analysis::Error> {
    Dataset::check_key(text).map(|()| text.to_owned())
}

pub async fn run(args: Args) -> Result<()> {
    let format = format_for(args.output.as_deref(), args.format)?.unwrap_or(Format::Text);
    let session = args.session.open().await?;
    let mut out = Destination::open(args.output.as_deref())?;
    let dataset = read::dataset(&session, &args.batches, false).await?;
    let keys: Vec<_> = args.by.iter().map(String::as_str).collect();
    let comparison = Comparison::new(&dataset, &keys)?;
    // Faults stand in the table; where nobody may be reading that, they are said as well.
    if format != Format::Text || args.output.is_some() {
        comparison.faults().iter().for_each(|line| note!("{line}"));
    }
    let written =
        write(&comparison, format, args.output.is_none(), &mut out).and_then(|()| out.finish());
    comparison.check_consistency()?;
    written
}

/// Prints one batch's comparison, and then fails if its results contradict each other.
pub async fn print_summary(session: &Session, batch: u64, out: &mut impl Write) -> Result<()> {
    let dataset = read::dataset(session, &[batch.to_string()], false).await?;
    let comparison = Comparison::new(&dataset, &[])?;
    let written = write(&comparison, Format::Text, true, out);
    comparison.check_consistency()?;
    written
}

fn write(
    comparison: &Comparison,
    format: Format,
    to_stdout: bool,
    out: &mut impl Write,
) -> Result<()> {
    let table = || {
        let mut table = comparison.table();
        table.notes.extend_from_slice(comparison.faults());
        table
    };
    let text = match format {
        Format::Text => match terminal_size_of(io::stdout()).filter(|_| to_stdout) {
            Some((width, _)) => table().text_within(width.0.into()),
            None => table().text(),
        },
        Format::Markdown => table().markdown(),
        Format::Latex => table().latex(),
        Format::Csv => {
            comparison.notes().iter().for_each(|line| note!("{line}"));
            comparison.csv()
        }
    };
    Ok(out.write_all(text.as_bytes())?)
}
