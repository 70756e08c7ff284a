//! `mpscl-worker`: lends this machine's cores to a coordinator.

use std::io::{self, Write};
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use bytesize::ByteSize;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use mpscl_proto::{AccessSource, LogFormat};
use mpscl_worker::{Allocation, Error, Program, Worker};

const EXAMPLES: &str = "\
Examples:
  mpscl-worker --access-file access.json
  mpscl-worker --access-file access.json --slots 8 --memory 16GiB --idle-timeout 5m
  mpscl-worker --access-file access.json --program mine='python3 /shared/heuristic.py'

SIGTERM and Ctrl-C hand all unfinished tasks back, at no cost in attempts.";

/// Solve tasks for an mpscl coordinator.
#[derive(Parser)]
#[command(name = "mpscl-worker", version, after_help = EXAMPLES)]
struct Args {
    /// The file that the coordinator wrote
    #[arg(long, env = "MPSCL_ACCESS", value_name = "FILE")]
    access_file: PathBuf,

    /// Tasks to solve at once [default: the cores of the Slurm job, container or machine]
    #[arg(long, value_name = "N")]
    slots: Option<NonZeroU16>,

    /// Memory for the worker and all its slots [default: that of the Slurm job or container]
    #[arg(long, value_name = "SIZE")]
    memory: Option<ByteSize>,

    /// Leave after this long, and start no task that could outlast it [default: the Slurm job's]
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    wall_time: Option<Duration>,

    /// Leave after this long without a task [default: stay]
    #[arg(long, value_name = "DURATION", value_parser = humantime::parse_duration)]
    idle_timeout: Option<Duration>,

    /// A program that batches may name as an algorithm; the worker runs no others. Repeatable
    #[arg(long = "program", value_name = "NAME=COMMAND", value_parser = parse_program)]
    programs: Vec<Program>,

    /// How to write logs: text or json
    #[arg(
        long,
        env = "MPSCL_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text"
    )]
    log_format: LogFormat,
}

fn parse_program(text: &str) -> Result<Program, String> {
    match text.parse::<Program>() {
        Ok(program) if program.digest().is_none() => {
            Err("a worker needs the program's command: write NAME=COMMAND".into())
        }
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

fn main() -> ExitCode {
    mpscl_worker::serve_if_solver_process();
    let args = Args::parse();
    if let Err(error) = Program::check_names(args.programs.iter().map(Program::name)) {
        Args::command()
            .error(ErrorKind::ValueValidation, error)
            .exit();
    }
    args.log_format.install("info");
    let log_format = args.log_format;
    let Err(error) = run(args) else {
        return ExitCode::SUCCESS;
    };
    if log_format == LogFormat::Text {
        let _ = writeln!(io::stderr(), "error: {error}");
    } else {
        tracing::error!("{error}");
    }
    match error {
        Error::Access(_) | Error::Refused(_) => ExitCode::from(2),
        _ => ExitCode::FAILURE,
    }
}

#[tokio::main(flavor = "current_thread")]
async fn run(args: Args) -> Result<(), Error> {
    let stop = mpscl_proto::stop_signal()?;
    let mut allocation = Allocation::detect();
    allocation.slots = args.slots.unwrap_or(allocation.slots);
    allocation.memory_bytes = args.memory.map(|size| size.0).or(allocation.memory_bytes);
    allocation.wall_time = args.wall_time.or(allocation.wall_time);
    let follows_slurm = args.wall_time.is_none() && !allocation.job.is_empty();
    let mut worker = Worker::new(AccessSource::File(args.access_file), allocation);
    worker.idle_timeout = args.idle_timeout;
    worker.follows_slurm = follows_slurm;
    worker.programs = args.programs;
    worker.run(stop).await
}
