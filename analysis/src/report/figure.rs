//! One picture of a report.

/// A plot or a drawn plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// A name for its file, without the extension. No user's text goes into it.
    pub name: String,
    /// A complete SVG document.
    pub svg: String,
    /// What it shows.
    pub caption: String,
}

impl Figure {
    pub(super) fn new(name: &str, svg: String, caption: &str) -> Self {
        Self {
            name: name.to_owned(),
            svg,
            caption: caption.to_owned(),
        }
    }
}
