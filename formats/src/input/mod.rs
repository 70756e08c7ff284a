//! Files of instances (JSON, JSON Lines, sweeps and tables) as one list of named instances.

mod inputs;
pub(crate) mod json;
mod names;
mod part;
mod rules;
mod settings;
mod sweep;
#[cfg(test)]
mod tests;

pub use inputs::Inputs;
pub use settings::{parse_algorithm, parse_memory_limit, parse_time_limit};
pub use sweep::SweepFile;
