//! Disaggregates the windows of an LP solution into a fractional assignment for each sensor.
//!
//! A mix of paths says how much of each stretch is held, but many sensors could hold it. Any split
//! is the same LP optimum, yet rounding loses least when a whole stretch goes to one sensor.

use std::collections::{BTreeMap, BinaryHeap};

use super::Assignment;
use crate::line::{Line, Window};

/// Masses are counted in whole parts, so that they compare and subtract exactly.
const PARTS: f64 = (1u64 << 40) as f64;

/// One assignment for each sensor, in the order of [`Line::fleet`].
///
/// From the shortest up, each sensor fills itself with the largest masses that it can span. What
/// it can span every later sensor can too, so no choice leaves a stretch without a taker.
pub(super) fn disaggregate(
    line: &Line,
    windows: impl Iterator<Item = (Window, f64)>,
) -> Vec<Assignment> {
    let mut masses = BTreeMap::new();
    for (window, mass) in windows {
        *masses.entry((window.start, window.end)).or_insert(0.0) += mass;
    }
    let positions = line.positions();
    let shortest = |start: usize, end: usize| {
        line.classes
            .partition_point(|class| !class.range.spans(positions[start], positions[end - 1]))
    };
    let mut waiting: Vec<_> = masses
        .into_iter()
        .map(|((start, end), mass)| (shortest(start, end), (mass * PARTS) as u64, start))
        .collect();
    waiting.sort_unstable_by(|a, b| b.cmp(a));
    let mut open = BinaryHeap::new();
    let assignment = |class| {
        while let Some((_, mass, start)) = waiting.pop_if(|(shortest, ..)| *shortest <= class) {
            open.push((mass, start));
        }
        let (mut assignment, mut room) = (Assignment::new(), PARTS as u64);
        while room > 0
            && let Some((mass, start)) = open.pop()
        {
            let taken = mass.min(room);
            room -= taken;
            assignment.push((line.window(class, start), taken as f64 / PARTS));
            if taken < mass {
                open.push((mass - taken, start));
            }
        }
        assignment
    };
    line.fleet().map(assignment).collect()
}
