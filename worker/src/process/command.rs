//! How a solver process is started.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Command};

/// The first argument that a solver process gets from its parent. The second is the parent's id.
pub(super) const FLAG: &str = "--solver-process";

/// How to start a solver process. By default it is the current executable, started again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SolverCommand {
    program: Option<PathBuf>,
    arguments: Vec<OsString>,
}

impl SolverCommand {
    /// A program of this release, such as `mpscl-worker`, or an interpreter with a script.
    ///
    /// It gets more arguments after these, which it must pass to
    /// [`serve_if_solver_arguments`](crate::serve_if_solver_arguments) in the process that was started.
    pub fn new(
        program: impl Into<PathBuf>,
        arguments: impl IntoIterator<Item: Into<OsString>>,
    ) -> Self {
        Self {
            program: Some(program.into()),
            arguments: arguments.into_iter().map(Into::into).collect(),
        }
    }

    pub(super) fn command(&self) -> io::Result<Command> {
        let mut command = match &self.program {
            // An interpreter finds its libraries by its own name, so that stays.
            Some(program) => Command::new(program),
            None => {
                // On Linux this stays the running program even after an upgrade has replaced its file.
                let mut command = Command::new(match cfg!(target_os = "linux") {
                    true => "/proc/self/exe".into(),
                    false => std::env::current_exe()?,
                });
                command.arg0("mpscl-solver");
                command
            }
        };
        command.args(&self.arguments);
        command.args([FLAG, &process::id().to_string()]);
        Ok(command)
    }
}
