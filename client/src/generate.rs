//! `generate`: writes instances out, for other programs to solve.

use std::path::PathBuf;

use anyhow::Result;

use crate::input::InputArgs;
use crate::output::destination::{Destination, require_format};

const EXAMPLES: &str = "\
Examples:
  mpscl-client generate sweep.toml --output instances.jsonl
  mpscl-client generate roads.csv --group-by road --velocities 45,60 --period 1";

/// Write the instances of a sweep, or of any other input, as JSON Lines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: Args) -> Result<()> {
    args.input.refuse_to_overwrite(args.output.as_deref())?;
    if let Some(path) = &args.output {
        require_format(path, "jsonl")?;
    }
    let inputs = args.input.open()?;
    let mut out = Destination::open(args.output.as_deref())?;
    for item in inputs.items() {
        item?.write_json_line(&mut out)?;
    }
    out.finish()
}
