//! An answer with all that it takes to show it, and what its text and its picture share.

use mpscl_solver::{Coverage, Instance, Outcome, Placement, Share, Status};

use mpscl_formats::text::{count, number, printable};

/// One answer as people read it. What it covers is counted again by the checker.
#[derive(Clone, Copy, Debug)]
pub struct PlanView<'a> {
    pub(crate) name: &'a str,
    pub(crate) instance: &'a Instance,
    pub(crate) algorithm: &'a str,
    pub(crate) answer: &'a Outcome,
    sensor_names: &'a [String],
    pub(super) cooperative_bound: Option<f64>,
}

impl<'a> PlanView<'a> {
    /// The answer that `algorithm` gave to the problem called `name`.
    pub fn new(
        name: &'a str,
        instance: &'a Instance,
        algorithm: &'a str,
        answer: &'a Outcome,
    ) -> Self {
        Self {
            name,
            instance,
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

    /// Whether there is a plan, if only one in which every sensor idles.
    pub(super) fn exists(&self) -> bool {
        matches!(self.answer.status, Status::Optimal | Status::Feasible)
            || !self.answer.placements.is_empty()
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
    pub(super) fn stretches(&self, coverage: &Coverage) -> Vec<(Placement, Share)> {
        let shares = coverage.shares.iter().copied();
        let mut stretches: Vec<_> = self.answer.placements.iter().copied().zip(shares).collect();
        stretches.sort_by(|(a, _), (b, _)| a.start.total_cmp(&b.start));
        stretches
    }

    pub(super) fn summary(&self, coverage: &Coverage) -> String {
        if !self.exists() {
            return "No plan".to_owned();
        }
        let covered = coverage.covered.iter().filter(|&&covered| covered).count();
        format!(
            "Covers weight {} of {} ({}) and {} of {} points",
            number(coverage.weight),
            number(self.instance.total_weight()),
            percent(coverage.weight, self.instance.total_weight()),
            count(covered as u64),
            count(coverage.covered.len() as u64)
        )
    }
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
