//! `report`: some batches as one HTML file that needs nothing else.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mpscl_analysis::{Error, Report};
use mpscl_session::Which;

use super::read::{self, ChoiceArgs};
use crate::exit::{bad_input, note};
use crate::output::destination::{Destination, require_format};
use crate::session::SessionArgs;
use mpscl_formats::text::counted;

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

    /// Also save each plot in this folder: as SVG, and as PDF with no title, for LaTeX
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,

    #[command(flatten)]
    choice: ChoiceArgs,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    require_format(&args.output, "html")?;
    let session = args.session.open().await?;
    let mut out = Destination::open(Some(&args.output))?;
    let mut dataset = read::dataset(&session, &args.batches, true).await?;
    args.choice.apply(&mut dataset)?;
    let mut drawn = Vec::new();
    for (batch, index) in Report::instances_to_draw(&dataset) {
        drawn.push(read::instance(&session, batch, Which::Index(index)).await?);
    }
    let report = match &args.choice.against {
        Some(baseline) => Report::against(&dataset, &drawn, baseline),
        None => Report::new(&dataset, &drawn),
    };
    let report = report.map_err(|error| match error {
        Error::Algorithm(_) => bad_input(error),
        _ => error.into(),
    })?;
    out.write_all(report.html().as_bytes())?;
    out.finish()?;
    if args.output != Path::new("-") {
        note!("Wrote {}.", args.output.display());
    }

    if let Some(folder) = &args.plots {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))
            .map_err(bad_input)?;
        for figure in report.figures() {
            let path = folder.join(&figure.name);
            Destination::save(&path.with_extension("svg"), &figure.picture.svg())?;
            Destination::save(&path.with_extension("pdf"), &figure.picture.pdf())?;
        }
        note!(
            "Saved {} in {}.",
            counted(report.figures().count(), "plot"),
            folder.display()
        );
    }
    let comparison = report.comparison();
    comparison.faults().iter().for_each(|line| note!("{line}"));
    Ok(comparison.check_consistency()?)
}
