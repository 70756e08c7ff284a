//! Lines made from a line: some of its points or sensors, other weights, or a ring cut open.

use mpscl_model::Problem;

use super::{Line, STRIDE};
use crate::ticks::Scale;

impl Line {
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
}
