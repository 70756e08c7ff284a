//! What an algorithm claims, before the checker has seen it.

use mpscl_model::{Plan, Status};

use crate::budget::Stop;

pub(crate) struct Finding {
    pub status: Status,
    pub plan: Option<ClaimedPlan>,
    pub bound: Option<f64>,
    pub message: Option<String>,
}

pub(crate) struct ClaimedPlan {
    pub plan: Plan,
    pub weight: f64,
}

impl Finding {
    pub fn optimal(plan: ClaimedPlan) -> Self {
        Self {
            status: Status::Optimal,
            bound: Some(plan.weight),
            plan: Some(plan),
            message: None,
        }
    }

    pub fn feasible(plan: ClaimedPlan, bound: Option<f64>) -> Self {
        Self {
            status: Status::Feasible,
            plan: Some(plan),
            bound,
            message: None,
        }
    }

    pub fn bound(bound: f64) -> Self {
        Self {
            status: Status::Bound,
            plan: None,
            bound: Some(bound),
            message: None,
        }
    }

    /// The same plan and bound, marked as only the best so far if there was a `stop`.
    pub fn cut_short(self, stop: Option<Stop>) -> Self {
        match stop {
            Some(Stop { status, message }) => Self {
                status,
                message: Some(message),
                ..self
            },
            None => self,
        }
    }
}

impl From<Stop> for Finding {
    fn from(stop: Stop) -> Self {
        Self {
            status: stop.status,
            plan: None,
            bound: None,
            message: Some(stop.message),
        }
    }
}
