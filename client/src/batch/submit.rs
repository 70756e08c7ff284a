//! `submit`: make a batch and, unless told otherwise, run it.

use std::io::{self, Write};

use anyhow::{Result, bail};
use mpscl_proto::wire;
use mpscl_session::{Program, Submission, Wait};
use serde_json::json;

use super::follow::follow;
use super::worker_args::WorkerArgs;
use super::{programs, status, wording};
use crate::exit::{note, refuse};
use crate::input::{InputArgs, SolverArgs};
use crate::output::Format;
use crate::session::{Session, SessionArgs};
use mpscl_formats::parse_algorithm;
use mpscl_formats::text::count;

const EXAMPLES: &str = "\
Examples:
  mpscl-client submit sweep.toml
  mpscl-client submit sweep.toml --algorithm greedy,exact --reuse --format jsonl > results.jsonl
  mpscl-client submit road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client submit sweep.toml --program mine='python3 heuristic.py' --algorithm mine,greedy,exact --against greedy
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

    /// End with each other algorithm's wins, ties and losses against this one
    #[arg(long, value_name = "ALGORITHM", conflicts_with = "detach")]
    against: Option<String>,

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
    let instances = inputs.count();
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let submission = Submission::with_programs(
        args.name.as_deref(),
        inputs,
        &args.solver.options(),
        &args.solver.algorithm,
        &args.workers.programs,
    )?
    .reuse(args.reuse)
    .command(&SessionArgs::strip_from(words));
    let is_listed = |it: &&Program| submission.algorithms().iter().any(|name| name == it.name());
    let (listed, unlisted): (Vec<_>, Vec<_>) = args.workers.programs.iter().partition(is_listed);
    for program in unlisted {
        note!(
            "warning: the program `{}` is not in --algorithm, and will not run",
            program.name()
        );
    }
    let against = baseline(&args, &submission)?;
    if args.dry_run {
        return count_tasks(&args, &submission, instances).await;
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
    if args.reuse {
        programs::explain_reuse(&listed, wording::progress(&batch).reused);
    }
    run_or_detach(
        &session,
        &batch,
        &args.workers,
        args.format,
        against.as_deref(),
        stop,
    )
    .await
}

/// `--against` as results spell it. A mistake in it should not wait for the batch's end.
fn baseline(args: &Args, submission: &Submission) -> Result<Option<String>> {
    let Some(name) = &args.against else {
        return Ok(None);
    };
    let name = parse_algorithm(name).map_or_else(|_| name.clone(), |it| it.to_string());
    match submission.algorithms() {
        _ if args.format != Format::Text => {
            refuse!(
                "--against prints a table, which --format jsonl has no place for; run `compare --against` afterwards"
            )
        }
        all if !all.contains(&name) => refuse!(
            "--against {name} is not among the batch's algorithms: {}",
            all.join(", ")
        ),
        [_] => refuse!("--against {name} needs another algorithm to compare"),
        _ => Ok(Some(name)),
    }
}

/// Stays with a running batch, or leaves it, as the flags say.
pub(super) async fn run_or_detach(
    session: &Session,
    batch: &wire::Batch,
    workers: &WorkerArgs,
    format: Format,
    against: Option<&str>,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    match workers.detach {
        true => detach(session, batch, format),
        false => {
            follow(
                session,
                batch,
                workers.local_workers(session),
                format,
                against,
                stop,
            )
            .await
        }
    }
}

/// Only `--reuse` needs the store to count, and a dry run never makes one.
async fn count_tasks(args: &Args, submission: &Submission, instances: u64) -> Result<()> {
    let algorithms = submission.algorithms().len() as u64;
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
