//! Where commands write: files, standard output and the terminal. The writers are in `mpscl_formats`.

pub mod destination;
mod extension;
pub mod terminal;

/// How a command prints its data.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}
