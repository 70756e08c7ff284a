//! `report`: some batches as one HTML file that needs nothing else.

mod page;
mod parameters;
mod plots;
mod repeat;
mod worst;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::comparison::Comparison;
use super::dataset::Dataset;
use crate::exit::{bad_input, note};
use crate::output::destination::Destination;
use crate::output::text::{counted, printable};
use crate::session::SessionArgs;

const EXAMPLES: &str = "\
Examples:
  mpscl-client report last --output report.html
  mpscl-client report 3 4 --output report.html --plots figures";

/// Write an HTML report with tables, plots and the worst plans
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The batches: each an id, a name or `last`
    #[arg(required = true, value_name = "BATCH")]
    batches: Vec<String>,

    /// The file to write, or `-` for standard output
    #[arg(long, short, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,

    /// Also save each plot as an SVG file in this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

/// A plot or a drawn plan.
struct Figure {
    /// Its file's name without the extension. No user's text goes into it.
    name: String,
    svg: String,
    caption: String,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let mut out = Destination::open(Some(&args.output))?;
    let dataset = Dataset::read(&session, &args.batches, true).await?;
    let comparison = Comparison::new(&dataset, &[]);
    let plotter = plots::Plotter::new(&dataset);
    let page = page::Page {
        dataset: &dataset,
        comparison: &comparison,
        plotter: &plotter,
        quality: plotter.quality(&comparison),
        speed: plotter.speed(),
        parameters: plotter.parameters(),
        worst: worst::Worst::read(&session, &dataset).await?,
    };
    out.write_all(page.html().into_string().as_bytes())?;
    out.finish()?;
    if args.output != Path::new("-") {
        note!("Wrote {}.", args.output.display());
    }

    if let Some(folder) = &args.plots {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))
            .map_err(bad_input)?;
        for figure in page.figures() {
            Destination::save(&folder.join(format!("{}.svg", figure.name)), &figure.svg)?;
        }
        note!(
            "Saved {} in {}.",
            counted(page.figures().count(), "plot"),
            folder.display()
        );
    }
    comparison
        .faults
        .lines
        .iter()
        .for_each(|line| note!("{}", printable(line)));
    comparison.faults.verdict()
}
