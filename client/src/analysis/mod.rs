//! The commands that read stored results, and the one that adds outside plans to them.

pub mod compare;
pub mod import;
mod read;
pub mod report;
pub mod results;
pub mod show;
