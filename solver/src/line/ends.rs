//! Where windows end: point by point under rules, and eight at a time on a bare line.

use mpscl_model::Range;

use super::{Class, Line, STRIDE};
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::whole_to_u32;

impl Line {
    #[inline(always)]
    pub(super) fn allows(&self, class: &Class, start: usize, last: usize) -> bool {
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
}
