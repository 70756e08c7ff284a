//! What an algorithm claims, before the checker has seen it.

use mpscl_model::{Plan, Problem, Status};

use crate::budget::Stop;

pub(crate) struct Finding {
    pub status: Status,
    pub plan: Option<ClaimedPlan>,
    pub bound: Option<f64>,
    pub value_bound: Option<f64>,
    pub message: Option<String>,
}

pub(crate) struct ClaimedPlan {
    pub plan: Plan,
    pub weight: f64,
}

impl ClaimedPlan {
    pub fn convoy(problem: &Problem, sensors: Vec<usize>) -> Self {
        let mut plan = Plan::default();
        plan.convoy = sensors;
        Self {
            plan,
            weight: problem.instance().total_weight(),
        }
    }
}

impl Finding {
    pub fn new(status: Status, plan: Option<ClaimedPlan>, bound: Option<f64>) -> Self {
        Self {
            status,
            plan,
            bound,
            value_bound: None,
            message: None,
        }
    }

    pub fn optimal(plan: ClaimedPlan) -> Self {
        let bound = Some(plan.weight);
        Self::new(Status::Optimal, Some(plan), bound)
    }

    pub fn feasible(plan: ClaimedPlan, bound: Option<f64>) -> Self {
        Self::new(Status::Feasible, Some(plan), bound)
    }

    pub fn bound(bound: f64) -> Self {
        Self::new(Status::Bound, None, Some(bound))
    }

    pub fn infeasible(reason: String) -> Self {
        Stop::new(Status::Infeasible, reason).into()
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
        Self::new(stop.status, None, None).cut_short(Some(stop))
    }
}
