//! Some batches as one HTML file that needs nothing else.

mod figure;
mod page;
mod parameters;
mod plots;
mod questions;
mod repeat;
mod worst;

pub use figure::Figure;
pub use page::Report;
