//! `slurm start`: submits workers as one job array.

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use mpscl_formats::parse_memory_limit;
use mpscl_formats::text::counted;
use mpscl_proto::Access;
use mpscl_session::Program;

use super::commands::{ask, call, slurm};
use crate::exit::{bad_input, note, refuse};

const WORKER: &str = "mpscl-worker";

#[derive(clap::Args)]
pub struct Args {
    /// How many workers; each is one job on one node
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    workers: u32,
    /// The coordinator's access file, at a path that the nodes can read
    #[arg(long, env = "MPSCL_ACCESS", value_name = "FILE")]
    access_file: PathBuf,
    /// Cores for each worker, which runs a solve on each [default: the cluster's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    cpus: Option<u32>,
    /// Memory for each worker, shared by its solves, such as 16GiB [default: the cluster's]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory_limit)]
    memory: Option<u64>,
    /// Each job's wall time: 4h, or as Slurm writes it, 4:00:00 [default: the partition's]
    #[arg(long, value_name = "TIME", value_parser = parse_wall_time)]
    time: Option<String>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// Slurm's account
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// A worker with nothing to do for this long leaves, and frees its node
    #[arg(long, value_name = "TIME", default_value = "5m")]
    idle_timeout: humantime::Duration,
    /// The folder for the workers' logs
    #[arg(long, value_name = "DIR", default_value = "mpscl-logs")]
    log_dir: PathBuf,
    /// The worker's program, as the nodes see it [default: the one beside this client, or on PATH]
    #[arg(long, value_name = "FILE")]
    worker_program: Option<PathBuf>,
    /// A program that batches may name as an algorithm, with its command as the nodes see it. Repeatable
    #[arg(long = "program", value_name = "NAME=COMMAND")]
    programs: Vec<String>,
    /// Print the sbatch command and its script, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// More arguments for sbatch, after --
    #[arg(last = true, value_name = "SBATCH_ARG")]
    extra: Vec<String>,
}

pub fn run(args: &Args, job_name: &str, cluster: Option<&str>) -> Result<()> {
    let script = args.script().map_err(bad_input)?;
    let options = args.sbatch_options(job_name, cluster).map_err(bad_input)?;
    if let Some(most) = args
        .largest_array(cluster)
        .filter(|&most| args.workers > most)
    {
        refuse!(
            "this cluster allows {} in one job array (see MaxArraySize and max_array_tasks in `scontrol show config`), not {}; \
             run `slurm start` several times, or give fewer workers more --cpus",
            counted(most as usize, "worker"),
            args.workers
        );
    }
    if args.dry_run {
        let options = shlex::try_join(options.iter().map(String::as_str))?;
        let mut end = "END_OF_SCRIPT".to_owned();
        while script.contains(&end) {
            end.push('_');
        }
        return Ok(write!(
            io::stdout(),
            "sbatch {options} <<'{end}'\n{script}{end}\n"
        )?);
    }
    // Slurm fails a job without a word when its log cannot be opened.
    fs::create_dir_all(&args.log_dir)
        .with_context(|| format!("cannot make the log folder {}", args.log_dir.display()))
        .map_err(bad_input)?;
    // Jobs inherit the environment, and workers have no use for the database's password.
    let answer = call(
        slurm("sbatch", None)
            .args(options)
            .env_remove("MPSCL_STORE")
            .env_remove("PGPASSWORD"),
        &script,
    )?;
    let answer = answer.trim();
    let (job, place) = match answer.split_once(';') {
        Some((job, cluster)) => (job, format!(" to the cluster {cluster}")),
        None => (answer, String::new()),
    };
    note!(
        "Submitted {}{place}, with logs in {}.",
        counted(args.workers as usize, "worker"),
        args.log_dir.display()
    );
    Ok(writeln!(io::stdout(), "{job}")?)
}

impl Args {
    /// The most workers in one array, if Slurm tells, and the user's own arguments leave the question open.
    fn largest_array(&self, cluster: Option<&str>) -> Option<u32> {
        let is_override = |argument: &String| {
            ["-a", "--array", "-M", "--cluster"]
                .iter()
                .any(|flag| argument.starts_with(flag))
        };
        if self.extra.iter().any(is_override) {
            return None;
        }
        let settings = ask(slurm("scontrol", cluster).args(["show", "config"]))?;
        let setting = |name: &str| {
            let value = settings.split_once(name)?.1.trim_start_matches([' ', '=']);
            value.split([',', '\n']).next()?.trim().parse::<u32>().ok()
        };
        // Indices stay below MaxArraySize, and ours begin at 1.
        let by_index = setting("MaxArraySize").map(|size| size.saturating_sub(1));
        by_index.into_iter().chain(setting("max_array_tasks")).min()
    }

