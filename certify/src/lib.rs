//! Certificates of optimality, and their checker. `docs/certificates.md` has the format and why it is sound.
//!
//! This crate cannot import the solver. It does no search and solves no LP: it builds every window
//! from the problem, and trusts nothing in a certificate.

mod certificate;
mod labels;
mod network;
mod obligation;
mod road;
mod units;
mod verdict;

pub use certificate::{Certificate, Refusal};
pub use verdict::{Verdict, verify};

// For the solver, which writes certificates. No part of the API.
#[doc(hidden)]
pub use {
    certificate::{Count, Label, LineProof, Refutation},
    obligation::Obligation,
    units::Units,
};
