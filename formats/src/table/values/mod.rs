//! The third stage: what a column's cells mean, decided from all of them, and which rows the user chose.

mod filter;
mod numbers;
mod positions;

pub use filter::Filter;
pub use numbers::{NumberColumn, is_declared_missing, numeric_columns};
pub use positions::PositionColumn;
