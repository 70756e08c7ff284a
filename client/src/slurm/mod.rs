//! `slurm`: starts, lists and stops workers as Slurm jobs, through Slurm's own commands.

mod start;

use std::io::{self, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::exit::{note, refuse};
use crate::output::text::counted;

const EXAMPLES: &str = "\
Examples:
  mpscl-client slurm start --workers 20 --cpus 8 --time 4h --access-file ~/access.json
  mpscl-client slurm start --workers 4 --partition short --account lab -- --constraint=avx512
  mpscl-client slurm list
  mpscl-client slurm stop";

/// The columns of `list`, with `squeue`'s letter for each.
const COLUMNS: [(&str, &str); 6] = [
    ("Job", "%i"),
    ("State", "%T"),
    ("Partition", "%P"),
    ("Node or reason", "%R"),
    ("CPUs", "%C"),
    ("Time left", "%L"),
];

/// Start, list or stop workers on a Slurm cluster
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The jobs' name in Slurm. Give each pool of workers its own to list and stop them apart
    #[arg(long, global = true, value_name = "NAME", default_value = "mpscl-worker", value_parser = parse_job_name)]
    job_name: String,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Submit workers as a job array, and print its id
    #[command(after_help = EXAMPLES)]
    Start(Box<start::Args>),
    /// List your workers' jobs, waiting and running
    #[command(after_help = EXAMPLES)]
    List,
    /// Cancel your workers' jobs. They hand their tasks back, and nothing is lost
    #[command(after_help = EXAMPLES)]
    Stop {
        /// A whole array (42) or one worker (42_3) [default: all]
        #[arg(value_name = "JOB")]
        jobs: Vec<String>,
    },
}

pub fn run(args: Args) -> Result<()> {
    match args.action {
        Action::Start(start) => start::run(&start, &args.job_name),
        Action::List => list(&args.job_name),
        Action::Stop { jobs } => stop(&args.job_name, &jobs),
    }
}

fn list(job_name: &str) -> Result<()> {
    let rows = queued(job_name)?;
    if rows.is_empty() {
        note!("You have no job called {job_name}.");
        return Ok(());
    }
    let table = mpscl_analysis::Table::new(&COLUMNS.map(|(title, _)| title), 4, rows);
    Ok(io::stdout().write_all(table.text().as_bytes())?)
}

/// Cancels only what `list` shows, so that a mistyped id cannot end someone's other work.
fn stop(job_name: &str, wanted: &[String]) -> Result<()> {
    let queued = queued(job_name)?;
    let mut jobs: Vec<_> = queued.iter().map(|row| row[0].as_str()).collect();
    let is_part_of = |job: &str, id: &str| job == id || job.split('_').next() == Some(id);
    if let Some(id) = wanted
        .iter()
        .find(|id| !jobs.iter().any(|job| is_part_of(job, id)))
    {
        refuse!(
            "{id} is none of your jobs called {job_name}; `mpscl-client slurm list` shows them"
        );
    }
    jobs.retain(|job| wanted.is_empty() || wanted.iter().any(|id| is_part_of(job, id)));
    if !jobs.is_empty() {
        call(Command::new("scancel").args(&jobs), "")?;
    }
    note!("Stopped {}.", counted(jobs.len(), "worker"));
    Ok(())
}

/// The user's jobs of this name, as rows of [`COLUMNS`].
fn queued(job_name: &str) -> Result<Vec<Vec<String>>> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--array", "--sort=i"]);
    squeue.arg(format!("--user={}", rustix::process::getuid().as_raw()));
    squeue.arg(format!("--name={job_name}"));
    squeue.arg(format!(
        "--format={}",
        COLUMNS.map(|(_, letter)| letter).join("|")
    ));
    let listing = call(&mut squeue, "")?;
    let rows = listing
        .lines()
        .map(|line| line.split('|').map(str::to_owned).collect::<Vec<_>>());
    Ok(rows.filter(|row| row.len() == COLUMNS.len()).collect())
}

/// Runs one of Slurm's commands, with no shell between, and returns what it prints.
fn call(command: &mut Command, input: &str) -> Result<String> {
    let program = command.get_program().display().to_string();
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .with_context(|| {
            format!("cannot run {program}; run this where Slurm's commands are, as on a login node")
        })?;
    // A command that refuses its arguments exits without reading, and its status says so.
    let _ = child
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output()?;
    ensure!(
        output.status.success(),
        "{program} failed ({})",
        output.status
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// `squeue` takes a comma for a list of names, and no name for all jobs.
fn parse_job_name(name: &str) -> Result<String> {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    ensure!(
        !name.is_empty() && name.chars().all(is_plain),
        "use letters, digits, `-`, `_` and `.`"
    );
    Ok(name.to_owned())
}
