//! `export`: writes an instance's integer program, for other solvers.

use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_formats::text::{count, printable, suggest};
use mpscl_formats::{Inputs, Item};

use crate::exit::refuse;
use crate::input::InputArgs;
use crate::output::destination::{Destination, format_for};

const EXAMPLES: &str = "\
Examples:
  mpscl-client export road.json --model flow --format mps --output road.mps
  mpscl-client export sweep.toml --instance n200-m5-v5-50-integer-r0 --model paper --format lp";

/// How many names are weighed as suggestions for one that is not there.
const NAMES_WEIGHED: usize = 10_000;

/// Write an instance's integer program as MPS or LP, for Gurobi, CPLEX, HiGHS and others
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The formulation
    #[arg(long, value_enum, default_value_t = Model::Paper)]
    model: Model,
    /// The file format [default: lp if the output ends in .lp, else mps]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Which instance, if the input holds several
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    /// Liang and Shen's: a start point for each sensor
    Paper,
    /// A path along the line through disjoint windows
    Flow,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Mps,
    Lp,
}

pub fn run(args: Args) -> Result<()> {
    args.input.refuse_to_overwrite(args.output.as_deref())?;
    let format = format_for(args.output.as_deref(), args.format)?;
    if args.input.asks_for_curves() {
        refuse!(
            "--curve is a program for each number of sensors; give the instance a `sensor_limit`, and export that one"
        );
    }
    let item = choose(&args.input.open()?, args.instance.as_deref())?;
    let problem = item.problem();
    let model = match args.model {
        Model::Paper => mpscl_solver::Model::Paper,
        Model::Flow => mpscl_solver::Model::Flow,
    };
    let format = match format.unwrap_or(Format::Mps) {
        Format::Lp => mpscl_solver::ModelFormat::Lp,
        Format::Mps => mpscl_solver::ModelFormat::Mps,
    };
    let mut sink = TextSink {
        out: Destination::open(args.output.as_deref())?,
        written: Ok(()),
    };
    let exported = mpscl_solver::export_problem(&problem, model, format, &mut sink);
    sink.written?;
    if let Err(mpscl_solver::ExportError::Unsupported(reason)) = &exported {
        refuse!("{reason}");
    }
    exported.context("the model could not be written")?;
    sink.out.finish()
}

fn choose(inputs: &Inputs, wanted: Option<&str>) -> Result<Item> {
    let mut names = Vec::new();
    for item in inputs.items() {
        let item = item?;
        match wanted {
            Some(name) if name == item.name => return Ok(item),
            None if inputs.count() == 1 => return Ok(item),
            None => refuse!(
                "the input holds {} instances; choose one, as in --instance '{}'",
                count(inputs.count()),
                printable(&item.name)
            ),
            Some(_) if names.len() < NAMES_WEIGHED => names.push(item.name),
            Some(_) => {}
        }
    }
    let wanted = wanted.unwrap_or_default();
    refuse!(
        "no instance is called `{}`; {}",
        printable(wanted),
        suggest(wanted, names.iter().map(String::as_str))
    )
}

/// Streams text to the destination, and keeps the cause that `fmt::Error` has no room for.
struct TextSink {
    out: Destination,
    written: io::Result<()>,
}

impl fmt::Write for TextSink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.out.write_all(text.as_bytes()).map_err(|error| {
            self.written = Err(error);
            fmt::Error
        })
    }
}
