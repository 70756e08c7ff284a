//! Compares algorithms, reports on batches and draws plans. It returns text, SVG and HTML, and
//! neither prints nor talks to a coordinator.
//!
//! - [`PlanView`] shows one answer, as text or as a picture.
//! - [`DatasetBuilder`] folds the results of some batches into a [`Dataset`].
//! - A [`Comparison`] is a dataset's table of algorithms, and a [`Report`] its HTML page.

mod chart;
mod comparison;
mod dataset;
mod error;
mod label;
mod plan;
mod report;
mod statistics;
mod stored;
mod table;

pub use comparison::Comparison;
pub use dataset::{Dataset, DatasetBuilder};
pub use error::Error;
pub use plan::PlanView;
pub use report::{Figure, Report};
pub use stored::StoredInstance;
pub use table::Table;
