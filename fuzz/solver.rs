//! The fuzz target for the names of algorithms.

#![no_main]

mod entry;

use mpscl_solver::Algorithm;

fn fuzz(data: &[u8]) {
    match String::from_utf8_lossy(data).parse::<Algorithm>() {
        Ok(algorithm) => assert_eq!(algorithm.to_string().parse().ok(), Some(algorithm)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}
