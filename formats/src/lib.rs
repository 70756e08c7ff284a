//! Reads tables, instances and sweeps, and writes results, for mpscl.
//!
//! Nothing here prints. What a reader guessed or left out comes back as [`Note`]s.
//!
//! ```
//! use mpscl_formats::{Inputs, ReadOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("road.csv");
//! std::fs::write(&path, "km;crashes\n0,5;3\n2;\n7;1\n")?;
//! let mut options = ReadOptions::default();
//! options.table.position = Some("km".into());
//! options.table.weight = Some("crashes".into());
//! options.table.velocities = vec!["60km/h".parse()?];
//! options.table.period = Some("20min".parse()?);
//!
//! let inputs = Inputs::open(&[path], &options)?;
//! let road = inputs.items().next().unwrap()?;
//! assert_eq!(road.problem().instance().positions(), [0.5, 7.0]);
//! assert!(inputs.notes()[0].is_warning()); // of row 3, which has no weight
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asking;
mod encoding;
mod error;
mod file;
mod input;
mod instance_writer;
mod item;
mod notes;
mod options;
mod output_file;
mod plan_table;
mod plans;
mod results;
mod setting;
mod table;
mod units;

pub use asking::Asking;
pub use error::ReadError;
pub use input::{Inputs, SweepFile, parse_algorithm, parse_memory_limit, parse_time_limit};
pub use instance_writer::InstanceWriter;
pub use item::{Item, Series};
pub use notes::Note;
pub use options::{Decimal, ReadOptions, SolveOptions, TableOptions};
pub use output_file::OutputFile;
pub use plan_table::PlanTable;
pub use plans::{PlanLine, PlanLineError};
pub use results::{Columns, CsvWriter, ParquetWriter, Record};
pub use setting::Naming;
pub use table::source::TableSource;
pub use units::{Length, Period, Speed, Unit};

// Shared by the crates of mpscl, and no part of the API.
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub use {
    encoding::open_text,
    file::InputFile,
    input::json::item_with_keys,
    results::{Parameters, Value, inert, parameters},
};
