//! `slurm`: starts, lists and stops workers as Slurm jobs, through Slurm's own commands.

mod commands;
mod queue;
mod start;

use std::io::{self, Write};

use anyhow::{Result, ensure};
use mpscl_formats::text::counted;

use self::commands::{call, slurm};
use self::queue::{COLUMNS, Job};
use crate::exit::{note, refuse};

const EXAMPLES: &str = "\
Examples:
  mpscl-client slurm start --workers 20 --cpus 8 --time 4h --access-file ~/access.json
  mpscl-client slurm start --workers 4 --partition short --account lab -- --constraint=avx512
  mpscl-client slurm list
  mpscl-client slurm stop";

/// Start, list or stop workers on a Slurm cluster
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The jobs' name in Slurm. Give each pool of workers its own to list and stop them apart
    #[arg(long, global = true, value_name = "NAME", default_value = "mpscl-worker", value_parser = parse_name)]
    job_name: String,
    /// Where Slurm has several clusters, only this one [default: start on Slurm's choice; list and stop on all]
    #[arg(long, global = true, value_name = "NAME", value_parser = parse_name)]
    cluster: Option<String>,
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
    let (job_name, cluster) = (&args.job_name, args.cluster.as_deref());
    match &args.action {
        Action::Start(start) => start::run(start, job_name, cluster),
        Action::List => list(job_name, queue::jobs(job_name, cluster)?),
        Action::Stop { jobs } => stop(job_name, queue::jobs(job_name, cluster)?, jobs),
    }
}

fn list(job_name: &str, jobs: Vec<Job>) -> Result<()> {
    if jobs.is_empty() {
        note!("You have no job called {job_name}.");
        return Ok(());
    }
    let mut header = Vec::from(COLUMNS.map(|(title, _)| title));
    if jobs.iter().any(|job| job.cluster.is_some()) {
        header.insert(0, "Cluster");
    }
    let row = |job: Job| job.cluster.into_iter().chain(job.cells).collect();
    let rows = jobs.into_iter().map(row).collect();
    // The last two columns hold numbers.
    let table = mpscl_analysis::Table::new(&header, header.len() - 2, rows);
    Ok(io::stdout().write_all(table.text().as_bytes())?)
}

/// Cancels only what `list` shows, so that a mistyped id cannot end someone's other work.
fn stop(job_name: &str, mut jobs: Vec<Job>, wanted: &[String]) -> Result<()> {
    for id in wanted {
        let mut named = jobs.iter().filter(|job| job.is_part_of(id));
        let Some(first) = named.next() else {
            refuse!(
                "{id} is none of your jobs called {job_name}; `mpscl-client slurm list` shows them"
            );
        };
        if named.any(|job| job.cluster != first.cluster) {
            refuse!("several clusters have a job {id}; choose one with --cluster");
        }
    }
    jobs.retain(|job| wanted.is_empty() || wanted.iter().any(|id| job.is_part_of(id)));
    for together in jobs.chunk_by(|a, b| a.cluster == b.cluster) {
        let mut scancel = slurm("scancel", together[0].cluster.as_deref());
        call(scancel.args(together.iter().map(Job::id)), "")?;
    }
    note!("Stopped {}.", counted(jobs.len(), "worker"));
    Ok(())
}

/// `squeue` takes a comma for a list of names, and no name for all jobs.
fn parse_name(name: &str) -> Result<String> {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    ensure!(
        !name.is_empty() && name.chars().all(is_plain),
        "use letters, digits, `-`, `_` and `.`"
    );
    Ok(name.to_owned())
}
