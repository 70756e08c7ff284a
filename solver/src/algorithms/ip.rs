//! The optimum from CBC, on the paper's integer program (§4.3.2) or on the flow model.
//!
//! Each rule, and the fewest sensors, is stated in the program. The shortest period bisects over programs.

use std::sync::Arc;

use mpscl_model::{Minimised, Problem, Question, Status};

use crate::budget::{Budget, Stop};
use crate::finding::{ClaimedPlan, Finding};
use crate::method::{Built, Method, Options};
use crate::minimise::{Probe, minimise};
use crate::program::{Integrality, Model, Program, solve_with_cbc};

struct Ip(Model);

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(Ip(options.choice(
        "model",
        &[("paper", Model::Paper), ("flow", Model::Flow)],
    )?)))
}

impl Ip {
    fn solve(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let (line, demand) = Program::line_for(problem);
        let convoy = demand.convoy.clone();
        let solution = solve_with_cbc(&line, self.0, demand, Integrality::Integer, budget)?;
        let plan = solution.windows.map(|groups| {
            let chosen = groups
                .into_iter()
                .flatten()
                .filter(|&(_, value)| value > 0.5);
            match convoy.filter(|_| solution.convoy) {
                Some(sensors) => ClaimedPlan::convoy(problem, sensors),
                None => line.plan(chosen.map(|(window, _)| window).collect()),
            }
        });
        let mut finding = Finding::new(Status::Optimal, plan, None);
        match problem.question().minimised() {
            Some(_) => {
                finding.value_bound = solution
                    .bound
                    .map(|sensors| (sensors - 1e-6).ceil().max(0.0))
            }
            None => finding.bound = solution.bound.map(|ticks| line.scale.bound(ticks)),
        }
        Ok(finding.cut_short(solution.stop))
    }
}

impl Method for Ip {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let Some(share) = problem
            .question()
            .cover()
            .filter(|_| problem.question().minimised() == Some(Minimised::Period))
        else {
            return self.solve(problem, budget);
        };
        let fewest = Question::minimise(Minimised::Sensors, share).expect("a share that was valid");
        let probe = |problem: &Problem, _| match self.solve(&problem.clone().asking(fewest), budget)
        {
            Ok(Finding {
                plan: Some(plan), ..
            }) => Ok(Probe::Covers(plan)),
            Ok(_) => Err(budget.out_of_time()),
            Err(stop) if stop.status == Status::Infeasible => Ok(Probe::Cannot),
            Err(stop) => Err(stop),
        };
        let explain = |_: &Problem| "CBC proved that no period is long enough".to_owned();
        minimise(problem, true, probe, explain, budget)
    }

    fn takes(&self, feature: &str) -> bool {
        feature != "ring" || self.0 == Model::Paper
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }

    fn uses_cbc(&self) -> bool {
        true
    }
}
