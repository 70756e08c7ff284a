//! A picture as a list of marks, which can be written as SVG or as PDF.

mod marks;
mod pdf;
mod picture;
mod svg;

pub use marks::{Colour, Mark, Shape, Text, box_path, circle_path};
pub use picture::Picture;