    fn script(&self) -> Result<String> {
        let access = Access::read(&self.access_file)?;
        let is_loopback = |address: &String| {
            ["127.", "localhost:", "[::1]"]
                .iter()
                .any(|start| address.starts_with(start))
        };
        if access.addresses.iter().all(is_loopback) {
            note!(
                "warning: only this machine can reach the coordinator; start it with --listen 0.0.0.0:PORT for other nodes"
            );
        }
        let program = self.worker_program.clone().map_or_else(find_worker, Ok)?;
        let mut words = vec![
            absolute(&program)?,
            "--access-file".to_owned(),
            absolute(&self.access_file)?,
            "--idle-timeout".to_owned(),
            self.idle_timeout.to_string(),
        ];
        self.check_programs()?;
        for program in &self.programs {
            words.push(format!("--program={program}"));
        }
        let command = shlex::try_join(words.iter().map(String::as_str))?;
        // The script becomes the worker, so that Slurm's SIGTERM reaches it and not a shell.
        Ok(format!("#!/bin/sh\nexec {command}\n"))
    }

    /// A command that is missing here may be on the nodes, so that is no more than a warning.
    fn check_programs(&self) -> Result<()> {
        let mut names = Vec::new();
        for text in &self.programs {
            let (name, command) = Program::split(text)?;
            ensure!(
                command.is_some(),
                "workers need the program's command: write --program {name}=COMMAND"
            );
            if let Err(error) = text.parse::<Program>() {
                note!("warning: on this machine, {error}");
            }
            names.push(name);
        }
        Ok(Program::check_names(names)?)
    }

    fn sbatch_options(&self, job_name: &str, cluster: Option<&str>) -> Result<Vec<String>> {
        let log_dir = absolute(&self.log_dir)?;
        ensure!(
            !log_dir.contains('\\'),
            "Slurm cannot write logs to a path with a backslash"
        );
        let settings = [
            ("array", Some(format!("1-{}", self.workers))),
            ("nodes", Some("1".to_owned())),
            ("ntasks", Some("1".to_owned())),
            (
                "output",
                Some(format!("{}/%A_%a.log", log_dir.replace('%', "%%"))),
            ),
            // A requeued job keeps the log of its earlier run.
            ("open-mode", Some("append".to_owned())),
            ("cpus-per-task", self.cpus.map(|cpus| cpus.to_string())),
            (
                "mem",
                self.memory
                    .map(|bytes| format!("{}M", bytes.div_ceil(1 << 20))),
            ),
            ("time", self.time.clone()),
            ("partition", self.partition.clone()),
            ("account", self.account.clone()),
            ("clusters", cluster.map(str::to_owned)),
        ];
        let settings = settings
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
        // The last word wins: the user's over ours, but `list` and `stop` go by the name.
        let last = [format!("--job-name={job_name}"), "--parsable".to_owned()];
        Ok(settings
            .chain(self.extra.iter().cloned())
            .chain(last)
            .collect())
    }
}

fn absolute(path: &Path) -> Result<String> {
    let full = path::absolute(path)?;
    let text = full
        .to_str()
        .with_context(|| format!("{} is not UTF-8", full.display()))?;
    Ok(text.to_owned())
}

fn find_worker() -> Result<PathBuf> {
    let beside = env::current_exe()?.with_file_name(WORKER);
    let search = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&search).map(|folder| folder.join(WORKER));
    let found = std::iter::once(beside)
        .chain(on_path)
        .find(|program| program.is_file());
    found.context("mpscl-worker is neither beside this client nor on PATH; install it, or give --worker-program")
}

/// Slurm's own forms pass through; ours become minutes.
fn parse_wall_time(text: &str) -> Result<String> {
    if text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || ":-".contains(c))
    {
        return Ok(text.to_owned());
    }
    let time = humantime::parse_duration(text).context("write it as 90m, 4h or 4:00:00")?;
    Ok(time.as_secs().div_ceil(60).max(1).to_string())
}
