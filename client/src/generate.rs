//! `generate`: writes instances out, for other programs to solve.

use std::path::PathBuf;

use anyhow::Result;
use mpscl_formats::InstanceWriter;

use crate::input::InputArgs;
use crate::output::destination::{Destination, format_for};

const EXAMPLES: &str = "\
Examples:
  mpscl-client generate sweep.toml --output instances.jsonl
  mpscl-client generate roads.csv --group-by road --velocities 45,60 --period 1";

/// Write the instances of a sweep, or of any other input, as JSON Lines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write; one that ends in .json gets one JSON value [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Jsonl,
    Json,
}

pub fn run(args: Args) -> Result<()> {
    args.input.refuse_to_overwrite(args.output.as_deref())?;
    let format = format_for::<Format>(args.output.as_deref(), None)?;
    let inputs = args.input.open()?;
    let mut out = Destination::open(args.output.as_deref())?;
    let mut writer = match format {
        Some(Format::Json) if inputs.count() > 1 => InstanceWriter::array(&mut out),
        _ => InstanceWriter::lines(&mut out),
    };
    for item in inputs.items() {
        writer.write(&item?)?;
    }
    writer.finish()?;
    out.finish()
}
