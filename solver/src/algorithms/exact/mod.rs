//! The optimum, proved: Lagrangian duals bound every partial plan, and a label search closes the gap.
//!
//! It can stop at any time with a plan and a bound. It is not in the paper; `docs/exact.md` has
//! the method and why its proofs hold.

mod beam;
mod extension;
mod fleet;
mod incumbent;
mod label_duals;
mod neighbourhood;
mod proof;
mod schedule;
mod search;
mod shapes;
mod shared_duals;

use std::sync::Arc;

use mpscl_model::{Problem, Question, Status};

#[cfg(test)]
pub(crate) use self::beam::{Dominance, PLANTED_DOMINANCE};
use self::incumbent::Goal;
pub use self::proof::{CertifyError, certify};
use self::shapes::Search;
use crate::budget::{Budget, Stop};
use crate::finding::{ClaimedPlan, Finding};
use crate::line::{Line, smallest_convoy};
use crate::method::{Built, Method, Options};
use crate::minimise::{Probe, minimise};

/// The widest pass spent on saying why a problem is infeasible.
const WIDEST_TO_EXPLAIN: usize = 300;

struct Exact {
    /// Whether easy instances go to simpler methods.
    shortcuts: bool,
}

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(Exact { shortcuts: true }))
}

/// Instances small enough for brute force would otherwise never reach the search.
#[cfg(test)]
pub(crate) fn exact_by_search_alone() -> crate::Algorithm {
    crate::Algorithm::unlisted("exact, by search alone", Exact { shortcuts: false })
}

impl Method for Exact {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let Some(share) = problem.question().cover() else {
            return Ok(self.most_weight(problem, usize::MAX, budget));
        };
        let quiet = &budget.unreported();
        let probe = |problem: &Problem, widest| self.try_to_cover(problem, share, widest, quiet);
        minimise(
            problem,
            true,
            probe,
            |most| self.explain_shortfall(problem, most, quiet),
            budget,
        )
    }

    fn takes(&self, _: &str) -> bool {
        true
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }
}

impl Exact {
    fn search<'a>(&self, widest: usize, budget: &'a Budget) -> Search<'a> {
        Search {
            shortcuts: self.shortcuts,
            widest,
            budget,
        }
    }

    fn most_weight(&self, problem: &Problem, widest: usize, budget: &Budget) -> Finding {
        if let Some(convoy) = smallest_convoy(problem) {
            return Finding::optimal(ClaimedPlan::convoy(problem, convoy));
        }
        let line = Line::new(problem);
        let ending = self.search(widest, budget).run(&line, Goal::LeastLoss);
        let bound = line
            .scale
            .bound((line.total() - ending.least_loss).max(0.0));
        match (
            ending.windows.map(|windows| line.plan(windows)),
            ending.proved,
        ) {
            (Some(plan), true) => Finding::optimal(plan),
            (None, true) => Finding::infeasible(self.explain_required(&line, budget)),
            (Some(plan), false) => Finding::feasible(plan, Some(bound)).cut_short(ending.stop),
            (None, false) => Finding::bound(bound).cut_short(ending.stop),
        }
    }

    fn try_to_cover(
        &self,
        problem: &Problem,
        share: f64,
        widest: usize,
        budget: &Budget,
    ) -> Result<Probe, Stop> {
        if let Some(convoy) = smallest_convoy(problem) {
            return Ok(Probe::Covers(ClaimedPlan::convoy(problem, convoy)));
        }
        let (line, most_loss) = Line::to_cover(problem, share);
        let ending = self
            .search(widest, budget)
            .run(&line, Goal::LoseAtMost(most_loss));
        match ending.windows {
            Some(windows) => Ok(Probe::Covers(line.plan(windows))),
            None if ending.proved => Ok(Probe::Cannot),
            None => ending.stop.map_or(Ok(Probe::Undecided), Err),
        }
    }

    fn explain_required(&self, line: &Line, budget: &Budget) -> String {
        if let Some(point) = line.unreached().find(|&point| line.is_required(point)) {
            return format!(
                "no sensor can reach the required point at {}",
                line.describe(point)
            );
        }
        let required: Vec<usize> = (0..line.points())
            .filter(|&point| line.is_required(point))
            .collect();
        let alone = line.part(&required).counting_points();
        let ending = self
            .search(WIDEST_TO_EXPLAIN, &budget.unreported())
            .run(&alone, Goal::LeastLoss);
        let most =
            (alone.scale.bound(alone.total() - ending.least_loss) as usize).min(required.len() - 1);
        format!(
            "the fleet covers at most {most} of the {} required places at once",
            required.len()
        )
    }

    /// Why even the `most` sensors or period do not cover the share.
    fn explain_shortfall(&self, asked: &Problem, most: &Problem, budget: &Budget) -> String {
        let whole_fleet = most.clone().asking(Question::default());
        let finding = self.most_weight(&whole_fleet, WIDEST_TO_EXPLAIN, budget);
        let total = asked.instance().total_weight();
        let who = match most.question().sensor_limit() {
            Some(_) => "the whole fleet covers",
            None => "at any period the fleet covers",
        };
        match (finding.status, finding.bound.filter(|&bound| bound < total)) {
            (Status::Infeasible, _) => finding.message.unwrap_or_default(),
            (_, Some(bound)) => {
                let per_cent = (bound / total * 1e4 * (1.0 - 1e-12)).ceil() / 1e2;
                format!("{who} at most {bound} of {total}, or {per_cent}% of the weight")
            }
            (_, None) => format!("{who} less than the share that is asked for"),
        }
    }
}
