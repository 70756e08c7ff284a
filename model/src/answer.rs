//! How a solve ended, in the same terms for every algorithm and question.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::plan::Plan;
use crate::text::printable;

/// The checked result of one algorithm on one problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// How the solve ended.
    pub status: Status,
    /// What the plan covers, as the checker counted it. `None` when there is no plan.
    pub weight: Option<f64>,
    /// A proved upper bound on the weight: of separation plans, or of every schedule for an
    /// algorithm that bounds cooperation. `None` when something is minimised.
    pub bound: Option<f64>,
    /// When something is minimised: the sensors or the period that the plan needs.
    pub value: Option<f64>,
    /// When something is minimised: no plan does with less.
    pub value_bound: Option<f64>,
    /// The plan; empty when there is none.
    pub plan: Plan,
    /// Why the solve hit a limit, or was infeasible, unsupported or failed.
    pub message: Option<String>,
    /// Wall time from the problem in memory to the checked plan.
    pub elapsed: Duration,
}

impl Answer {
    /// An answer with no plan, bound or message.
    pub fn new(status: Status) -> Self {
        Self {
            status,
            weight: None,
            bound: None,
            value: None,
            value_bound: None,
            plan: Plan::default(),
            message: None,
            elapsed: Duration::ZERO,
        }
    }

    /// The same, with the reason for its status.
    pub fn because(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into());
        self
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No separation plan, and on a ring no convoy, is better.
    Optimal,
    /// A plan, with no claim that it is the best.
    Feasible,
    /// A bound and no plan.
    Bound,
    /// Proved: no plan does what was asked.
    Infeasible,
    /// Stopped by the time limit, with the best plan and bound so far, if any.
    TimeLimit,
    /// Stopped by the memory limit, with the best plan and bound so far, if any.
    MemoryLimit,
    /// Stopped through a [`Watch`](crate::Watch), likewise. No store holds this status.
    Interrupted,
    /// The algorithm does not apply to the problem.
    Unsupported,
    /// The algorithm broke, or the checker refused its answer.
    Failed,
}

/// Text that names no status.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown status `{}`", printable(.0))]
pub struct UnknownStatus(String);

impl UnknownStatus {
    #[doc(hidden)]
    pub fn new(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl Status {
    /// Every status.
    pub const ALL: &[Self] = &[
        Self::Optimal,
        Self::Feasible,
        Self::Bound,
        Self::Infeasible,
        Self::TimeLimit,
        Self::MemoryLimit,
        Self::Interrupted,
        Self::Unsupported,
        Self::Failed,
    ];

    /// The name that results and the store use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Bound => "bound",
            Self::Infeasible => "infeasible",
            Self::TimeLimit => "time-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Interrupted => "interrupted",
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
        let named = Self::ALL.iter().find(|status| status.as_str() == text);
        named.copied().ok_or_else(|| UnknownStatus::new(text))
    }
}
