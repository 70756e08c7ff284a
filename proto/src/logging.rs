//! One way to log for every program.

use std::{
    io::{self, IsTerminal},
    str::FromStr,
};
use tracing_subscriber::EnvFilter;

/// How log lines look. Parses from `text` and `json`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogFormat {
    /// For people.
    #[default]
    Text,
    /// One object a line, for collectors.
    Json,
}

impl LogFormat {
    /// Sends this process's logs to standard error, filtered by `MPSCL_LOG` or else by `default_filter` (such as `info`).
    pub fn install(self, default_filter: &str) {
        let filter =
            EnvFilter::try_from_env("MPSCL_LOG").unwrap_or_else(|_| EnvFilter::new(default_filter));
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_writer(io::stderr)
            .log_internal_errors(false);
        // The only error is that a subscriber is already there, and then that one serves.
        let _ = match self {
            Self::Text => logs
                .with_ansi(io::stderr().is_terminal())
                .with_target(false)
                .try_init(),
            Self::Json => logs.json().flatten_event(true).try_init(),
        };
    }
}

impl FromStr for LogFormat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "text" => Ok(Self::Text),
            "json" => Ok(Self::Json),
            _ => Err("the log formats are `text` and `json`"),
        }
    }
}
