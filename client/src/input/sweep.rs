//! The flags for sweep files.

/// Flags that override a sweep file.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Sweeps")]
pub struct SweepArgs {
    /// The generator's seed, in place of the sweep file's
    // TOML and the exports hold signed numbers.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    pub seed: Option<u64>,
    /// Instances for each cell, in place of the sweep file's number
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub repeats: Option<u32>,
}
