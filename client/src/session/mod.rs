//! Reaching a coordinator: the one in an access file, or our own on a local store.

use std::path::PathBuf;

/// The flags that say where batches live.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Coordinator")]
pub struct SessionArgs {
    /// Talk to the coordinator that wrote this file
    #[arg(long, env = "MPSCL_ACCESS", value_name = "FILE")]
    pub access_file: Option<PathBuf>,

    /// Without an access file, run a coordinator of our own on this store
    #[arg(long, value_name = "PATH", default_value = "mpscl.db")]
    pub store: String,
}
