//! The commands that make, follow and steer batches.

pub mod cancel;
pub mod delete;
mod follow;
mod follower;
mod lines;
pub mod list;
mod listing;
mod local_workers;
mod meter;
pub mod resume;
pub mod status;
pub mod submit;
mod upload;
pub mod watch;
mod wording;
pub mod workers;

use crate::output::Format;
