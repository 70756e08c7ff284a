//! The client's commands, run as a user runs them.

mod analysis;
mod completions;
mod folder;
mod instances;
mod plans;
mod slurm;
mod sweeps;
mod tables;
mod workbooks;

/// The former names of `folder`, until every test has moved.
mod desk {
    pub use crate::folder::{Folder as Desk, *};
}
