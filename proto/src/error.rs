//! Why a message cannot be converted.

use mpscl_model::{InstanceError, QuestionError, RuleError, printable};
use mpscl_solver::RecipeError;
use std::time::Duration;

/// Why a message stands for no valid value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// The instance is invalid.
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// The recipe is invalid.
    #[error(transparent)]
    Recipe(#[from] RecipeError),
    /// The rules do not fit the instance.
    #[error(transparent)]
    Rules(#[from] RuleError),
    /// The question is invalid.
    #[error(transparent)]
    Question(#[from] QuestionError),
    /// The problem has a feature that the type cannot hold.
    #[error("the problem has `{}`, which this program does not know: upgrade it", printable(.0))]
    Feature(String),
    /// The named field is absent or out of range.
    #[error("`{0}` is missing or out of range")]
    Field(&'static str),
}

pub(crate) fn duration(seconds: f64) -> Result<Duration, ConvertError> {
    Duration::try_from_secs_f64(seconds).map_err(|_| ConvertError::Field("seconds"))
}
