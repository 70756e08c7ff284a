//! `mpscl-client`: the command line of mpscl.

mod analysis;
mod archive;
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
mod stderr;
mod verify;

use std::process::ExitCode;

fn main() -> ExitCode {
    // Embedded workers start this same executable as their solver processes.
    mpscl_worker::serve_if_solver_process();
    match cli::Cli::from_arguments() {
        Ok(cli) => exit::report(run(cli)),
        Err(status) => status,
    }
}

fn run(cli: cli::Cli) -> anyhow::Result<()> {
    // The runtime is never shut down. That would wait for a thread that still reads input after Ctrl-C,
    // or else take the timers from under one that waits for a frozen store, which then panics.
    let runtime = Box::leak(Box::new(tokio::runtime::Runtime::new()?));
    runtime.block_on(cli.command.run())
}
