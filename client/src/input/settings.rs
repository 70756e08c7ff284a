//! The flags that choose algorithms and limits.

use std::time::Duration;

use anyhow::Result;
use mpscl_formats::{Inputs, SolveOptions, parse_algorithm, parse_memory_limit, parse_time_limit};
use mpscl_solver::{Algorithm, Limits};

use crate::exit::bad_input;

/// The algorithms and their limits.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Solving")]
pub struct SolverArgs {
    /// Algorithms, with options after colons: exact,velocity-rounding:alpha=3 [default: exact]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Wall time for each solve, such as 500ms, 10s or 2h [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// Memory for each solve, such as 512MiB [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory_limit)]
    memory_limit: Option<u64>,
}

impl SolverArgs {
    /// The limits alone: a name among the algorithms may be a program's.
    pub fn options(&self) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.time_limit = self.time_limit;
        options.memory_limit = self.memory_limit;
        options
    }

    /// The algorithms, each once, and the limits: from the flags, else the sweep files, else the defaults.
    pub fn resolve(&self, inputs: &Inputs) -> Result<(Vec<Algorithm>, Limits)> {
        let mut options = self.options();
        let algorithms = self.algorithm.iter().map(|name| parse_algorithm(name));
        options.algorithms = algorithms.collect::<Result<_, _>>().map_err(bad_input)?;
        inputs.resolve(&options).map_err(bad_input)
    }
}
