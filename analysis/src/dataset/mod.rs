//! The results of some batches, held compactly: no plans, and each name once.

mod asked;
mod builder;
mod choice;
mod entries;
#[cfg(test)]
pub mod example;
mod groups;
mod reference;

pub use builder::DatasetBuilder;
pub use entries::{Dataset, ResultEntry};
pub use groups::{Group, QUESTION, SENSOR_LIMIT};
pub use reference::{Contradiction, Reference, differ, exceeds, optimum_and_share};
