//! The client's commands, run as a user runs them.

mod analysis;
mod certificates;
mod completions;
mod folder;
mod instances;
mod plan_rows;
mod plans;
mod questions;
mod slurm;
mod sweeps;
mod tables;
mod workbooks;
