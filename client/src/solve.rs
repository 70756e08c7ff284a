//! `solve`: answers at once, with no store and no coordinator.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use mpscl_analysis::PlanView;
use mpscl_solver::{Algorithm, Instance, Limits, Outcome, Status};

use crate::exit::{note, refuse};
use crate::input::{InputArgs, SolverArgs};
use crate::output::destination::Destination;
use crate::output::text::{counted, duration};
use crate::output::{Format, Record};

const EXAMPLES: &str = "\
Examples:
  mpscl-client solve road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client solve roads.xlsx --where road=A7 --fleet fleet.csv --period 0.5 --plot plan.svg
  mpscl-client solve instances.jsonl --algorithm greedy --format jsonl";

/// The bound on cooperation is a footnote, so it may not keep the plan waiting for long.
const COOPERATION_TIME: Duration = Duration::from_secs(2);
/// More pictures than this are a sweep's, and belong in a report.
const MOST_PLOTS: u64 = 1000;

/// Solve a road or an instance here and now, and show who patrols where
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Draw the plan as SVG. Several plans go to plan-1.svg, plan-2.svg and so on
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: Args) -> Result<()> {
    let inputs = args.input.open()?;
    let (algorithms, limits) = args.solver.resolve(&inputs)?;
    let tasks = inputs.count().saturating_mul(algorithms.len() as u64);
    if let Some(path) = &args.plot {
        check_plot(path, tasks)?;
    }
    let mut out = io::BufWriter::new(io::stdout());
    let (mut done, mut failed) = (0, 0);
    for item in inputs.items() {
        let item = item?;
        let instance = item.instance();
        let mut cooperative_bound = None;
        for algorithm in &algorithms {
            let outcome = solve(&instance, algorithm, &limits);
            done += 1;
            failed += usize::from(outcome.status == Status::Failed);
            if args.format == Format::Text && cooperative_bound.is_none() {
                cooperative_bound = bound_cooperation(&instance, &outcome, &limits);
            }
            let label = algorithm.to_string();
            let problem = mpscl_model::Problem::from(Instance::clone(&instance));
            let mut answer = mpscl_model::Answer::new(outcome.status.into());
            (answer.weight, answer.bound) = (outcome.weight, outcome.bound);
            answer.message.clone_from(&outcome.message);
            answer.elapsed = outcome.elapsed;
            let placements = outcome.placements.iter();
            answer.plan.placements = placements
                .map(|p| mpscl_model::Placement::new(p.sensor, p.start, p.end))
                .collect();
            let plan = PlanView::new(&item.name, &problem, &label, &answer)
                .sensor_names(item.sensor_names())
                .cooperative_bound(cooperative_bound);
            // Before the text, whose reader may close the pipe and so end the run.
            if let Some(path) = &args.plot {
                let path = if tasks == 1 {
                    path.clone()
                } else {
                    numbered(path, done)
                };
                Destination::save(&path, &(plan.svg()? + "\n"))?;
                note!("Drew {}", path.display());
            }
            match args.format {
                Format::Jsonl => Record::new(&item.name, &label, problem.question(), &answer)
                    .write_json_line(&mut out)?,
                Format::Text => {
                    let gap = if done > 1 { "\n" } else { "" };
                    writeln!(
                        out,
                        "{gap}{}Took {}.",
                        plan.text()?,
                        duration(outcome.elapsed.as_secs_f64())
                    )?;
                }
            }
            out.flush()?;
        }
    }
    ensure!(failed == 0, "{} failed", counted(failed, "solve"));
    Ok(())
}

fn solve(instance: &Instance, algorithm: &Algorithm, limits: &Limits) -> Outcome {
    if algorithm.uses_cbc() {
        mpscl_worker::solve_in_child(instance, algorithm, limits)
    } else {
        mpscl_solver::solve(instance, algorithm, limits)
    }
}

/// What no schedule can exceed, found in the time that the solve left over.
fn bound_cooperation(instance: &Instance, solved: &Outcome, limits: &Limits) -> Option<f64> {
    let time = limits
        .time
        .saturating_sub(solved.elapsed)
        .min(COOPERATION_TIME);
    if solved.weight? >= instance.total_weight() || time.is_zero() {
        return None;
    }
    let algorithm = "cooperative-bound".parse().ok()?;
    solve(instance, &algorithm, &Limits { time, ..*limits }).bound
}

/// Refuses now what would otherwise go wrong after a long solve.
fn check_plot(path: &Path, plots: u64) -> Result<()> {
    // This also keeps a slip of the hand from drawing over the input.
    if !path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
    {
        refuse!("--plot writes SVG, so {} must end in .svg", path.display());
    }
    if plots > MOST_PLOTS {
        refuse!(
            "--plot would write {plots} files; choose fewer instances, or use `submit` and `report`"
        );
    }
    Destination::open(Some(path)).map(drop)
}

fn numbered(path: &Path, number: u64) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}.svg"));
    path.with_file_name(name)
}
