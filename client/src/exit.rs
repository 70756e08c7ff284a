//! How a command's ending becomes a message and an exit status.

use std::io::{self, Write};
use std::process::ExitCode;

use mpscl_session::Error as SessionError;

/// The exit status for bad usage or input.
pub const BAD_INPUT: u8 = 2;

/// Marks an error as the user's to mend. It reads exactly like the error inside.
#[derive(Debug)]
struct BadInput(anyhow::Error);

impl std::fmt::Display for BadInput {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for BadInput {}

/// Makes `error` end the program with status 2, whatever context is added later.
pub fn bad_input(error: impl Into<anyhow::Error>) -> anyhow::Error {
    BadInput(error.into()).into()
}

/// Like `anyhow::bail!`, for bad usage or input.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::exit::bad_input(anyhow::anyhow!($($message)*)))
    };
}
pub(crate) use refuse;

/// Like `eprintln!`, but safe for users' text: see [`crate::stderr`].
macro_rules! note {
    ($($message:tt)*) => {
        $crate::stderr::write_line(&format!($($message)*))
    };
}
pub(crate) use note;

/// Whether the reader of our output has gone, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .any(|cause| io_kind(cause) == Some(io::ErrorKind::BrokenPipe))
}

fn io_kind(cause: &(dyn std::error::Error + 'static)) -> Option<io::ErrorKind> {
    if let Some(error) = cause.downcast_ref::<serde_json::Error>() {
        return error.io_error_kind();
    }
    if let Some(csv::ErrorKind::Io(error)) = cause.downcast_ref().map(csv::Error::kind) {
        return Some(error.kind());
    }
    cause.downcast_ref().map(io::Error::kind)
}

/// Prints the error, if there is one, and gives the exit status.
pub fn report(ending: anyhow::Result<()>) -> ExitCode {
    match ending.and_then(|()| Ok(io::stdout().flush()?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            note!("error: {}", describe(&error));
            ExitCode::from(if is_bad_input(&error) { BAD_INPUT } else { 1 })
        }
    }
}

/// The error and its causes on one line.
pub fn describe(error: &anyhow::Error) -> String {
    let mut causes: Vec<_> = error.chain().map(ToString::to_string).collect();
    causes.dedup();
    causes.join(": ")
}

fn is_bad_input(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        cause.is::<BadInput>()
            || matches!(
                cause.downcast_ref(),
                Some(SessionError::Invalid(_) | SessionError::NotFound(_))
            )
    })
}
