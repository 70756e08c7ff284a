//! Running Slurm's own commands.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, ensure};

/// One of Slurm's commands, for a cluster by name or for the user's default one.
pub fn slurm(program: &str, cluster: Option<&str>) -> Command {
    let mut command = mpscl_worker::slurm_command(program);
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    command
}

/// Runs a command, with no shell between, and returns what it prints.
pub fn call(command: &mut Command, input: &str) -> Result<String> {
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
    let Output { status, stdout, .. } = child.wait_with_output()?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(String::from_utf8_lossy(&stdout).into_owned())
}

/// The same for a question that not every Slurm can answer, with its complaints left out.
pub fn ask(command: &mut Command) -> Option<String> {
    call(command.stderr(Stdio::null()), "").ok()
}
