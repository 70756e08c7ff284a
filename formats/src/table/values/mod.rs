//! The third stage: what the text of a cell means, as a number, a position or a label.

mod filter;
mod label;
mod notation;
mod numbers;
mod positions;
mod spelling;

pub use filter::Filter;
pub use label::{fold, label_key, outline, words};
pub use notation::{is_text, is_year};
pub use numbers::{NumberColumn, is_declared_missing, numeric_columns};
pub use positions::PositionColumn;
pub use spelling::{Reading, read as read_number, read_cell};
