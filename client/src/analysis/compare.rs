//! `compare`: how close each algorithm comes to the optimum, and how fast.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use mpscl_analysis::{Comparison, Paired, Table};
use terminal_size::terminal_size_of;

use super::read::{self, ChoiceArgs};
use crate::exit::{bad_input, note};
use crate::output::destination::{Destination, format_for};
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client compare last
  mpscl-client compare table-2 --by points
  mpscl-client compare table-2 --against derandomized
  mpscl-client compare 3 4 --algorithm greedy,exact --output table.tex";

/// Compare algorithms with the optimum and with each other
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The batches: each an id, a name or `last`
    #[arg(required = true, value_name = "BATCH")]
    batches: Vec<String>,

    /// Break the table down by grid keys or tags, or by `seed`, `batch` or `instance`
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    by: Vec<String>,

    #[command(flatten)]
    choice: ChoiceArgs,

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

pub async fn run(args: Args) -> Result<()> {
    let format = format_for(args.output.as_deref(), args.format)?.unwrap_or(Format::Text);
    let session = args.session.open().await?;
    let mut out = Destination::open(args.output.as_deref())?;
    let mut dataset = read::dataset(&session, &args.batches, false).await?;
    args.choice.apply(&mut dataset)?;
    let keys: Vec<_> = args.by.iter().map(String::as_str).collect();
    let comparison = Comparison::new(&dataset, &keys).map_err(bad_input)?;
    let paired = (args.choice.against.as_ref()).map(|name| Paired::new(&dataset, name, &keys));
    let paired = paired.transpose().map_err(bad_input)?;
    // Faults stand in the table; where nobody may be reading that, they are said as well.
    if format != Format::Text || args.output.is_some() {
        comparison.faults().iter().for_each(|line| note!("{line}"));
    }
    let mut table = paired
        .as_ref()
        .map_or_else(|| comparison.table(), Paired::table);
    if format == Format::Csv {
        table.notes.iter().for_each(|line| note!("{line}"));
    }
    table.notes.extend_from_slice(comparison.faults());
    let text = match format {
        Format::Text if args.output.is_none() => for_terminal(&table),
        Format::Text => table.text(),
        Format::Markdown => table.markdown(),
        Format::Latex => table.latex(),
        Format::Csv => paired
            .as_ref()
            .map_or_else(|| comparison.csv(), Paired::csv),
    };
    let written = out.write_all(text.as_bytes());
    let written = written.map_err(Into::into).and_then(|()| out.finish());
    comparison.check_consistency()?;
    written
}

/// Prints one batch's comparison, and the paired one if there is an algorithm to hold the others
/// `against`. Then it fails if the results contradict each other.
pub async fn print_summary(
    session: &Session,
    batch: u64,
    against: Option<&str>,
    out: &mut impl Write,
) -> Result<()> {
    let dataset = read::dataset(session, &[batch.to_string()], false).await?;
    let comparison = Comparison::new(&dataset, &[])?;
    let mut table = comparison.table();
    table.notes.extend_from_slice(comparison.faults());
    let written = out.write_all(for_terminal(&table).as_bytes());
    comparison.check_consistency()?;
    written?;
    if let Some(baseline) = against {
        let paired = Paired::new(&dataset, baseline, &[]).map_err(bad_input)?;
        write!(out, "\n{}", for_terminal(&paired.table()))?;
    }
    Ok(())
}

fn for_terminal(table: &Table) -> String {
    match terminal_size_of(io::stdout()) {
        Some((width, _)) => table.text_within(width.0.into()),
        None => table.text(),
    }
}
