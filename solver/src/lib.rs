//! Max-weighted point sweep coverage on lines: instances, algorithms and a plan checker.
//!
//! ```
//! use mpscl_solver::{Algorithm, Instance, Limits, Status, solve};
//!
//! let road = Instance::new(vec![0.1, 0.3, 7.0], Some(vec![5.0, 1.0, 2.5]), vec![0.4], 1.0)?;
//! let outcome = solve(&road, &Algorithm::default(), &Limits::default());
//! assert_eq!((outcome.status, outcome.weight), (Status::Optimal, Some(6.0)));
//! # Ok::<(), mpscl_solver::InstanceError>(())
//! ```

mod algorithm;
mod algorithms;
mod budget;
mod checker;
mod finding;
mod full_cover;
mod generator;
mod instance;
mod line;
mod outcome;
mod pricing;
mod program;
mod range;
mod relaxation;
mod simd;
mod solve;
mod spelling;
#[cfg(test)]
mod tests;
mod ticks;
mod weight_sum;

pub use algorithm::{Algorithm, AlgorithmError};
pub use budget::Limits;
pub use checker::{Coverage, Placement, PlanError, Share, check, tolerance};
pub use generator::{Cell, Recipe, RecipeError};
pub use instance::{Instance, InstanceError};
pub use outcome::{Outcome, Status, UnknownStatus};
pub use program::{Model, ModelFormat, export};
pub use solve::solve;
pub use spelling::nearest;
