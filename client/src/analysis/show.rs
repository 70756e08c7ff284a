//! `show`: a stored plan, as `solve` shows a fresh one.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use mpscl_formats::text::{count, printable, suggest};
use mpscl_session::Which;

use super::read;
use crate::exit::refuse;
use crate::output::destination::{Destination, require_format};
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client show last --plot plan.svg
  mpscl-client show quick n200-m5-v5-40-integer-r0 --algorithm greedy";

/// Show a stored plan: who patrols where
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    /// The instance's name; not needed for a batch of one
    instance: Option<String>,

    /// Whose result to show [default: the one with the best plan]
    #[arg(long, short)]
    algorithm: Option<String>,

    /// Also draw the plan as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    if let Some(path) = &args.plot {
        require_format(path, "svg")?;
    }
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let which = match args.instance {
        Some(name) => Which::Name(name),
        None if batch.instances == 1 => Which::Index(0),
        None => {
            let first = read::instance(&session, &batch, Which::Index(0)).await?;
            let (instances, first) = (count(batch.instances), printable(first.name()));
            refuse!(
                "batch {} has {instances} instances: name one, such as `{first}`",
                batch.id
            );
        }
    };
    let stored = read::instance(&session, &batch, which).await?;
    let name = printable(stored.name());
    let Some(best) = stored.best_plan() else {
        refuse!("`{name}` has no result yet");
    };
    let plan = match &args.algorithm {
        None => best,
        Some(algorithm) => match stored.plan_by(algorithm) {
            Some(plan) => plan,
            None => refuse!(
                "`{name}` has no result from `{}`; {}",
                printable(algorithm),
                suggest(algorithm, stored.algorithms())
            ),
        },
    };
    if let Some(path) = &args.plot {
        Destination::save(path, &(plan.svg()? + "\n"))?;
    }
    Ok(io::stdout().write_all(plan.text()?.as_bytes())?)
}

/// Prints the best stored plan for each of a batch's instances.
pub async fn print_best_plans(session: &Session, batch: u64, out: &mut impl Write) -> Result<()> {
    let batch = session.batch(&batch.to_string()).await?;
    for index in 0..batch.instances {
        let stored = read::instance(session, &batch, Which::Index(index)).await?;
        if let Some(best) = stored.best_plan() {
            let gap = if index == 0 { "" } else { "\n" };
            write!(out, "{gap}{}", best.text()?)?;
        }
    }
    Ok(())
}
