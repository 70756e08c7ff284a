//! `show`: a stored plan, as `solve` shows a fresh one.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use mpscl_analysis::{CurveView, Picture, PlanView, StoredInstance};
use mpscl_formats::text::{count, printable, suggest};
use mpscl_model::{Limits, Watch};
use mpscl_proto::wire;
use mpscl_session::Which;

use super::read;
use crate::exit::refuse;
use crate::output::destination::require_format;
use crate::session::{Session, SessionArgs};
use crate::solve::{Solver, has_extension, save_plot};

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

    /// Of a curve, show the plan for this many sensors
    #[arg(long, value_name = "K")]
    sensors: Option<usize>,

    /// Also draw the plan or the curve, as .svg or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    if let Some(path) = args.plot.as_ref().filter(|it| !has_extension(it, "pdf")) {
        require_format(path, "svg")?;
    }
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let which = args.instance.clone().map_or(Which::Index(0), Which::Name);
    let mut points = read::curve(&session, &batch, which).await?;
    let name = printable(points[0].name()).into_owned();
    if args.instance.is_none() && batch.instances > points.len() as u64 {
        let instances = count(batch.instances);
        refuse!(
            "batch {} has {instances} instances: name one, such as `{name}`",
            batch.id
        );
    }
    if let Some(sensors) = args.sensors {
        points.retain(|it| it.problem().question().sensor_limit() == Some(sensors));
        if points.is_empty() {
            refuse!("`{name}` has no curve with a point for --sensors {sensors}");
        }
    }
    let first = &points[0];
    let Some(best) = best_algorithm(&points) else {
        refuse!("`{name}` has no result yet");
    };
    let algorithm = args.algorithm.as_deref().unwrap_or(best);
    if first.plan_by(algorithm).is_none() {
        let advice = suggest(algorithm, first.algorithms());
        refuse!(
            "`{name}` has no result from `{}`; {advice}",
            printable(algorithm)
        );
    }
    let draw = |picture: &dyn Fn() -> Result<Picture>| match &args.plot {
        Some(path) => save_plot(path, &picture()?),
        None => Ok(()),
    };
    Ok(io::stdout().write_all(describe(&points, algorithm, draw)?.as_bytes())?)
}

/// Prints the best stored plan, or curve, for each of a batch's instances.
pub async fn print_best_plans(session: &Session, batch: u64, out: &mut impl Write) -> Result<()> {
    let batch = session.batch(&batch.to_string()).await?;
    let mut index = 0;
    while index < batch.instances {
        let points = read::curve(session, &batch, Which::Index(index)).await?;
        if let Some(best) = best_algorithm(&points) {
            let gap = if index == 0 { "" } else { "\n" };
            write!(out, "{gap}{}", describe(&points, best, |_| Ok(()))?)?;
        }
        index += points.len() as u64;
    }
    Ok(())
}

/// Whether the batch has no more than `most` instances, where a whole curve counts as one.
pub async fn has_at_most(session: &Session, batch: &wire::Batch, most: u64) -> Result<bool> {
    let mut index = 0;
    for left in (1..=most).rev() {
        if batch.instances - index <= left {
            return Ok(true);
        }
        let points = read::curve(session, batch, Which::Index(index))
            .await?
            .len() as u64;
        if points == 1 {
            return Ok(false);
        }
        index += points;
    }
    Ok(index == batch.instances)
}

/// Of a curve, the algorithm that is best at the most points; the first of equals.
fn best_algorithm(points: &[StoredInstance]) -> Option<&str> {
    let best: Vec<_> = points
        .iter()
        .filter_map(|it| Some(it.best_plan()?.algorithm()))
        .collect();
    let wins = |algorithm: &&str| Reverse(best.iter().filter(|it| *it == algorithm).count());
    points[0].algorithms().min_by_key(wins)
}

/// The text of one algorithm's plan or curve. `draw` may ask for its picture.
fn describe(
    points: &[StoredInstance],
    algorithm: &str,
    draw: impl FnOnce(&dyn Fn() -> Result<Picture>) -> Result<()>,
) -> Result<String> {
    let plans: Vec<PlanView> = points
        .iter()
        .map_while(|it| it.plan_by(algorithm))
        .collect();
    if let ([_], [plan]) = (points, &plans[..]) {
        let mut solver = Solver::new(Limits::default(), &Watch::default());
        let one_fewer = solver.with_one_fewer(plan, Duration::ZERO);
        let plan = plan.one_fewer(one_fewer.as_ref());
        draw(&|| Ok(plan.picture()?))?;
        return Ok(plan.text()?);
    }
    let answers: Vec<_> = plans.iter().map(|plan| plan.answer().clone()).collect();
    let total = points[0].problem().instance().total_weight();
    let curve = CurveView::new(points[0].name(), total, algorithm, &answers);
    draw(&|| Ok(curve.picture()))?;
    Ok(match answers.len() {
        known if known < points.len() => format!(
            "{}There is no result yet for {} sensors.\n",
            curve.text(),
            known + 1
        ),
        _ => curve.text(),
    })
}
