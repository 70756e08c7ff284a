//! The first release's types, which cannot grow, as wrappers round those that can.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use mpscl_model::{Coverage, Instance, Limits, PlanError, UnknownStatus};

use crate::algorithm::Algorithm;
use crate::solve::answer;

/// Solves a plain instance on the calling thread: [`answer`] without rules, questions or a watch.
pub fn solve(instance: &Instance, algorithm: &Algorithm, limits: &Limits) -> Outcome {
    answer(&instance.clone().into(), algorithm, &(*limits).into()).into()
}

/// Validates a plan for a plain instance and counts what it covers.
pub fn check(instance: &Instance, placements: &[Placement]) -> Result<Coverage, PlanError> {
    let placements = placements
        .iter()
        .map(|&Placement { sensor, start, end }| mpscl_model::Placement::new(sensor, start, end));
    mpscl_model::check(&instance.clone().into(), &Vec::from_iter(placements).into())
}

/// The stretch that one sensor patrols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// The index into the instance's velocities.
    pub sensor: usize,
    /// The first point covered.
    pub start: f64,
    /// The last point covered.
    pub end: f64,
}

/// The checked result of one algorithm on one plain instance.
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

/// An answer that an outcome cannot express becomes [`Status::Failed`], so that no part is dropped in silence.
impl From<mpscl_model::Answer> for Outcome {
    fn from(answer: mpscl_model::Answer) -> Self {
        let placements = &answer.plan.placements;
        let is_plain = placements.len() == answer.plan.sensors()
            && placements.iter().all(|placement| placement.line.is_none())
            && answer.value.or(answer.value_bound).is_none();
        let status = Status::ALL
            .into_iter()
            .find(|&status| answer.status == status.into());
        let Some(status) = status.filter(|_| is_plain) else {
            let message = "the answer does not fit an `Outcome`; use `mpscl_solver::answer`";
            return mpscl_model::Answer::new(mpscl_model::Status::Failed)
                .because(message)
                .into();
        };
        let placements = placements.iter().map(|placement| Placement {
            sensor: placement.sensor,
            start: placement.start,
            end: placement.end,
        });
        Self {
            status,
            weight: answer.weight,
            bound: answer.bound,
            placements: placements.collect(),
            message: answer.message,
            elapsed: answer.elapsed,
        }
    }
}

impl From<Status> for mpscl_model::Status {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal => Self::Optimal,
            Status::Feasible => Self::Feasible,
            Status::Bound => Self::Bound,
            Status::TimeLimit => Self::TimeLimit,
            Status::MemoryLimit => Self::MemoryLimit,
            Status::Unsupported => Self::Unsupported,
            Status::Failed => Self::Failed,
        }
    }
}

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
        mpscl_model::Status::from(self).as_str()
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
            .ok_or_else(|| UnknownStatus::new(text))
    }
}
