//! The longest sensor first, each on its heaviest window of uncovered points.
//!
//! It reaches at least half of the optimum, in O(N·M). It is not in the paper.

use std::sync::Arc;

use mpscl_model::Problem;

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::{Line, Window};
use crate::method::{Built, Method, Options};

struct Greedy;

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(Greedy))
}

impl Method for Greedy {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        let (windows, stop) = windows(&line, budget);
        Ok(Finding::feasible(line.plan(windows), None).cut_short(stop))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(0.5)
    }
}

/// The greedy windows, or those placed before the time ran out. They may overlap.
pub(super) fn windows(line: &Line, budget: &Budget) -> (Vec<Window>, Option<Stop>) {
    let mut uncovered_before = line.prefix.clone();
    let mut windows = Vec::new();
    for (class, members) in line.classes.iter().enumerate().rev() {
        let ends = line.window_ends(&members.range);
        for _ in &members.sensors {
            let window = heaviest_window(class, &ends, &uncovered_before);
            let (before, through) = (uncovered_before[window.start], uncovered_before[window.end]);
            if through == before {
                return (windows, None);
            }
            uncovered_before[window.start..window.end].fill(before);
            uncovered_before[window.end..]
                .iter_mut()
                .for_each(|sum| *sum -= through - before);
            windows.push(window);
            if let Err(stop) = budget.on_time() {
                return (windows, Some(stop));
            }
        }
    }
    (windows, None)
}

/// The first window with the most value, given the value before each point.
pub(super) fn heaviest_window(class: usize, ends: &[u32], value_before: &[f64]) -> Window {
    let mut best = (f64::NEG_INFINITY, 0);
    for (start, (&end, before)) in ends.iter().zip(value_before).enumerate() {
        let value = value_before[end as usize] - before;
        if value > best.0 {
            best = (value, start);
        }
    }
    Window {
        class,
        start: best.1,
        end: ends[best.1] as usize,
    }
}
