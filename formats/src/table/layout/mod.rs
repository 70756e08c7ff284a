//! The second stage: which rows are the header, which are the table, and which only stand near it.

mod body;
mod columns;
mod totals;

pub use body::split;
pub use columns::{Likeness, SEARCHED_ROWS, Wanted, locate};
pub use totals::Totals;
