//! The result record, and the formats that it is written in.

mod columns;
pub mod csv;
pub mod destination;
pub mod label;
mod parameters;
pub mod parquet;
mod record;
pub mod table;
pub mod text;

pub use parameters::{Parameters, parameters};
pub use record::Record;

/// How a command prints its data.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}
