//! A problem as the algorithms see it: sorted distinct points, and sensors in classes.
//!
//! Several lines lie one after another, and no window crosses a join.

mod classes;
mod ends;
mod layout;
mod parts;
mod window;

pub(crate) use classes::{Class, smallest_convoy};
pub(crate) use window::Window;

use mpscl_model::{Instance, Placement, Problem, WeightSum, printable};

use self::layout::Layout;
use crate::budget::{Budget, Stop};
use crate::finding::ClaimedPlan;
use crate::ticks::Scale;

/// What a point takes in the instance, in the line, and in the one or two lists that any algorithm adds.
const BYTES_A_POINT: f64 = 56.0;
/// So few points fit in what a memory limit leaves for the process itself.
const FEW_POINTS: usize = 100_000;

/// The points counted at a time: enough, mostly, for a whole block of windows to end among them.
const STRIDE: usize = 12;

#[derive(Clone)]
pub(crate) struct Line {
    /// Ascending, then `STRIDE` times NaN, which no range reaches.
    padded_positions: Vec<f64>,
    /// The weight of each point, in the user's terms. Only a required point's is zero.
    pub weights: Vec<f64>,
    /// The ticks before each point, and after the last.
    pub prefix: Vec<f64>,
    pub scale: Scale,
    /// Zone by zone, from the shortest range to the longest.
    pub classes: Vec<Class>,
    /// The most sensors that a plan may use, if the classes hold more.
    pub sensor_limit: Option<usize>,
    /// `None` on one line with no rule.
    layout: Option<Layout>,
    /// The window from the first point must end beyond this one.
    first_end_beyond: usize,
}

