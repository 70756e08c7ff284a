//! What can go wrong in an analysis.

use mpscl_model::PlanError;

/// Why results could not be read, compared or drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Results cannot be grouped by this key.
    #[error("{0}")]
    UnknownKey(String),
    /// No algorithm of the results fits a name, or the one that does cannot serve.
    #[error("{0}")]
    Algorithm(String),
    /// A coordinator sent something that is incomplete, or that this release cannot read.
    #[error("cannot read what the coordinator sent: {0}")]
    Unreadable(String),
    /// A plan is not valid for its instance.
    #[error(transparent)]
    InvalidPlan(#[from] PlanError),
    /// On this many instances a plan does better than was proved possible.
    #[error("results contradict each other on {}", mpscl_formats::text::counted(*.0, "instance"))]
    Contradictions(usize),
}

impl Error {
    pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Self {
        Self::Unreadable(cause.to_string())
    }
}
