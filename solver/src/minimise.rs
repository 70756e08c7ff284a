//! The fewest sensors and the shortest period, by bisection over any algorithm that can try for a share.
//!
//! Probes near the answer are the hard ones. So the bisection first runs with little effort, stepping
//! over what that leaves undecided, and a limit finds both the plan and the bound close.

use mpscl_model::{Minimised, Problem, Question, Status, check};

use crate::budget::{Budget, Stop};
use crate::finding::{ClaimedPlan, Finding};

/// The first round of probes has no effort, and so only heuristics. This is that of the second, and how it grows.
const LEAST_EFFORT: usize = 32;
const EFFORT_GROWTH: usize = 12;
/// Periods closer than this share are not bisected: the next probe lies just below the plan's.
const CLOSE: f64 = 1e-3;

/// Whether a fleet covers a share of the weight, and all required points.
pub(crate) enum Probe {
    Covers(ClaimedPlan),
    Cannot,
    Undecided,
}

/// Runs `probe` on problems that ask for the most weight, each with an effort. It calls `explain`
/// for the reason if no fleet or period will do. Unless `persistent`, more effort would not help.
pub(crate) fn minimise(
    problem: &Problem,
    persistent: bool,
    mut probe: impl FnMut(&Problem, usize) -> Result<Probe, Stop>,
    explain: impl FnOnce(&Problem) -> String,
    budget: &Budget,
) -> Result<Finding, Stop> {
    let axis = Axis(problem);
    let most = axis.problem_at(axis.most());
    let plan = match probe(&most, usize::MAX)? {
        Probe::Covers(plan) => plan,
        Probe::Cannot => return Ok(Finding::infeasible(explain(&most))),
        Probe::Undecided => {
            let message = "it found no plan that covers the share; `exact` finds one, or proves that there is none";
            return Err(Stop::new(Status::Unsupported, message));
        }
    };
    let mut bracket = Bracket {
        value: axis.value_of(&plan)?,
        plan,
        bound: 0.0,
    };
    let mut effort = 0;
    let stop = loop {
        let stop = bracket
            .narrow(&axis, |problem| probe(problem, effort), budget)
            .err();
        if stop.is_some() || bracket.bound >= bracket.value || !persistent {
            break stop;
        }
        effort = LEAST_EFFORT.max(effort.saturating_mul(EFFORT_GROWTH));
    };
    let mut finding = Finding::feasible(bracket.plan, None);
    if persistent {
        finding.value_bound = Some(bracket.bound);
    }
    if persistent && bracket.bound >= bracket.value {
        finding.status = Status::Optimal;
        return Ok(finding);
    }
    Ok(finding.cut_short(stop))
}

/// The best plan and what it needs; and what every plan needs.
struct Bracket {
    plan: ClaimedPlan,
    value: f64,
    bound: f64,
}

impl Bracket {
    fn narrow(
        &mut self,
        axis: &Axis,
        mut probe: impl FnMut(&Problem) -> Result<Probe, Stop>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut untried = self.bound;
        while untried < self.value {
            budget.report(|progress| {
                (progress.value, progress.value_bound) = (Some(self.value), Some(self.bound));
            });
            budget.on_time()?;
            let tried = axis.between(untried, self.value);
            match probe(&axis.problem_at(tried))? {
                Probe::Covers(plan) => (self.value, self.plan) = (axis.value_of(&plan)?, plan),
                Probe::Cannot => (untried, self.bound) = (axis.after(tried), axis.after(tried)),
                Probe::Undecided => untried = axis.after(tried),
            }
        }
        Ok(())
    }
}

/// The values that what is minimised can take.
struct Axis<'a>(&'a Problem);

impl Axis<'_> {
    fn is_period(&self) -> bool {
        self.0.question().minimised() == Some(Minimised::Period)
    }

    /// No plan needs more.
    fn most(&self) -> f64 {
        let (instance, rules) = (self.0.instance(), self.0.rules());
        if !self.is_period() {
            return instance.velocities().len() as f64;
        }
        let places = instance
            .positions()
            .iter()
            .chain(rules.turnarounds.values().flatten());
        let reach = places
            .chain(&rules.circumference)
            .fold(0.0, |most, place| place.abs().max(most));
        let moving = instance
            .velocities()
            .iter()
            .filter(|&&velocity| velocity > 0.0);
        let slowest = moving.fold(f64::MAX, |least, &velocity| velocity.min(least));
        // Twice what it takes to go from −reach to reach and back.
        (reach / slowest * 8.0).clamp(f64::MIN_POSITIVE, f64::MAX)
    }

    /// A value from `least` up to, but not including, `known`.
    fn between(&self, least: f64, known: f64) -> f64 {
        match self.is_period() {
            false => least.midpoint(known).floor(),
            true if least == 0.0 => 0.0,
            true if known - least < CLOSE * known => known.next_down(),
            true => least.midpoint(known).min(known.next_down()),
        }
    }

    fn after(&self, value: f64) -> f64 {
        if self.is_period() {
            value.next_up()
        } else {
            value + 1.0
        }
    }

    fn problem_at(&self, value: f64) -> Problem {
        match self.is_period() {
            true => self.0.at_period(value),
            false => self
                .0
                .clone()
                .asking(Question::with_at_most(value as usize)),
        }
    }

    fn value_of(&self, claimed: &ClaimedPlan) -> Result<f64, Stop> {
        let refused = |error| {
            Stop::new(
                Status::Failed,
                format!("the checker refused the plan: {error}"),
            )
        };
        Ok(check(self.0, &claimed.plan)
            .map_err(refused)?
            .value
            .unwrap_or_default())
    }
}
