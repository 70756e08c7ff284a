//! Rounds speeds down to powers of α, so that few classes remain, and runs `class-dp` on those.
//!
//! It reaches at least 1/α of the optimum. The paper's Algorithm 2.

use std::sync::Arc;

use mpscl_model::{Problem, Range, distance};

use super::class_dp;
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::{Class, Line, Window};
use crate::method::{Built, Method, Options};

/// Lets a range that is exactly on a power of α, in decimals, count as being on it.
const ROUNDING_ERROR: f64 = 1.0 + 1e-14;

struct VelocityRounding {
    alpha: u64,
}

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(VelocityRounding {
        alpha: options.integer("alpha", 2, 2)?,
    }))
}

impl Method for VelocityRounding {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        let mut rounded = self.rounded_classes(&line);
        let mut windows: Vec<Window> = Vec::new();
        // Each sensor gets its real range back, and moves right if its neighbour now overlaps it.
        for placed in class_dp::best_windows(&line, &rounded, budget)? {
            let start = placed.start.max(windows.last().map_or(0, |last| last.end));
            if let Some(class) = rounded[placed.class]
                .sensors
                .pop()
                .filter(|_| start < line.points())
            {
                windows.push(line.window(class, start));
            }
        }
        Ok(Finding::feasible(line.plan(windows), None))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0 / self.alpha as f64)
    }
}

impl VelocityRounding {
    /// Each sensor is listed by its real class, the longest last.
    fn rounded_classes(&self, line: &Line) -> Vec<Class> {
        let (alpha, base) = (self.alpha as f64, self.base_range(line));
        let mut rounded: Vec<Class> = Vec::new();
        let mut last_length = None;
        for class in line.fleet() {
            let real = line.classes[class].range;
            let room = (real.length() * ROUNDING_ERROR).min(f64::MAX);
            let powers = std::iter::successors(Some(base), |length| Some(length * alpha));
            let length = powers
                .take_while(|&length| length <= room)
                .last()
                .unwrap_or(0.0);
            if last_length.replace(length) != Some(length) {
                // The first member is the shortest, and no member may be promised more than that.
                let generous = length * ROUNDING_ERROR;
                let range = if generous * ROUNDING_ERROR < real.length() {
                    Range::of_length(generous)
                } else {
                    real
                };
                rounded.push(Class {
                    range,
                    zone: line.classes[class].zone,
                    sensors: Vec::new(),
                });
            }
            rounded.last_mut().expect("just pushed").sensors.push(class);
        }
        rounded
    }

    /// The shortest rounded range above 0. A sensor with less holds at most α points, and so
    /// loses at most a factor α by standing still on the heaviest.
    fn base_range(&self, line: &Line) -> f64 {
        let shortest = line
            .classes
            .iter()
            .map(|class| class.range.length())
            .find(|&length| length > 0.0);
        let positions = line.positions();
        let later = positions
            .iter()
            .skip(usize::try_from(self.alpha).unwrap_or(usize::MAX));
        let tightest = positions
            .iter()
            .zip(later)
            .min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        shortest
            .unwrap_or(f64::INFINITY)
            .max(tightest.map_or(0.0, |(&from, &to)| distance(from, to)))
    }
}
