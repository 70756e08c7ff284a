//! `solve`: answers at once, with no store and no coordinator.

mod certificate;
mod clock;
mod curves;
mod interrupt;
mod plots;
mod rows;
mod solver;

use std::cell::LazyCell;
use std::io::{self, BufWriter, Stdout, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use mpscl_analysis::{CurveView, PlanView};
use mpscl_formats::text::{count, counted, duration};
use mpscl_formats::{Item, Record};
use mpscl_model::{Answer, Options, Status, Watch};
use mpscl_solver::Algorithm;

use crate::input::{InputArgs, SolverArgs};
use crate::output::Format;
use certificate::CertificateFile;
use plots::Plots;
pub use plots::{has_extension, save_plot};
use rows::Rows;
pub use solver::Solver;

const EXAMPLES: &str = "\
Examples:
  mpscl-client solve road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client solve roads.xlsx --where road=A7 --fleet fleet.csv --period 30min --plot plan.svg --output plan.xlsx
  mpscl-client solve road.csv --position milepost --velocities 20x60 --period 1 --minimise sensors --cover 90%
  mpscl-client solve instances.jsonl --algorithm greedy --format jsonl";

/// Solve a road or an instance here and now, and show who patrols where
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Draw the plan or the curve, as .svg or .pdf. Several plans go to plan-1.svg, plan-2.svg and so on
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write your rows with the sensor that covers each, as .csv or .xlsx. A workbook also lists the stretches
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a proof of the answer, which `verify` checks. It has the same limits again
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    args.input.refuse_to_overwrite(args.output.as_deref())?;
    if args.output.is_some() {
        args.input.keep_rows();
    }
    let inputs = args.input.open()?;
    let (algorithms, limits) = args.solver.resolve(&inputs)?;
    let plots = (args.plot)
        .map(|path| Plots::new(path, &inputs, algorithms.len()))
        .transpose()?;
    let rows = (args.output)
        .map(|path| Rows::new(path, &inputs, algorithms.len()))
        .transpose()?;
    let watch = interrupt::watch()?;
    let tasks = inputs.count().saturating_mul(algorithms.len() as u64);
    args.input
        .refuse_to_overwrite(args.certificate.as_deref())?;
    let certificate =
        |path| CertificateFile::new(path, tasks, Options::from(limits).watched_by(&watch));
    let mut run = Run {
        certificate: args.certificate.map(certificate).transpose()?,
        solver: Solver::new(limits, &watch),
        watch,
        format: args.format,
        plots,
        rows,
        out: BufWriter::new(io::stdout()),
        tasks,
        done: 0,
        failed: 0,
        has_printed: false,
    };
    for items in curves::curves(&inputs) {
        match &items?[..] {
            [item] => run.plans(item, &algorithms)?,
            curve => algorithms
                .iter()
                .try_for_each(|algorithm| run.curve(curve, algorithm))?,
        }
    }
    ensure!(run.failed == 0, "{} failed", counted(run.failed, "solve"));
    Ok(())
}

struct Run {
    solver: Solver,
    watch: Watch,
    format: Format,
    plots: Option<Plots>,
    rows: Option<Rows>,
    certificate: Option<CertificateFile>,
    out: BufWriter<Stdout>,
    tasks: u64,
    done: u64,
    failed: usize,
    has_printed: bool,
}

impl Run {
    fn plans(&mut self, item: &Item, algorithms: &[Algorithm]) -> Result<()> {
        // A generated instance may be larger than the memory limit, so it is made only to be shown.
        let problem = LazyCell::new(|| item.problem());
        let as_text = self.format == Format::Text;
        let mut cooperative_bound = None;
        for algorithm in algorithms {
            let (answer, label) = (self.solve(item, algorithm)?, algorithm.to_string());
            let plan = || {
                PlanView::new(&item.name, &problem, &label, &answer)
                    .sensor_names(item.sensor_names())
                    .table(item.table())
            };
            let mut one_fewer = None;
            if answer.weight.is_some() && (as_text || self.plots.is_some()) {
                one_fewer = self.solver.with_one_fewer(&plan(), answer.elapsed);
                if as_text && cooperative_bound.is_none() {
                    cooperative_bound = self.solver.bound_cooperation(item, &problem, &answer);
                }
            }
            let plan = || {
                plan()
                    .cooperative_bound(cooperative_bound)
                    .one_fewer(one_fewer.as_ref())
            };
            // Before the text, whose reader may close the pipe and so end the run.
            match &mut self.plots {
                Some(plots) if answer.status == Status::MemoryLimit && answer.weight.is_none() => {
                    plots.skip()
                }
                Some(plots) => plots.save(&plan().picture()?)?,
                None => {}
            }
            if as_text {
                let bare =
                    PlanView::text_without_plan(&item.name, item.question(), &label, &answer);
                self.print(&bare.map_or_else(|| plan().text(), Ok)?, answer.elapsed)?;
            } else {
                self.record(item, &label, &answer)?;
            }
            self.go_on()?;
            if let Some(file) = &self.certificate {
                file.write(&problem, &answer)?;
            }
        }
        Ok(())
    }

    /// `items` ask about 1, 2, 3 and more sensors.
    fn curve(&mut self, items: &[Item], algorithm: &Algorithm) -> Result<()> {
        let (first, label) = (&items[0], algorithm.to_string());
        let mut answers = Vec::new();
        for item in items {
            let answer = self.solve(item, algorithm)?;
            if self.format == Format::Jsonl {
                self.record(item, &label, &answer)?;
            }
            answers.push(answer);
            if self.watch.is_stopped() {
                break;
            }
        }
        let has_plan = answers.iter().any(|answer| answer.weight.is_some());
        let total = if has_plan {
            first.problem().instance().total_weight()
        } else {
            0.0
        };
        let curve = CurveView::new(&first.name, total, &label, &answers);
        if let Some(plots) = &mut self.plots {
            plots.save(&curve.picture())?;
        }
        if self.format == Format::Text {
            self.print(&curve.text(), answers.iter().map(|it| it.elapsed).sum())?;
        }
        self.go_on()
    }

    fn solve(&mut self, item: &Item, algorithm: &Algorithm) -> Result<Answer> {
        let answer = self.solver.answer(item, algorithm);
        self.done += 1;
        self.failed += usize::from(answer.status == Status::Failed);
        if let Some(rows) = &mut self.rows {
            rows.add(item, &algorithm.to_string(), &answer);
        }
        // Before the text, whose reader may close the pipe and so end the run.
        if let Some(rows) = self.rows.take_if(|_| self.done == self.tasks) {
            rows.finish()?;
        }
        Ok(answer)
    }

    fn record(&mut self, item: &Item, algorithm: &str, answer: &Answer) -> io::Result<()> {
        Record::of_item(item, algorithm, answer).write_json_line(&mut self.out)?;
        self.out.flush()
    }

    fn print(&mut self, text: &str, elapsed: Duration) -> io::Result<()> {
        let gap = if self.has_printed { "\n" } else { "" };
        self.has_printed = true;
        writeln!(
            self.out,
            "{gap}{text}Took {}.",
            duration(elapsed.as_secs_f64())
        )?;
        self.out.flush()
    }

    fn go_on(&self) -> Result<()> {
        ensure!(
            !self.watch.is_stopped(),
            "interrupted in solve {} of {}; the best that it had found is printed",
            count(self.done),
            count(self.tasks)
        );
        Ok(())
    }
}
