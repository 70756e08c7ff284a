//! The commands that make, follow and steer batches.

pub mod cancel;
pub mod delete;
mod follow;
mod lines;
pub mod list;
pub mod listing;
mod meter;
mod programs;
pub mod resume;
pub mod status;
pub mod submit;
pub mod watch;
mod wording;
mod worker_args;
pub mod workers;
