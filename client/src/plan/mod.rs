//! A plan as people read it: as text, and as a picture.

mod bars;
mod lanes;
mod scale;
mod svg;
mod text;

use mpscl_solver::{Coverage, Instance, Placement, PlanError, Share, Status, check};

use crate::output::text::{count, number, printable};

/// A result with all that it takes to show it. What it covers is counted again by the checker.
pub struct Plan<'a> {
    pub name: &'a str,
    pub instance: &'a Instance,
    /// One for each sensor, or none.
    pub sensor_names: &'a [String],
    pub algorithm: &'a str,
    pub status: Status,
    pub bound: Option<f64>,
    pub placements: &'a [Placement],
    pub message: Option<&'a str>,
    /// What no schedule of any kind exceeds, if it is known.
    pub cooperative_bound: Option<f64>,
}

impl Plan<'_> {
    /// Each sensor's stretch, the heaviest points left out, and what is proved.
    pub fn text(&self) -> Result<String, PlanError> {
        Ok(text::describe(
            self,
            &check(self.instance, self.placements)?,
        ))
    }

    /// An `<svg>` element of bounded size, which stands alone or in a page with others.
    pub fn svg(&self) -> Result<String, PlanError> {
        Ok(svg::draw(self, &check(self.instance, self.placements)?).into_string())
    }

    /// Whether there is a plan, if only one in which every sensor idles.
    fn exists(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Feasible) || !self.placements.is_empty()
    }

    /// The sensor's name, or else its index, as in results.
    fn sensor_label(&self, sensor: usize) -> String {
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
    fn stretches(&self, coverage: &Coverage) -> Vec<(Placement, Share)> {
        let shares = coverage.shares.iter().copied();
        let mut stretches: Vec<_> = self.placements.iter().copied().zip(shares).collect();
        stretches.sort_by(|(a, _), (b, _)| a.start.total_cmp(&b.start));
        stretches
    }

    fn summary(&self, coverage: &Coverage) -> String {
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
fn percent(part: f64, whole: f64) -> String {
    match part / whole * 100.0 {
        _ if part == whole => "100%".to_owned(),
        share if share > 0.0 && share < 0.05 => "under 0.1%".to_owned(),
        99.95..100.0 => "over 99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}
