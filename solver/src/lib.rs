//! Max-weighted point sweep coverage on lines: the algorithms and the generator.
//!
//! ```
//! use mpscl_model::{Instance, Options, Status};
//! use mpscl_solver::{Algorithm, answer};
//!
//! let road = Instance::new(vec![0.1, 0.3, 7.0], Some(vec![5.0, 1.0, 2.5]), vec![0.4], 1.0)?;
//! let found = answer(&road.into(), &Algorithm::default(), &Options::default());
//! assert_eq!((found.status, found.weight), (Status::Optimal, Some(6.0)));
//! # Ok::<(), mpscl_model::InstanceError>(())
//! ```
//!
//! [`solve`], [`check`] and their types know only plain instances, and stay as they are.

mod algorithm;
mod algorithms;
mod budget;
mod finding;
mod full_cover;
mod generator;
mod line;
mod method;
mod minimise;
mod pricing;
mod program;
mod random;
mod relaxation;
mod released;
mod simd;
mod solve;
#[cfg(test)]
mod tests;
mod ticks;

pub use algorithm::{Algorithm, AlgorithmError};
pub use algorithms::{CertifyError, certify};
pub use generator::{Cell, Recipe, RecipeError};
#[doc(inline)]
pub use mpscl_model::nearest;
pub use mpscl_model::{
    Coverage, Instance, InstanceError, Limits, PlanError, Share, UnknownStatus, tolerance,
};
pub use program::{ExportError, Model, ModelFormat, export, export_problem};
pub use released::{Outcome, Placement, Status, check, solve};
pub use solve::answer;
