//! The first stage: a file of any kind becomes rows of text. Nothing here knows what a column means.

mod dates;
pub mod delimited;
pub mod geojson;
mod guard;
pub mod limits;
mod ods;
pub mod parquet;
mod row;
pub mod workbook;

pub use guard::guarded;
pub use row::{Origin, Row};
