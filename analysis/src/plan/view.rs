//! An answer with all that it takes to show it, and what its text and its picture share.

use mpscl_model::{Answer, Coverage, Instance, Placement, Problem, Share, Status, check};

use mpscl_formats::text::{count, number, printable};

use crate::error::Error;

/// One answer as people read it. What it covers is counted again by the checker.
#[derive(Clone, Copy, Debug)]
pub struct PlanView<'a> {
    pub(crate) name: &'a str,
    problem: &'a Problem,
    pub(crate) algorithm: &'a str,
    pub(crate) answer: &'a Answer,
    sensor_names: &'a [String],
    pub(super) cooperative_bound: Option<f64>,
}

impl<'a> PlanView<'a> {
    /// The answer that `algorithm` gave to the problem called `name`.
    pub fn new(
        name: &'a str,
        problem: &'a Problem,
        algorithm: &'a str,
        answer: &'a Answer,
    ) -> Self {
        Self {
            name,
            problem,
            algorithm,
            answer,
            sensor_names: &[],
            cooperative_bound: None,
        }
    }

    /// The same, with a name for each sensor in place of its number.
    pub fn sensor_names(self, sensor_names: &'a [String]) -> Self {
        Self {
            sensor_names,
            ..self
        }
    }

    /// The same, with a weight that no schedule of any kind exceeds, if one is known.
    pub fn cooperative_bound(self, cooperative_bound: Option<f64>) -> Self {
        Self {
            cooperative_bound,
            ..self
        }
    }

    pub(super) fn instance(&self) -> &'a Instance {
        self.problem.instance()
    }

    /// What the plan covers. A picture of one bare line would misstate any other problem's plan.
    pub(super) fn coverage(&self) -> Result<Coverage, Error> {
        match self.problem.features().next() {
            Some(feature) => Err(Error::CannotShow(feature)),
            None => Ok(check(self.problem, &self.answer.plan)?),
        }
    }

    /// The sensor's name, or else its index, as in results.
    pub(super) fn sensor_label(&self, sensor: usize) -> String {
        match self
            .sensor_names
            .get(sensor)
            .filter(|name| !name.is_empty())
        {
            Some(name) => printable(name).into_owned(),
            None => format!("sensor {sensor}"),
        }
    }

    /// The placements along the line, each with what it covers.
    pub(super) fn stretches(&self, coverage: &Coverage) -> Vec<(&'a Placement, Share)> {
        let shares = coverage.shares.iter().copied();
        let mut stretches: Vec<_> = self.answer.plan.placements.iter().zip(shares).collect();
        stretches.sort_by(|(a, _), (b, _)| a.start.total_cmp(&b.start));
        stretches
    }

    pub(super) fn summary(&self, coverage: &Coverage) -> String {
        if !has_plan(self.answer) {
            return "No plan".to_owned();
        }
        let covered = coverage.covered.iter().filter(|&&covered| covered).count();
        format!(
            "Covers weight {} of {} ({}) and {} of {} points",
            number(coverage.weight),
            number(self.instance().total_weight()),
            percent(coverage.weight, self.instance().total_weight()),
            count(covered as u64),
            count(coverage.covered.len() as u64)
        )
    }
}

/// Whether there is a plan, if only one in which every sensor idles.
pub(super) fn has_plan(answer: &Answer) -> bool {
    matches!(answer.status, Status::Optimal | Status::Feasible) || answer.plan.sensors() > 0
}

/// A share that shows as none or all only when it is.
pub(super) fn percent(part: f64, whole: f64) -> String {
    match part / whole * 100.0 {
        _ if part == whole => "100%".to_owned(),
        share if share > 0.0 && share < 0.05 => "under 0.1%".to_owned(),
        99.95..100.0 => "over 99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}
