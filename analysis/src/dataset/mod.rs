//! The results of some batches, held compactly: no plans, and each name once.

mod builder;
mod entries;
#[cfg(test)]
pub mod example;
mod groups;
mod reference;

pub use builder::DatasetBuilder;
pub use entries::{Dataset, ResultEntry};
pub use groups::Group;
pub use reference::{Reference, exceeds};
