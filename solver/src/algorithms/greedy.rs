//! The longest sensor first, each on its heaviest window of uncovered points.
//!
//! It reaches at least half of the optimum, in O(N·M). It is not in the paper. To minimise, it bisects
//! on whether those windows, or the sensors laid end to end, cover the share. That has no guarantee.

use std::sync::Arc;

use mpscl_model::{Problem, Status};

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::full_cover::end_to_end;
use crate::line::{Line, Window};
use crate::method::{Built, Method, Options};
use crate::minimise::{Probe, minimise};

struct Greedy;

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(Greedy))
}

impl Method for Greedy {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        if let Some(share) = problem.question().cover() {
            let probe = |problem: &Problem, _| try_to_cover(problem, share, budget);
            return minimise(problem, false, probe, |_| String::new(), budget);
        }
        let line = Line::new(problem);
        if line.sensor_limit.is_some() {
            let message =
                "with zones, `greedy` cannot choose which sensors to use; use `exact` or `ip`";
            return Err(Stop::new(Status::Unsupported, message));
        }
        let (windows, stop) = windows(&line, budget);
        Ok(Finding::feasible(line.plan(windows), None).cut_short(stop))
    }

    fn takes(&self, feature: &str) -> bool {
        !matches!(feature, "ring" | "required")
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(0.5)
    }
}

fn try_to_cover(problem: &Problem, share: f64, budget: &Budget) -> Result<Probe, Stop> {
    let (line, most_loss) = Line::to_cover(problem, share);
    for heuristic in [windows, end_to_end] {
        let (windows, stop) = heuristic(&line, budget);
        let windows = Window::trimmed(windows, line.points());
        if line.total() - line.ticks(&windows) <= most_loss {
            return Ok(Probe::Covers(line.plan(windows)));
        }
        stop.map_or(Ok(()), Err)?;
    }
    Ok(Probe::Undecided)
}

/// The greedy windows, or those placed before the time ran out. They may overlap.
pub(super) fn windows(line: &Line, budget: &Budget) -> (Vec<Window>, Option<Stop>) {
    let mut uncovered_before = line.prefix.clone();
    let mut windows = Vec::new();
    let mut classes: Vec<_> = line.classes.iter().enumerate().collect();
    classes.sort_by(|(_, a), (_, b)| a.range.length().total_cmp(&b.range.length()));
    for (class, members) in classes.into_iter().rev() {
        let ends = line.class_ends(class);
        for _ in &members.sensors {
            let window = heaviest_window(class, &ends, &uncovered_before);
            let (before, through) = (uncovered_before[window.start], uncovered_before[window.end]);
            if uncovered_before[line.points()] == 0.0 || Some(windows.len()) == line.sensor_limit {
                return (windows, None);
            } else if through == before {
                break;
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
