//! One module for each algorithm, and the list that gives them their names.

mod class_dp;
mod cooperative_bound;
mod derandomized;
mod exact;
mod greedy;
mod ip;
mod lp;
mod random_rounding;
mod uniform_dp;
mod velocity_rounding;

use crate::method::{Built, Options};

#[cfg(test)]
pub(crate) use exact::{Dominance, PLANTED_DOMINANCE, exact_by_search_alone};

pub use exact::{CertifyError, certify};

type Build = fn(&mut Options) -> Built;

pub(crate) const CATALOGUE: &[(&str, Build)] = &[
    ("exact", exact::build),
    ("uniform-dp", uniform_dp::build),
    ("class-dp", class_dp::build),
    ("velocity-rounding", velocity_rounding::build),
    ("lp", lp::build),
    ("random-rounding", random_rounding::build),
    ("derandomized", derandomized::build),
    ("ip", ip::build),
    ("greedy", greedy::build),
    ("cooperative-bound", cooperative_bound::build),
];
