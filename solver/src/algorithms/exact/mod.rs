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
mod schedule;
mod search;
mod shared_duals;

use std::sync::Arc;

use mpscl_model::{Limits, Problem};

use self::incumbent::Incumbent;
use super::{class_dp, greedy};
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::full_cover::end_to_end;
use crate::line::Line;
use crate::method::{Built, Method, Options};

/// Up to this many combinations of sensors, `class-dp` is the faster.
const FEW_STATES: f64 = 300.0;
/// With more windows than this, a plan is secured before anything else.
const MANY_WINDOWS: usize = 200_000;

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
        let line = Line::new(problem);
        let mut incumbent = Incumbent::new(&line);
        if self.shortcuts {
            incumbent.offer(end_to_end(&line, budget).0);
        }
        if incumbent.is_proved() || line.classes.is_empty() {
            return Ok(Finding::optimal(incumbent.into_plan()));
        }
        if self.shortcuts
            && class_dp::states(&line.classes) <= FEW_STATES
            && let Ok(windows) = class_dp::best_windows(&line, &line.classes, budget)
        {
            return Ok(Finding::optimal(line.plan(windows)));
        }
        let large = line.points() * line.fleet().count() > MANY_WINDOWS;
        if large && budget.on_time().is_ok() {
            incumbent.offer(greedy::windows(&line, budget).0);
        }
        let stop = budget
            .on_time()
            .and_then(|()| schedule::close_gap(&mut incumbent, usize::MAX, budget))
            .err();
        if stop.is_some() && !large {
            incumbent.offer(greedy::windows(&line, &Budget::start(Limits::default())).0);
        }
        Ok(incumbent.finding(stop))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }
}
