//! `mpscl-client`: the command line of mpscl.

mod analysis;
mod batch;
mod cli;
mod exit;
mod export;
mod generate;
mod input;
mod output;
mod session;
mod slurm;
mod solve;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    // Embedded workers start this same executable as their solver processes.
    mpscl_worker::serve_if_solver_process();
    exit::report(run(cli::Cli::parse()))
}

fn run(cli: cli::Cli) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let ending = runtime.block_on(cli.command.run());
    // A thread that is still reading input must not delay the exit after Ctrl-C.
    runtime.shutdown_background();
    ending
}
