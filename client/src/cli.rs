//! The list of commands. Each one's flags and help live beside its code.

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::exit::{BAD_INPUT, note};
use crate::stderr::harmless;

const EXAMPLES: &str = "\
Examples:
  mpscl-client solve road.csv --position milepost --weight crashes --velocities 45,60 --period 1
  mpscl-client submit sweep.toml
  mpscl-client report last --output report.html

Exit status: 0 done, 1 a task failed or the run broke off, 2 bad usage or input.";

/// Solve max-weighted point sweep coverage on lines, from one file to a cluster-sized sweep.
#[derive(Parser)]
#[command(name = "mpscl-client", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Parses this process's arguments, or says what is wrong with them and gives the exit status.
    pub fn from_arguments() -> Result<Self, ExitCode> {
        Self::try_parse().map_err(|error| {
            let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
            // clap quotes a word as it was typed, so its colours are only for words that are harmless.
            if !error.use_stderr() || words.all(|word| harmless(&word) == word) {
                error.exit();
            }
            note!("{}", error.render().to_string().trim_end());
            ExitCode::from(BAD_INPUT)
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    // Batches
    Submit(crate::batch::submit::Args),
    Watch(crate::batch::watch::Args),
    Status(crate::batch::status::Args),
    Cancel(crate::batch::cancel::Args),
    Resume(crate::batch::resume::Args),
    Batches(crate::batch::list::Args),
    Delete(crate::batch::delete::Args),
    Workers(crate::batch::workers::Args),

    // Inputs and plans
    Solve(crate::solve::Args),
    Verify(crate::verify::Args),
    Generate(crate::generate::Args),
    Export(crate::export::Args),
    Slurm(crate::slurm::Args),

    // Analysis
    Results(crate::analysis::results::Args),
    Compare(crate::analysis::compare::Args),
    Report(crate::analysis::report::Args),
    Show(crate::analysis::show::Args),
    Import(crate::analysis::import::Args),

    // Archives
    Archive(crate::archive::write::Args),
    Restore(crate::archive::restore::Args),

    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(mpscl-client completions bash)")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            // Batches
            Self::Submit(args) => crate::batch::submit::run(args).await,
            Self::Watch(args) => crate::batch::watch::run(args).await,
            Self::Status(args) => crate::batch::status::run(args).await,
            Self::Cancel(args) => crate::batch::cancel::run(args).await,
            Self::Resume(args) => crate::batch::resume::run(args).await,
            Self::Batches(args) => crate::batch::list::run(args).await,
            Self::Delete(args) => crate::batch::delete::run(args).await,
            Self::Workers(args) => crate::batch::workers::run(args).await,

            // Inputs and plans
            Self::Solve(args) => crate::solve::run(args),
            Self::Verify(args) => crate::verify::run(args),
            Self::Generate(args) => crate::generate::run(args).await,
            Self::Export(args) => crate::export::run(args),
            Self::Slurm(args) => crate::slurm::run(args),

            // Analysis
            Self::Results(args) => crate::analysis::results::run(args).await,
            Self::Compare(args) => crate::analysis::compare::run(args).await,
            Self::Report(args) => crate::analysis::report::run(args).await,
            Self::Show(args) => crate::analysis::show::run(args).await,
            Self::Import(args) => crate::analysis::import::run(args).await,

            // Archives
            Self::Archive(args) => crate::archive::write::run(args).await,
            Self::Restore(args) => crate::archive::restore::run(args).await,

            Self::Completions { shell } => print_completions(shell),
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics on a failed write, so it gets a buffer and never a pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mpscl-client", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
