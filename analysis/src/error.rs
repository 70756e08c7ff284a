//! What can go wrong in an analysis.

use mpscl_model::PlanError;

/// Why results could not be read, compared or drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Results cannot be grouped by this key.
    #[error("{0}")]
    UnknownKey(String),
    /// A coordinator sent something that is incomplete, or that this release cannot read.
    #[error("cannot read what the coordinator sent: {0}")]
    Unreadable(String),
    /// A plan is not valid for its instance.
    #[error(transparent)]
    InvalidPlan(#[from] PlanError),
    /// The problem has a rule or a question that the text and the picture of a plan would leave out.
    #[error("cannot show a plan for a problem with `{0}`")]
    CannotShow(&'static str),
    /// On this many instances a plan covers more than a proved bound allows.
    #[error("results contradict each other on {}", mpscl_formats::text::counted(*.0, "instance"))]
    Contradictions(usize),
}

impl Error {
    pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Self {
        Self::Unreadable(cause.to_string())
    }
}
