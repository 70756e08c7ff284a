//! Large neighbourhood search: improves the incumbent by solving again for a few sensors at a time.
//!
//! With many sensors a beam can run into a dead end at every width, while a part of the problem
//! takes a millisecond. This only finds plans, and proves nothing.

use super::incumbent::{Goal, Incumbent};
use super::schedule;
use crate::budget::{Budget, Stop};
use crate::full_cover::end_to_end;
use crate::line::{Line, Window};
use crate::random::Rng;

/// The sensors in a part. Up to half are idle ones, and the rest come in runs of neighbours.
const PART_SENSORS: usize = 24;
const LONGEST_RUN: usize = 6;
/// A part that needs a wider pass is not worth its time.
const WIDEST_PASS: usize = 32;

/// Solves parts until `patience` in a row gain nothing, or the plan meets its bound.
pub(super) fn search_neighbourhoods(
    incumbent: &mut Incumbent,
    rng: &mut Rng,
    patience: usize,
    budget: &Budget,
) -> Result<(), Stop> {
    let line = incumbent.line;
    let mut in_vain = 0;
    while in_vain < patience && !incumbent.is_proved() {
        budget.on_time()?;
        let (mut kept, freed) = free_some(line, incumbent.windows().to_vec(), rng);
        let points = uncovered(line, &kept);
        let mut classes = freed.clone();
        classes.dedup();
        let part = line
            .part(&points)
            .served_by(&freed, line.sensor_limit.map(|limit| limit - kept.len()));
        let mut best = Incumbent::new(&part, Goal::LeastLoss);
        best.offer(end_to_end(&part, budget).0);
        if !best.is_proved() {
            // A part that is cut short still has a plan.
            let _ = schedule::close_gap(&mut best, WIDEST_PASS, &budget.unreported());
        }
        kept.extend(best.windows().iter().map(|window| Window {
            class: classes[window.class],
            start: points[window.start],
            end: points[window.end - 1] + 1,
        }));
        let loss = incumbent.loss;
        incumbent.offer_even_if_equal(kept);
        incumbent.report(budget);
        in_vain = if incumbent.loss < loss {
            0
        } else {
            in_vain + 1
        };
    }
    Ok(())
}

/// The windows that stay, and the class of each sensor that is free to move, in ascending order.
fn free_some(line: &Line, mut windows: Vec<Window>, rng: &mut Rng) -> (Vec<Window>, Vec<usize>) {
    let mut used = vec![0; line.classes.len()];
    windows.iter().for_each(|window| used[window.class] += 1);
    let idle = line.classes.iter().zip(used).enumerate();
    let mut idle: Vec<usize> = idle
        .flat_map(|(index, (class, used))| std::iter::repeat_n(index, class.sensors.len() - used))
        .collect();
    let mut freed = Vec::new();
    while freed.len() < PART_SENSORS / 2 && !idle.is_empty() {
        freed.push(idle.swap_remove(rng.below(idle.len())));
    }
    while freed.len() < PART_SENSORS && !windows.is_empty() {
        let first = rng.below(windows.len());
        let run = (1 + rng.below(LONGEST_RUN)).min(PART_SENSORS - freed.len());
        let neighbours = windows.drain(first..windows.len().min(first + run));
        freed.extend(neighbours.map(|window| window.class));
    }
    freed.sort_unstable();
    (windows, freed)
}

/// The points outside windows that are in order and do not overlap.
fn uncovered(line: &Line, windows: &[Window]) -> Vec<usize> {
    let (mut points, mut next) = (Vec::new(), 0);
    for window in windows {
        points.extend(next..window.start);
        next = window.end;
    }
    points.extend(next..line.points());
    points
}