impl Line {
    /// The budget that is left beside a line of so many points, if they fit at all.
    pub fn room<'a>(points: usize, budget: &Budget<'a>) -> Result<Budget<'a>, Stop> {
        if points <= FEW_POINTS {
            return Ok(*budget);
        }
        let bytes = points as f64 * BYTES_A_POINT;
        budget.fits(bytes, &format!("{points} points"), "raise the limit")?;
        Ok(budget.beside(bytes))
    }

    pub fn new(problem: &Problem) -> Self {
        let (mut padded_positions, weights, layout) = match problem.rules() == &Default::default() {
            true => {
                let (positions, weights) = merged_points(problem.instance());
                (positions, weights, None)
            }
            false => {
                let (layout, weights) = Layout::new(problem);
                (
                    layout.spots.iter().map(|spot| spot.position).collect(),
                    weights,
                    Some(layout),
                )
            }
        };
        padded_positions.extend([f64::NAN; STRIDE]);
        let limit = problem.question().sensor_limit().unwrap_or(usize::MAX);
        // No plan needs more sensors than there are points.
        let classes = classes::classes(problem, layout.as_ref(), limit.min(weights.len()));
        let sensors = classes.iter().map(|class| class.sensors.len()).sum();
        let (scale, prefix) = Scale::of(&weights, sensors);
        Self {
            padded_positions,
            weights,
            prefix,
            scale,
            classes,
            sensor_limit: (limit < sensors).then_some(limit),
            layout,
            first_end_beyond: 0,
        }
    }

    /// Whether it is one line with no rule.
    pub fn is_bare(&self) -> bool {
        self.layout.is_none()
    }

    pub fn is_ring(&self) -> bool {
        self.layout
            .as_ref()
            .is_some_and(|layout| layout.circumference().is_some())
    }

    #[inline]
    pub fn is_required(&self, point: usize) -> bool {
        self.layout
            .as_ref()
            .is_some_and(|layout| layout.spots[point].required)
    }

    pub fn has_required(&self) -> bool {
        !self.is_bare() && (0..self.points()).any(|point| self.is_required(point))
    }

    /// Whether each required point has a window that starts on it.
    pub fn reaches_required(&self) -> bool {
        self.unreached().all(|point| !self.is_required(point))
    }

    /// The points on which no window starts.
    pub fn unreached(&self) -> impl Iterator<Item = usize> {
        let starts = |point, class| {
            self.allows(
                class,
                point,
                if point == 0 {
                    self.first_end_beyond
                } else {
                    point
                },
            )
        };
        let points = if self.is_bare() && !self.classes.is_empty() {
            0
        } else {
            self.points()
        };
        (0..points)
            .filter(move |&point| !self.classes.iter().rev().any(|class| starts(point, class)))
    }

    /// Whether windows that do not overlap keep to the required points and the limit on sensors.
    pub fn admits(&self, windows: &[Window]) -> bool {
        let required = |points: std::ops::Range<usize>| {
            points
                .filter(|point| self.is_required(point % self.points()))
                .count()
        };
        let held = || {
            windows
                .iter()
                .map(|window| required(window.start..window.end))
                .sum::<usize>()
        };
        self.sensor_limit.is_none_or(|limit| windows.len() <= limit)
            && (self.is_bare() || held() == required(0..self.points()))
    }

    /// A point's place, for a message.
    pub fn describe(&self, point: usize) -> String {
        let name = self
            .layout
            .as_ref()
            .and_then(|layout| layout.name(layout.spots[point].line));
        let line = name.map(|name| format!(" on `{}`", printable(name)));
        format!(
            "{}{}",
            self.padded_positions[point],
            line.unwrap_or_default()
        )
    }

    #[inline(always)]
    pub fn points(&self) -> usize {
        self.weights.len()
    }

    pub fn positions(&self) -> &[f64] {
        &self.padded_positions[..self.points()]
    }

    /// The ticks of the whole line.
    pub fn total(&self) -> f64 {
        self.prefix[self.points()]
    }

    /// The ticks of the mean point.
    pub fn mean_point(&self) -> f64 {
        self.total() / self.points() as f64
    }

    /// How many sensors each class has, and then the limit on all of them, if there is one. Each has a dual.
    pub fn counts(&self) -> Vec<f64> {
        let counts = self.classes.iter().map(|class| class.sensors.len());
        counts
            .chain(self.sensor_limit)
            .map(|count| count as f64)
            .collect()
    }

    /// The class of each sensor, in ascending order.
    pub fn fleet(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| std::iter::repeat_n(index, class.sensors.len()))
    }

    /// The window of a sensor of `class` that starts on `start`.
    pub fn window(&self, class: usize, start: usize) -> Window {
        Window {
            class,
            start,
            end: self.window_end(&self.classes[class], start, start),
        }
    }

    /// The ticks of windows that do not overlap.
    pub fn ticks(&self, windows: &[Window]) -> f64 {
        let before = |end: usize| match end.checked_sub(self.points()) {
            Some(past_zero) => self.total() + self.prefix[past_zero],
            None => self.prefix[end],
        };
        (windows.iter())
            .map(|window| before(window.end) - self.prefix[window.start])
            // `sum` gives −0 for no windows, which a message would show.
            .fold(0.0, |sum, ticks| sum + ticks)
    }

    /// Gives each window to a sensor of its class, and trims overlaps.
    pub fn plan(&self, windows: Vec<Window>) -> ClaimedPlan {
        let windows = Window::trimmed(windows, self.points());
        let mut used = vec![0; self.classes.len()];
        let placements: Vec<_> = windows
            .iter()
            .map(|&Window { class, start, end }| {
                // A class used too often repeats a sensor, which the checker then reports.
                let sensors = &self.classes[class].sensors;
                let sensor = sensors[used[class] % sensors.len()];
                used[class] += 1;
                let last = (end - 1) % self.points();
                match &self.layout {
                    Some(layout) => layout.placement(sensor, start, last),
                    None => Placement::new(
                        sensor,
                        self.padded_positions[start],
                        self.padded_positions[last],
                    ),
                }
            })
            .collect();
        ClaimedPlan {
            plan: placements.into(),
            weight: self.scale.weight(self.ticks(&windows)),
        }
    }
}

/// Positions and weights in ascending order, with repeats merged and weightless points dropped.
fn merged_points(instance: &Instance) -> (Vec<f64>, Vec<f64>) {
    let size = instance.positions().len();
    let (mut positions, mut weights) =
        (Vec::with_capacity(size + STRIDE), Vec::with_capacity(size));
    if instance.positions().is_sorted_by(|a, b| a < b) && !instance.weights().contains(&0.0) {
        positions.extend(instance.positions());
        weights.extend(instance.weights());
        return (positions, weights);
    }
    let mut points: Vec<(f64, f64)> = instance
        .positions()
        .iter()
        .copied()
        .zip(instance.weights().iter().copied())
        .filter(|&(_, weight)| weight > 0.0)
        .collect();
    points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    for repeats in points.chunk_by(|a, b| a.0 == b.0) {
        positions.push(repeats[0].0);
        weights.push(match repeats {
            [(_, weight)] => *weight,
            // A plain sum of 0.1 and 0.2 would hide that the weights have a unit.
            _ => WeightSum::of(repeats.iter().map(|&(_, weight)| weight)),
        });
    }
    (positions, weights)
}
