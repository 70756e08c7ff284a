//! Compares algorithms, reports on batches and draws plans. It returns text, SVG, PDF and HTML, and
//! neither prints nor talks to a coordinator.
//!
//! - [`PlanView`] shows one answer, as text or as a [`Picture`], and [`CurveView`] the answers for each
//!   number of sensors.
//! - [`DatasetBuilder`] folds the results of some batches into a [`Dataset`].
//! - A [`Comparison`] is a dataset's table of algorithms, [`Paired`] holds each against one of them,
//!   and a [`Report`] is its HTML page.

mod chart;
mod comparison;
mod dataset;
mod drawing;
mod error;
mod label;
mod plan;
mod report;
mod signed_rank;
mod statistics;
mod stored;
mod table;

pub use comparison::{Comparison, Paired};
pub use dataset::{Dataset, DatasetBuilder, optimum_and_share};
pub use drawing::Picture;
pub use error::Error;
pub use plan::{CurveView, PlanView};
pub use report::{Figure, Report};
pub use stored::StoredInstance;
pub use table::Table;
