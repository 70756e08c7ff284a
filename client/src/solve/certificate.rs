//! `--certificate`: writes the proof of one answer.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mpscl_certify::verify;
use mpscl_model::{Answer, Options, Problem};

use crate::exit::{note, refuse};
use crate::output::destination::Destination;

pub struct CertificateFile {
    path: PathBuf,
    options: Options,
}

impl CertificateFile {
    /// Refuses now what would otherwise go wrong after a long solve.
    pub fn new(path: PathBuf, solves: u64, options: Options) -> Result<Self> {
        if solves != 1 {
            refuse!(
                "--certificate proves one answer, and there would be {solves}; give one instance and one algorithm"
            );
        }
        if path == Path::new("-") {
            refuse!("--certificate needs a file, since the answer goes to standard output");
        }
        Destination::open(Some(&path))?;
        Ok(Self { path, options })
    }

    /// Writes only what the checker has accepted.
    pub fn write(&self, problem: &Problem, answer: &Answer) -> Result<()> {
        let none = || format!("there is no certificate for {}", self.path.display());
        let certificate =
            mpscl_solver::certify(problem, answer, &self.options).with_context(none)?;
        let verdict = verify(problem, &certificate).with_context(none)?;
        Destination::save(&self.path, &(certificate.to_json() + "\n"))?;
        note!(
            "Wrote {}. {}",
            self.path.display(),
            crate::verify::sentence(problem, &verdict)
        );
        Ok(())
    }
}
