//! The optimum from CBC, on the paper's integer program (§4.3.2) or on the flow model.

use std::sync::Arc;

use mpscl_model::{Problem, Status};

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::Line;
use crate::method::{Built, Method, Options};
use crate::program::{Integrality, Model, solve_with_cbc};

struct Ip(Model);

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(Ip(options.choice(
        "model",
        &[("paper", Model::Paper), ("flow", Model::Flow)],
    )?)))
}

impl Method for Ip {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        let solution = solve_with_cbc(&line, self.0, Integrality::Integer, budget)?;
        let plan = solution.windows.map(|groups| {
            line.plan(
                groups
                    .into_iter()
                    .flatten()
                    .filter(|&(_, value)| value > 0.5)
                    .map(|(window, _)| window)
                    .collect(),
            )
        });
        let bound = solution.bound.map(|ticks| line.scale.bound(ticks));
        Ok(Finding {
            status: Status::Optimal,
            plan,
            bound,
            message: None,
        }
        .cut_short(solution.stop))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }

    fn uses_cbc(&self) -> bool {
        true
    }
}
