//! Batches in one file, which can be checked with no store and added to any. `docs/archives.md` has the format.

mod audit;
mod claims;
mod file;
mod parallel;
mod restore;
#[cfg(test)]
mod tests;
mod write;

pub use audit::{Contents, verify_archive};
