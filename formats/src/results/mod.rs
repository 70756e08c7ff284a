//! The result record, and the formats that it is written in.

mod columns;
mod csv;
mod fields;
mod json;
mod parameters;
mod parquet;
mod record;

pub use self::csv::{CsvWriter, inert};
pub use self::parquet::ParquetWriter;
pub use columns::Columns;
pub use fields::Value;
pub use parameters::{Parameters, parameters};
pub use record::Record;
