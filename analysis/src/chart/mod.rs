//! Plots.
//!
//! They are drawn here and not by a plotting crate because the layout has to follow the labels:
//! names come from users, and no label may be clipped or overlap another in any font.

mod axis;
mod boxes;
mod frame;
mod lines;
mod style;

pub use axis::Axis;
pub use boxes::{BoxPlot, Spread};
pub use lines::{LinePlot, Point, Series, Trace};
pub use style::Style;
