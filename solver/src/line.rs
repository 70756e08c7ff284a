//! An instance as the algorithms see it: sorted distinct points, and sensors in classes.

use mpscl_model::{Instance, Placement, Problem, Range, WeightSum};

use crate::budget::{Budget, Stop};
use crate::finding::ClaimedPlan;
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::{Scale, whole_to_u32};

/// What a point takes in the instance, in the line, and in the one or two lists that any algorithm adds.
const BYTES_A_POINT: f64 = 56.0;
/// So few points fit in what a memory limit leaves for the process itself.
const FEW_POINTS: usize = 100_000;

/// The points counted at a time: enough, mostly, for a whole block of windows to end among them.
const STRIDE: usize = 12;

pub(crate) struct Line {
    /// Ascending, then `STRIDE` times NaN, which no range reaches.
    padded_positions: Vec<f64>,
    /// The weight of each point, in the user's terms. None is zero.
    pub weights: Vec<f64>,
    /// The ticks before each point, and after the last.
    pub prefix: Vec<f64>,
    pub scale: Scale,
    /// From the shortest range to the longest.
    pub classes: Vec<Class>,
}

/// The sensors of one speed.
#[derive(Clone)]
pub(crate) struct Class {
    pub range: Range,
    pub sensors: Vec<usize>,
}

/// A sensor of `class` on the points from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub class: usize,
    pub start: usize,
    pub end: usize,
}

impl Window {
    /// The same points covered, from left to right and with no overlap.
    pub fn trimmed(mut windows: Vec<Self>) -> Vec<Self> {
        windows.sort_unstable_by_key(|window| {
            (window.start, std::cmp::Reverse(window.end), window.class)
        });
        let mut covered_to = 0;
        windows.retain_mut(|window| {
            window.start = window.start.max(covered_to);
            covered_to = covered_to.max(window.end);
            window.start < window.end
        });
        windows
    }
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
        let instance = problem.instance();
        let (mut padded_positions, weights) = merged_points(instance);
        padded_positions.extend([f64::NAN; STRIDE]);

        let velocities = instance.velocities();
        let mut sensors: Vec<usize> = (0..velocities.len()).collect();
        sensors.sort_by(|&a, &b| velocities[b].total_cmp(&velocities[a]));
        // As many sensors as points cover everything, so slower ones add nothing.
        sensors.truncate(weights.len());
        let classes = sensors
            .chunk_by(|&a, &b| velocities[a] == velocities[b])
            .rev()
            .map(|same| Class {
                range: Range::of_sensor(velocities[same[0]], instance.period()),
                sensors: same.to_vec(),
            })
            .collect();
        let (scale, prefix) = Scale::of(&weights, sensors.len());
        Self {
            padded_positions,
            weights,
            prefix,
            scale,
            classes,
        }
    }

    /// Some of the points, in the same ticks, with one sensor for each entry of `fleet`, which
    /// lists classes. Both lists ascend.
    pub fn part(&self, points: &[usize], fleet: &[usize]) -> Self {
        let positions = points.iter().map(|&point| self.padded_positions[point]);
        let mut prefix = vec![0.0];
        for &point in points {
            prefix.push(prefix[prefix.len() - 1] + (self.prefix[point + 1] - self.prefix[point]));
        }
        let classes = fleet.chunk_by(|a, b| a == b).map(|same| {
            let mut class = self.classes[same[0]].clone();
            class.sensors.truncate(same.len());
            class
        });
        Self {
            padded_positions: positions.chain([f64::NAN; STRIDE]).collect(),
            weights: points.iter().map(|&point| self.weights[point]).collect(),
            prefix,
            scale: self.scale,
            classes: classes.collect(),
        }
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

    /// How many sensors each class has.
    pub fn counts(&self) -> Vec<f64> {
        self.classes
            .iter()
            .map(|class| class.sensors.len() as f64)
            .collect()
    }

    /// The class of each sensor, from the shortest range to the longest.
    pub fn fleet(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| std::iter::repeat_n(index, class.sensors.len()))
    }

    /// The first point out of `range` from `start`. The caller knows that it is not before `end`.
    #[inline(always)]
    pub fn window_end(&self, range: &Range, start: usize, mut end: usize) -> usize {
        let from = self.padded_positions[start];
        while end < self.points() && range.spans(from, self.padded_positions[end]) {
            end += 1;
        }
        end
    }

    /// The same for a block of starts from `first` on. Lanes past the last point mean nothing.
    #[inline(always)]
    pub fn block_ends(&self, range: &Range, first: usize, end: u32) -> [u32; LANES] {
        let positions = &self.padded_positions[..];
        let starts = Lanes::load(&positions[first..]);
        let (surely_within, surely_beyond) = (
            starts.map(|from| range.horizon(from).0),
            starts.map(|from| range.horizon(from).1),
        );
        let furthest = range
            .horizon(positions[(first + LANES).min(self.points()) - 1])
            .1;
        // Counting points, where a search would branch on each, leaves little to mispredict.
        let (mut least, mut most) = (Lanes::splat(f64::from(end)), Lanes::splat(f64::from(end)));
        for stride in positions[end as usize..].as_chunks::<STRIDE>().0 {
            for &to in stride {
                least.0 = Lanes::splat(to).where_below(surely_within, (least + 1.0).0, least.0);
                most.0 = Lanes::splat(to).where_below(surely_beyond, (most + 1.0).0, most.0);
            }
            if stride[STRIDE - 1].is_nan() || stride[STRIDE - 1] >= furthest {
                break;
            }
        }
        let mut ends = least.0.map(whole_to_u32);
        if most.any_above(least) {
            for (start, end) in (first..self.points()).zip(&mut ends) {
                *end = self.window_end(range, start, *end as usize) as u32;
            }
        }
        ends
    }

    /// For each start, the first point out of `range`.
    pub fn window_ends(&self, range: &Range) -> Vec<u32> {
        let mut ends = Vec::with_capacity(self.points() + LANES);
        vectorised!(for first in (0..self.points()).step_by(LANES) {
            ends.extend(self.block_ends(range, first, ends.last().copied().unwrap_or(0)));
        });
        ends.truncate(self.points());
        ends
    }

    /// The window of a sensor of `class` that starts on `start`.
    pub fn window(&self, class: usize, start: usize) -> Window {
        Window {
            class,
            start,
            end: self.window_end(&self.classes[class].range, start, start),
        }
    }

    /// The ticks of windows that do not overlap.
    pub fn ticks(&self, windows: &[Window]) -> f64 {
        windows
            .iter()
            .map(|window| self.prefix[window.end] - self.prefix[window.start])
            .sum()
    }

    /// Gives each window to a sensor of its class, and trims overlaps.
    pub fn plan(&self, windows: Vec<Window>) -> ClaimedPlan {
        let windows = Window::trimmed(windows);
        let mut used = vec![0; self.classes.len()];
        let placements: Vec<_> = windows
            .iter()
            .map(|&Window { class, start, end }| {
                // A class used too often repeats a sensor, which the checker then reports.
                let sensors = &self.classes[class].sensors;
                let sensor = sensors[used[class] % sensors.len()];
                used[class] += 1;
                Placement::new(
                    sensor,
                    self.padded_positions[start],
                    self.padded_positions[end - 1],
                )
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
