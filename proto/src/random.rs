//! Randomness that tells things apart, and keeps no secret.

use std::hash::{BuildHasher, RandomState};

/// A number that differs from call to call and from process to process.
pub fn random() -> u64 {
    RandomState::new().hash_one(())
}

/// A key by which a coordinator knows a worker or a submission again.
pub fn unique_key() -> String {
    format!("{:016x}{:016x}", random(), random())
}
