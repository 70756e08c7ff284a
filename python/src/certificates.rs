//! Proofs of optimality.

use std::path::PathBuf;

use mpscl_certify::Certificate;
use mpscl_session::Contents;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::errors::invalid;
use crate::instance::Item;
use crate::settings::{self, Settings};
use crate::solve::aside;

/// An answer's certificate, as JSON.
#[pyfunction]
pub fn certify(py: Python, answer: &Answer, settings: Settings) -> PyResult<String> {
    let limits = settings::parse(&settings)?.limits();
    let (problem, answer) = (answer.problem.clone(), answer.answer.clone());
    let made = aside(py, limits, move |options| {
        mpscl_solver::certify(&problem, &answer, options)
    })?;
    Ok(made.map_err(invalid)?.to_json())
}

/// The optimum, whether there is no plan, the bound on the weight, and the bound on the value.
type Verdict = (Option<f64>, bool, Option<f64>, Option<f64>);

/// What a certificate proves about an instance.
#[pyfunction]
pub fn verify(py: Python, item: &Item, certificate: &str) -> PyResult<Verdict> {
    let certificate = Certificate::from_json(certificate.as_bytes()).map_err(invalid)?;
    let problem = item.with_question(certificate.question().map_err(invalid)?)?;
    let verdict = aside(py, Default::default(), move |_| {
        mpscl_certify::verify(&problem, &certificate)
    })?;
    let verdict = verdict.map_err(invalid)?;
    Ok((
        verdict.optimum,
        verdict.infeasible,
        verdict.bound,
        verdict.value_bound,
    ))
}

/// The fields of `mpscl.Contents`, in order.
pub fn counts(contents: Contents) -> [u64; 6] {
    [
        contents.batches,
        contents.instances,
        contents.results,
        contents.plans,
        contents.certificates,
        contents.unproved_claims,
    ]
}

/// Checks every plan and certificate in an archive.
#[pyfunction]
pub fn verify_archive(py: Python, path: PathBuf) -> PyResult<[u64; 6]> {
    let contents = aside(py, Default::default(), move |_| {
        mpscl_session::verify_archive(&path)
    })?;
    contents.map(counts).map_err(invalid)
}
