//! `solve`: answers at once, with no store and no coordinator.

mod clock;
mod interrupt;

use std::cell::LazyCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use mpscl_analysis::PlanView;
use mpscl_formats::text::{count, counted, duration};
use mpscl_formats::{Item, Record};
use mpscl_model::{Answer, Options, Problem, Status};
use mpscl_solver::{Algorithm, Recipe};
use mpscl_worker::ChildSolver;

use crate::exit::{note, refuse};
use crate::input::{InputArgs, SolverArgs};
use crate::output::Format;
use crate::output::destination::Destination;
use clock::Clock;

const EXAMPLES: &str = "\
Examples:
  mpscl-client solve road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client solve roads.xlsx --where road=A7 --fleet fleet.csv --period 0.5 --plot plan.svg
  mpscl-client solve instances.jsonl --algorithm greedy --format jsonl";

/// The bound on cooperation is a footnote, so it may not keep the plan waiting for long.
const COOPERATION_TIME: Duration = Duration::from_secs(2);
/// Up to this many points and sensors, the trip to another process can cost more than the solve,
/// and all that can outgrow a memory limit is the tables, which our algorithms count themselves.
const LARGEST_IN_PROCESS: usize = 5000;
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
    let watch = interrupt::watch()?;
    let mut solver = Solver {
        child: ChildSolver::default(),
        clock: Clock::new(&watch),
        options: Options::from(limits).watched_by(&watch),
    };
    let mut out = io::BufWriter::new(io::stdout());
    let (mut done, mut failed) = (0, 0);
    for item in inputs.items() {
        let item = item?;
        // A generated instance may be larger than the memory limit, so it is made only to be shown.
        let problem = LazyCell::new(|| item.problem());
        let question = item
            .recipe()
            .map_or_else(|| problem.question(), Recipe::question);
        let mut cooperative_bound = None;
        for algorithm in &algorithms {
            let answer = solver.answer(&item, algorithm);
            done += 1;
            failed += usize::from(answer.status == Status::Failed);
            if args.format == Format::Text && answer.weight.is_some() && cooperative_bound.is_none()
            {
                cooperative_bound = solver.bound_cooperation(&item, &problem, &answer);
            }
            let label = algorithm.to_string();
            let plan = || {
                PlanView::new(&item.name, &problem, &label, &answer)
                    .sensor_names(item.sensor_names())
                    .cooperative_bound(cooperative_bound)
            };
            // Before the text, whose reader may close the pipe and so end the run.
            if let Some(path) = &args.plot {
                let path = if tasks == 1 {
                    path.clone()
                } else {
                    numbered(path, done)
                };
                if answer.status == Status::MemoryLimit && answer.weight.is_none() {
                    note!(
                        "warning: {} is not drawn: the memory limit left no plan",
                        path.display()
                    );
                } else {
                    Destination::save(&path, &(plan().svg()? + "\n"))?;
                    note!("Drew {}", path.display());
                }
            }
            match args.format {
                Format::Jsonl => {
                    Record::new(&item.name, &label, question, &answer).write_json_line(&mut out)?
                }
                Format::Text => {
                    let text = match PlanView::text_without_plan(&item.name, &label, &answer) {
                        Some(text) => text,
                        None => plan().text()?,
                    };
                    let gap = if done > 1 { "\n" } else { "" };
                    writeln!(
                        out,
                        "{gap}{text}Took {}.",
                        duration(answer.elapsed.as_secs_f64())
                    )?;
                }
            }
            out.flush()?;
            ensure!(
                !watch.is_stopped(),
                "interrupted in solve {} of {}; the best that it had found is printed",
                count(done),
                count(tasks)
            );
        }
    }
    ensure!(failed == 0, "{} failed", counted(failed, "solve"));
    Ok(())
}

/// Gives large problems, and all for CBC, to a process that can be held to the limits from outside.
struct Solver {
    child: ChildSolver,
    clock: Clock,
    options: Options,
}

impl Solver {
    fn answer(&mut self, item: &Item, algorithm: &Algorithm) -> Answer {
        self.answer_within(item, algorithm, self.options.limits.time)
    }

    fn answer_within(&mut self, item: &Item, algorithm: &Algorithm, time: Duration) -> Answer {
        let mut options = self.options.clone();
        options.limits.time = time;
        let in_process = !algorithm.uses_cbc() && size(item) <= LARGEST_IN_PROCESS;
        let solve = || match item.recipe() {
            _ if in_process => mpscl_solver::answer(&item.problem(), algorithm, &options),
            Some(recipe) => self.child.answer_recipe(recipe, algorithm, &options),
            None => self.child.answer(&item.problem(), algorithm, &options),
        };
        self.clock.during(&item.name, &algorithm.to_string(), solve)
    }

    /// What no schedule can exceed, found in the time that the solve left over.
    fn bound_cooperation(
        &mut self,
        item: &Item,
        problem: &Problem,
        solved: &Answer,
    ) -> Option<f64> {
        let time = self.options.limits.time.saturating_sub(solved.elapsed);
        let covers_all = solved.weight? >= problem.instance().total_weight();
        if covers_all || time.is_zero() || solved.status == Status::Interrupted {
            return None;
        }
        let algorithm = "cooperative-bound".parse().ok()?;
        self.answer_within(item, &algorithm, time.min(COOPERATION_TIME))
            .bound
    }
}

/// Its points and sensors together, without generating it.
fn size(item: &Item) -> usize {
    if let Some(recipe) = item.recipe() {
        return recipe.cell.points() + recipe.cell.sensors();
    }
    let problem = item.problem();
    problem.instance().positions().len() + problem.instance().velocities().len()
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
