//! Where commands write: files, standard output and the terminal. The writers are in `mpscl_formats`.

pub mod destination;
mod extension;
pub mod terminal;

pub use mpscl_formats::{Record, text};

/// A writer of the library, with the error type that `results` takes.
macro_rules! with_any_error {
    ($writer:ident) => {
        pub struct $writer<W: std::io::Write + Send>(mpscl_formats::$writer<W>);

        impl<W: std::io::Write + Send> $writer<W> {
            pub fn new(out: W) -> anyhow::Result<Self> {
                Ok(Self(mpscl_formats::$writer::new(out)?))
            }

            pub fn write(&mut self, record: &super::Record) -> anyhow::Result<()> {
                Ok(self.0.write(record)?)
            }

            pub fn finish(self) -> anyhow::Result<()> {
                Ok(self.0.finish()?)
            }
        }
    };
}

pub mod csv {
    with_any_error!(CsvWriter);
}

pub mod parquet {
    with_any_error!(ParquetWriter);
}

/// How a command prints its data.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object a line
    Jsonl,
}
