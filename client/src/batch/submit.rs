//! `submit`: make a batch and, unless told otherwise, run it.

use std::io::{self, Write};

use anyhow::{Result, bail};
use mpscl_proto::v1;
use serde_json::json;

use super::follow::follow;
use super::local_workers::WorkerArgs;
use super::upload::upload;
use super::{Format, status, wording};
use crate::exit::{note, refuse};
use crate::input::{InputArgs, Inputs, SolverArgs};
use crate::output::text::count;
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client submit sweep.toml
  mpscl-client submit sweep.toml --algorithm greedy,exact --reuse --format jsonl > results.jsonl
  mpscl-client submit road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client submit sweep.toml --access-file access.json --detach";

/// Run instances or a sweep as a batch, and store the results
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The batch's name [default: the sweep's, or the first file's]
    #[arg(long)]
    name: Option<String>,

    #[command(flatten)]
    workers: WorkerArgs,

    /// Copy the results that the store already has, and run only the rest
    #[arg(long)]
    reuse: bool,

    /// Count the tasks, and run nothing
    #[arg(long)]
    dry_run: bool,

    /// How to print results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    solver: SolverArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    args.workers.check(&args.session)?;
    let inputs = args.input.open()?;
    let header = header(&args, &inputs)?;
    if args.dry_run {
        return count_tasks(&args, &inputs, header).await;
    }
    let mut stop = std::pin::pin!(mpscl_proto::stop_signal()?);
    let submission = async {
        let session = args.session.open_or_create().await?;
        let batch = upload(&session, header, &inputs).await?;
        anyhow::Ok((session, batch))
    };
    let (session, batch) = tokio::select! {
        submitted = submission => submitted?,
        () = &mut stop => bail!("interrupted during the upload; nothing has run"),
    };
    note!("{}: {}", wording::title(&batch), wording::size(&batch));
    run_or_detach(&session, &batch, &args.workers, args.format, stop).await
}

/// Stays with a running batch, or leaves it, as the flags say.
pub(super) async fn run_or_detach(
    session: &Session,
    batch: &v1::Batch,
    workers: &WorkerArgs,
    format: Format,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    match workers.detach {
        true => detach(session, batch, format),
        false => follow(session, batch, workers.allocation(session), format, stop).await,
    }
}

fn header(args: &Args, inputs: &Inputs) -> Result<v1::SubmitHeader> {
    let (algorithms, limits) = args.solver.resolve(inputs)?;
    let name = match args.name.clone() {
        Some(name) if is_reserved(&name) => {
            refuse!("--name {name} would be taken for an id or for the last batch; choose another")
        }
        Some(name) => name,
        None if is_reserved(&inputs.name()) => format!("batch-{}", inputs.name()),
        None => inputs.name(),
    };
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    Ok(v1::SubmitHeader {
        key: String::new(),
        name,
        algorithms: algorithms.iter().map(ToString::to_string).collect(),
        limits: Some(limits.into()),
        reuse: args.reuse,
        dry_run: args.dry_run,
        origin: Some(v1::Origin {
            command: SessionArgs::strip_from(words),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            sweeps: inputs.sweep_files(),
        }),
    })
}

fn is_reserved(name: &str) -> bool {
    name == "last" || name.parse::<u64>().is_ok()
}

/// Only `--reuse` needs the store to count, and a dry run never makes one.
async fn count_tasks(args: &Args, inputs: &Inputs, header: v1::SubmitHeader) -> Result<()> {
    let (instances, algorithms) = (inputs.count(), header.algorithms.len() as u64);
    let tasks = instances.saturating_mul(algorithms);
    let mut reused = 0;
    if args.reuse && !args.session.store_is_missing() {
        let batch = upload(&args.session.open().await?, header, inputs).await?;
        reused = wording::progress(&batch).reused;
    }
    let line = match args.format {
        Format::Text => format!(
            "{}; {} to run",
            wording::task_count(instances, algorithms, reused),
            count(tasks - reused)
        ),
        Format::Jsonl => json!({"instances": instances, "algorithms": algorithms, "tasks": tasks, "reused": reused}).to_string(),
    };
    Ok(writeln!(io::stdout(), "{line}")?)
}

/// Leaves a batch to the coordinator's workers, and prints its id for scripts.
fn detach(session: &Session, batch: &v1::Batch, format: Format) -> Result<()> {
    if let Some(warning) = wording::lack_of_workers(&wording::progress(batch)) {
        note!("note: {warning}");
    }
    note!("Follow it with: {}", session.command_for("watch", batch.id));
    match format {
        Format::Text => writeln!(io::stdout(), "{}", batch.id)?,
        Format::Jsonl => writeln!(io::stdout(), "{}", status::json(batch))?,
    }
    Ok(())
}
