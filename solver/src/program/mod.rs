//! The problem as an integer program, for CBC and for export.

mod cbc;
mod cbc_model;
mod formulation;
mod text;

use std::fmt;

pub(crate) use cbc::{Integrality, solve_with_cbc};
pub use formulation::Model;
pub(crate) use formulation::Program;
use mpscl_model::{Instance, Minimised, Problem};

/// A file format that general solvers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// Free MPS. It minimises the negated weight, since not every reader knows how to maximise.
    Mps,
    /// CPLEX LP. It maximises the weight.
    Lp,
}

/// Writes an instance as an integer program.
///
/// Points are numbered from 0 in ascending order, after repeats are merged and weightless ones
/// dropped. `y_i_j` starts sensor `i` on point `j`; in the flow model it stands for any sensor of
/// the same speed as `i`. `z_j` counts point `j`, and `skip_j` passes it by.
pub fn export(
    instance: &Instance,
    model: Model,
    format: ModelFormat,
    out: &mut impl fmt::Write,
) -> fmt::Result {
    let problem = instance.clone().into();
    export_problem(&problem, model, format, out).map_err(|_| fmt::Error)
}

/// Why a problem was not exported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The model cannot state the problem, for this reason.
    #[error("{0}")]
    Unsupported(String),
    /// The output refused the text.
    #[error(transparent)]
    Write(#[from] fmt::Error),
}

/// The same as [`export`] for a problem with rules, or for the fewest sensors, which it minimises.
///
/// Lines follow one another in the order of their first points, and required points are kept even
/// if they weigh nothing. `convoy` stands for the smallest convoy that covers a ring.
pub fn export_problem(
    problem: &Problem,
    model: Model,
    format: ModelFormat,
    out: &mut impl fmt::Write,
) -> Result<(), ExportError> {
    if problem.question().minimised() == Some(Minimised::Period) {
        let reason =
            "the shortest period is a search over many programs; export one for a given period";
        return Err(ExportError::Unsupported(reason.to_owned()));
    }
    let (line, demand) = Program::line_for(problem);
    let program =
        Program::new(&line, model).map_err(|stop| ExportError::Unsupported(stop.message))?;
    let program = program.asking(demand);
    match format {
        ModelFormat::Mps => Ok(text::write_mps(&program, out)?),
        ModelFormat::Lp => Ok(text::write_lp(&program, out)?),
    }
}
