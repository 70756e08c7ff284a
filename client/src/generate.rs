//! `generate`: writes instances out, for other programs to solve.

use std::path::PathBuf;

use anyhow::Result;
use mpscl_formats::InstanceWriter;

use crate::input::InputArgs;
use crate::output::destination::{Destination, format_for};
use crate::session::SessionArgs;

const EXAMPLES: &str = "\
Examples:
  mpscl-client generate sweep.toml --output instances.jsonl
  mpscl-client generate --batch last --output instances.jsonl
  mpscl-client generate roads.csv --group-by road --velocities 45,60 --period 1";

/// Write the instances of a sweep, of any other input or of a stored batch as JSON Lines
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("paths", |paths| paths.required(false).required_unless_present("batch")),
    mut_group("SessionArgs", |store| store.conflicts_with("paths"))
)]
pub struct Args {
    /// The file to write; one that ends in .json gets one JSON value [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In place of INPUT, the instances that this batch solved: an id, a name or `last`
    #[arg(long, conflicts_with_all = ["paths", "QuestionArgs", "SweepArgs", "TableArgs"])]
    batch: Option<String>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    session: SessionArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Jsonl,
    Json,
}

pub async fn run(args: Args) -> Result<()> {
    let output = args.output.as_deref();
    args.input.refuse_to_overwrite(output)?;
    let format = format_for::<Format>(output, None)?;
    let writer = |count: u64| -> Result<_> {
        let out = Destination::open(output)?;
        Ok(match format {
            Some(Format::Json) if count > 1 => InstanceWriter::array(out),
            _ => InstanceWriter::lines(out),
        })
    };
    let Some(batch) = &args.batch else {
        let inputs = args.input.open()?;
        let mut writer = writer(inputs.count())?;
        for item in inputs.items() {
            writer.write(&item?)?;
        }
        return writer.finish()?.finish();
    };
    let session = args.session.open().await?;
    let batch = session.batch(batch).await?;
    let mut writer = writer(batch.instances)?;
    let mut pages = session.instances(&batch);
    while let Some(page) = pages.next().await? {
        for stored in page {
            writer.write(&stored.try_into()?)?;
        }
    }
    writer.finish()?.finish()
}
