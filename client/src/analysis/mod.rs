//! The commands that read stored results, and the one that adds outside plans to them.

mod chart;
pub mod compare;
mod comparison;
mod dataset;
pub mod import;
pub mod report;
pub mod results;
pub mod show;
mod statistics;
mod stream;
