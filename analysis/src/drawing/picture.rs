//! A finished picture.

use super::marks::{Mark, Text};

/// A plot or a drawn plan. Its size does not grow with the data.
#[derive(Clone, Debug)]
pub struct Picture {
    /// What a screen reader calls it.
    pub(super) name: String,
    pub(super) width: f64,
    pub(crate) height: f64,
    /// The title's lines, which stand above `top`. A paper has its own caption, so a PDF has neither.
    pub(super) heading: Vec<Text>,
    pub(super) top: f64,
    pub(super) marks: Vec<Mark>,
}

impl Picture {
    pub(crate) fn new(name: String, width: f64, heading: Vec<Text>, top: f64) -> Self {
        Self {
            name,
            width,
            height: top,
            heading,
            top,
            marks: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, mark: impl Into<Mark>) {
        self.marks.push(mark.into());
    }
}
