//! Algorithms side by side: the figures, and all that a reader must know to trust them.

mod csv;
mod faults;
mod layout;
mod notes;
mod paired;
mod rows;
mod summary;
#[cfg(test)]
mod tests;

pub use layout::share;
pub use paired::{Paired, pairs};
pub use rows::Comparison;
pub use summary::Summary;
