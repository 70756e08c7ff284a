//! Which algorithms run and within which limits: flags, then the sweep file, then the defaults.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use mpscl_solver::{Algorithm, Limits};

use super::Inputs;
use super::sweep::Sweep;
use super::wording::quoted;
use crate::exit::refuse;

/// Longer limits would overflow a clock somewhere, and mean "no limit" just as well.
const LONGEST_LIMIT: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// The algorithms and their limits.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Solving")]
pub struct SolverArgs {
    /// Algorithms, with options after colons: exact,velocity-rounding:alpha=3 [default: exact]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = parse_algorithm)]
    algorithm: Vec<Algorithm>,
    /// Wall time for each solve, such as 500ms, 10s or 2h [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// Memory for each solve, such as 512MiB [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory_limit)]
    memory_limit: Option<u64>,
}

impl SolverArgs {
    /// The algorithms, each once, and the limits.
    pub fn resolve(&self, inputs: &Inputs) -> Result<(Vec<Algorithm>, Limits)> {
        let flagged = Some(self.algorithm.clone()).filter(|list| !list.is_empty());
        let given = settle(flagged, "--algorithm", inputs, |sweep| {
            sweep.algorithms.clone()
        })?;
        let mut algorithms = Vec::new();
        for algorithm in given.unwrap_or_else(|| vec![Algorithm::default()]) {
            if !algorithms.contains(&algorithm) {
                algorithms.push(algorithm);
            }
        }
        let time = settle(self.time_limit, "--time-limit", inputs, |sweep| {
            sweep.time_limit
        })?;
        let memory = settle(self.memory_limit, "--memory-limit", inputs, |sweep| {
            sweep.memory_limit
        })?;
        let defaults = Limits::default();
        let limits = Limits {
            time: time.unwrap_or(defaults.time),
            memory_bytes: memory.unwrap_or(defaults.memory_bytes),
        };
        Ok((algorithms, limits))
    }
}

/// The flag's value, or else the one that the sweep files agree on.
fn settle<T: PartialEq>(
    flagged: Option<T>,
    flag: &str,
    inputs: &Inputs,
    setting: impl Fn(&Sweep) -> Option<T>,
) -> Result<Option<T>> {
    if flagged.is_some() {
        return Ok(flagged);
    }
    let mut values = inputs.sweeps().filter_map(setting);
    let first = values.next();
    if values.any(|value| Some(&value) != first.as_ref()) {
        refuse!("the sweep files disagree; settle it with {flag}, or run them one by one");
    }
    Ok(first)
}

pub fn parse_algorithm(text: &str) -> Result<Algorithm> {
    Ok(text.trim().parse()?)
}

/// Reads `10s`, `1h 30m` or a number of seconds.
pub fn parse_time_limit(text: &str) -> Result<Duration> {
    let limit = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    let limit = limit.filter(|limit| !limit.is_zero());
    let limit = limit.ok_or_else(|| {
        anyhow!(
            "{} is not a positive time such as 500ms, 10s or 2h",
            quoted(text)
        )
    })?;
    Ok(limit.min(LONGEST_LIMIT))
}

/// Reads `2GiB` or `500 MB`.
pub fn parse_memory_limit(text: &str) -> Result<u64> {
    let size = text.trim().parse::<bytesize::ByteSize>();
    let bytes = size
        .map_err(|_| anyhow!("{} is not a size such as 512MiB or 2GiB", quoted(text)))?
        .as_u64();
    let has_unit = text.contains(char::is_alphabetic);
    ensure!(bytes > 0, "the memory limit must be above zero");
    ensure!(
        has_unit || bytes >= 1 << 20,
        "{} needs a unit, as in 512MiB or 2GiB",
        quoted(text)
    );
    // Stores keep signed integers.
    Ok(bytes.min(i64::MAX as u64))
}
