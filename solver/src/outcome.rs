//! How a solve ended, in the same terms for every algorithm.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::checker::Placement;

/// The checked result of one algorithm on one instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// How the solve ended.
    pub status: Status,
    /// What the plan covers, as the checker counted it. `None` when there is no plan.
    pub weight: Option<f64>,
    /// A proved upper bound on the separation optimum, or on every schedule for an algorithm that
    /// [bounds cooperation](crate::Algorithm::bounds_cooperation).
    pub bound: Option<f64>,
    /// The plan, from left to right. Idle sensors are left out.
    pub placements: Vec<Placement>,
    /// Why the solve hit a limit, was unsupported or failed.
    pub message: Option<String>,
    /// Wall time from the instance in memory to the checked plan.
    pub elapsed: Duration,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// No separation plan covers more.
    Optimal,
    /// A plan, with no claim that it is the best.
    Feasible,
    /// A bound and no plan.
    Bound,
    /// Stopped by the time limit, with the best plan and bound so far, if any.
    TimeLimit,
    /// Stopped by the memory limit, with the best plan and bound so far, if any.
    MemoryLimit,
    /// The algorithm does not apply to the instance.
    Unsupported,
    /// The algorithm broke, or the checker refused its answer.
    Failed,
}

/// Text that names no [`Status`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown status `{0}`")]
pub struct UnknownStatus(String);

impl Status {
    /// Every status.
    pub const ALL: [Self; 7] = [
        Self::Optimal,
        Self::Feasible,
        Self::Bound,
        Self::TimeLimit,
        Self::MemoryLimit,
        Self::Unsupported,
        Self::Failed,
    ];

    /// The name that results and the store use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Bound => "bound",
            Self::TimeLimit => "time-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Unsupported => "unsupported",
            Self::Failed => "failed",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Status {
    type Err = UnknownStatus;

    fn from_str(text: &str) -> Result<Self, UnknownStatus> {
        Self::ALL
            .into_iter()
            .find(|status| status.as_str() == text)
            .ok_or_else(|| UnknownStatus(text.to_owned()))
    }
}
