//! `submit`: make a batch and, unless told otherwise, run it.

use std::io::{self, Write};

use anyhow::{Result, bail};
use mpscl_proto::wire;
use mpscl_session::{Submission, Wait};
use serde_json::json;

use super::follow::follow;
use super::worker_args::WorkerArgs;
use super::{status, wording};
use crate::exit::note;
use crate::input::{InputArgs, SolverArgs};
use crate::output::Format;
use crate::session::{Session, SessionArgs};
use mpscl_formats::text::count;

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
    let (algorithms, limits) = args.solver.resolve(&inputs)?;
    let size = (inputs.count(), algorithms.len() as u64);
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let submission = Submission::new(args.name.as_deref(), inputs.clone(), &algorithms, limits)?
        .reuse(args.reuse)
        .command(&SessionArgs::strip_from(words));
    if args.dry_run {
        return count_tasks(&args, &submission, size).await;
    }
    let mut stop = std::pin::pin!(mpscl_proto::stop_signal()?);
    let upload = async {
        let session = args.session.open_or_create().await?;
        let batch = session.submit(&submission).await?;
        anyhow::Ok((session, batch))
    };
    let (session, batch) = tokio::select! {
        submitted = upload => submitted?,
        () = &mut stop => bail!("interrupted during the upload; nothing has run"),
    };
    note!("{}: {}", wording::title(&batch), wording::size(&batch));
    run_or_detach(&session, &batch, &args.workers, args.format, stop).await
}

/// Stays with a running batch, or leaves it, as the flags say.
pub(super) async fn run_or_detach(
    session: &Session,
    batch: &wire::Batch,
    workers: &WorkerArgs,
    format: Format,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    match workers.detach {
        true => detach(session, batch, format),
        false => follow(session, batch, workers.local_workers(session), format, stop).await,
    }
}

/// Only `--reuse` needs the store to count, and a dry run never makes one.
async fn count_tasks(
    args: &Args,
    submission: &Submission,
    (instances, algorithms): (u64, u64),
) -> Result<()> {
    let tasks = instances.saturating_mul(algorithms);
    let mut reused = 0;
    if args.reuse && args.session.missing_store()?.is_none() {
        let batch = args.session.open().await?.dry_run(submission).await?;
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
fn detach(session: &Session, batch: &wire::Batch, format: Format) -> Result<()> {
    if let Some(wait) = Wait::of(&wording::progress(batch)) {
        note!("note: {}", wording::wait(&wait));
    }
    note!("Follow it with: {}", session.command_for("watch", batch.id));
    match format {
        Format::Text => writeln!(io::stdout(), "{}", batch.id)?,
        Format::Jsonl => writeln!(io::stdout(), "{}", status::json(batch))?,
    }
    Ok(())
}
