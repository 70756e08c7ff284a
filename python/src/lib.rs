//! `mpscl._native`: the libraries as Python sees them. The package in `python/mpscl` gives them their public form.
//!
//! Settings arrive as the text that a command line would have, so that one parser reads both.

mod answer;
mod certificates;
mod dataset;
mod errors;
mod frame;
mod inputs;
mod instance;
mod session;
mod settings;
mod solve;

/// The native half of mpscl. Use the package itself.
#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use super::{
        answer::{Answer, curve, restore_answer},
        certificates::{certify, verify, verify_archive},
        dataset::Dataset,
        inputs::Inputs,
        instance::{Item, check, generate},
        session::{Batch, Session},
        solve::{serve_solves, solve},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
