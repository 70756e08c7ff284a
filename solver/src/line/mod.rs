//! A problem as the algorithms see it: sorted distinct points, and sensors in classes.
//!
//! Several lines lie one after another, and no window crosses a join.

mod classes;
mod layout;
mod window;

pub(crate) use classes::{Class, smallest_convoy};
pub(crate) use window::Window;

use mpscl_model::{Instance, Placement, Problem, Range, WeightSum, printable};

use self::layout::Layout;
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

    /// Some of the points, in the same ticks. The list ascends, or goes round a ring.
    pub fn part(&self, points: &[usize]) -> Self {
        let positions = points.iter().map(|&point| self.padded_positions[point]);
        let mut prefix = vec![0.0];
        for &point in points {
            prefix.push(prefix[prefix.len() - 1] + (self.prefix[point + 1] - self.prefix[point]));
        }
        Self {
            padded_positions: positions.chain([f64::NAN; STRIDE]).collect(),
            weights: points.iter().map(|&point| self.weights[point]).collect(),
            prefix,
            scale: self.scale,
            classes: self.classes.clone(),
            sensor_limit: self.sensor_limit,
            layout: self.layout.as_ref().map(|layout| layout.part(points)),
            first_end_beyond: 0,
        }
    }

    /// The same with one sensor for each entry of `fleet`, which lists classes in ascending order.
    pub fn served_by(mut self, fleet: &[usize], sensor_limit: Option<usize>) -> Self {
        let classes = fleet.chunk_by(|a, b| a == b).map(|same| {
            let mut class = self.classes[same[0]].clone();
            class.sensors.truncate(same.len());
            class
        });
        self.classes = classes.collect();
        self.sensor_limit = sensor_limit.filter(|&limit| limit < fleet.len());
        self
    }

    /// The same with each point of weight 1 and none required, to ask whether all can be covered.
    pub fn counting_points(mut self) -> Self {
        self.weights.fill(1.0);
        (self.scale, self.prefix) = Scale::of(&self.weights, 0);
        let spots = self.layout.iter_mut().flat_map(|layout| &mut layout.spots);
        spots.for_each(|spot| spot.required = false);
        self
    }

    /// For weights that are whole numbers: the same in just so many ticks that whole duals are fine
    /// enough, which keeps them short when written. Also returns the ticks in a unit.
    pub fn in_coarse_ticks(mut self) -> (Self, f64) {
        let ticks;
        (self.scale, self.prefix, ticks) = Scale::coarse(&self.weights);
        (self, ticks)
    }

    /// The line on which to try for a share of the weight, and the most ticks that it may lose.
    pub fn to_cover(problem: &Problem, share: f64) -> (Self, f64) {
        let line = Self::new(problem);
        if share == 1.0 {
            return (line.counting_points(), 0.0);
        }
        // Less than the product's own rounding, so that 90% of 10 is 9.
        let needed = line.total() * share * (1.0 - 2.0 * f64::EPSILON);
        let most_loss = line.total() - line.scale.round_up(needed);
        (line, most_loss)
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

    /// The ring twice over, so that a window from the first lap can run on into the second.
    pub fn unrolled(&self) -> Self {
        self.part(&Vec::from_iter((0..self.points()).chain(0..self.points())))
    }

    /// The point of a ring that the fewest windows run into from before it, and how many starts those have.
    pub fn narrowest_cut(&self) -> (usize, usize) {
        let (Some(longest), points) = (self.classes.len().checked_sub(1), self.points()) else {
            return (0, 0);
        };
        let ends = self.unrolled().class_ends(longest);
        let crossing = |cut: usize| {
            let first_start = ends.partition_point(|&end| end as usize <= cut + points);
            (cut + points - first_start).min(points - 1)
        };
        let narrowest = (0..points).map(|cut| (crossing(cut), cut)).min();
        narrowest.map_or((0, 0), |(crossing, cut)| (cut, crossing))
    }

    /// A ring as the line from `first` on. Unless `reach` is 0, a window from there holds more than so many points.
    pub fn opened_at(&self, first: usize, reach: usize) -> Self {
        let mut line = self.part(&Vec::from_iter((first..self.points()).chain(0..first)));
        if let Some(layout) = line.layout.as_mut().filter(|_| reach > 0) {
            (layout.spots[0].required, line.first_end_beyond) = (true, reach);
        }
        line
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

    #[inline(always)]
    fn allows(&self, class: &Class, start: usize, last: usize) -> bool {
        match &self.layout {
            Some(layout) => layout.allows(&class.range, &class.zone, start, last),
            None => (class.range).spans(self.padded_positions[start], self.padded_positions[last]),
        }
    }

    /// The first point that a sensor of `class` on `start` cannot hold: `start` itself outside its zone.
    /// The caller knows that it is not before `end`.
    #[inline(always)]
    pub fn window_end(&self, class: &Class, start: usize, mut end: usize) -> usize {
        while end < self.points() && self.allows(class, start, end) {
            end += 1;
        }
        end
    }

    /// The same on a bare line, for a block of starts from `first` on. Lanes past the last point mean nothing.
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
                let beyond = positions[*end as usize..self.points()].iter();
                *end += beyond
                    .take_while(|&&to| range.spans(positions[start], to))
                    .count() as u32;
            }
        }
        ends
    }

    /// For each start, the [end of the window](Self::window_end) of a class.
    pub fn class_ends(&self, class: usize) -> Vec<u32> {
        let class = &self.classes[class];
        if self.is_bare() {
            return self.window_ends(&class.range);
        }
        let mut end = 0;
        let ends = (0..self.points()).map(|start| {
            end = self.window_end(class, start, end.max(start));
            end as u32
        });
        let mut ends: Vec<u32> = ends.collect();
        if let Some(first) = ends
            .first_mut()
            .filter(|end| **end as usize <= self.first_end_beyond)
        {
            *first = 0;
        }
        ends
    }

    /// For each start on a bare line, the first point out of `range`.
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
            .sum()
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
