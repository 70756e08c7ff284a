//! Solves the LP, then fixes one sensor at a time where the expected weight is largest while the
//! later ones stay random.
//!
//! It reaches the expectation of `random-rounding`, so 1 − 1/e of the LP value, in one LP and
//! O(N·M). The paper's Algorithm 4.

use std::sync::Arc;

use mpscl_model::Problem;

use super::greedy::heaviest_window;
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::{Line, Window};
use crate::method::{Built, Method, Options};
use crate::relaxation::{Assignment, Engine};

struct Derandomized(Engine);

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(Derandomized(Engine::chosen(options)?)))
}

impl Method for Derandomized {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        // If the LP does not finish, there is still time to round what it has.
        let relaxation = self.0.relax(&line, &budget.portion(0.9))?;
        let (windows, stop) = fix_in_turn(&line, &relaxation.assignments(&line), budget);
        Ok(
            Finding::feasible(line.plan(windows), Some(relaxation.value))
                .cut_short(relaxation.stop.or(stop)),
        )
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0 - (-1.0f64).exp())
    }

    fn uses_cbc(&self) -> bool {
        self.0 == Engine::Cbc
    }
}

/// The chance that every sensor misses a point. Sensors that cannot miss it are counted apart
/// from the product, so that any factor can be divided out again.
#[derive(Clone, Copy)]
struct Miss {
    product: f64,
    certain_hits: u32,
}

const CERTAIN: f64 = 1.0 - 1e-12;
/// So many points times sensors take a millisecond or two, less than half a plan would cost the user.
const QUICK_WORK: usize = 200_000;

fn fix_in_turn(
    line: &Line,
    assignments: &[Assignment],
    budget: &Budget,
) -> (Vec<Window>, Option<Stop>) {
    let mut misses = vec![
        Miss {
            product: 1.0,
            certain_hits: 0
        };
        line.points()
    ];
    for assignment in assignments {
        each_hit(assignment, &mut misses, |miss, hit| {
            if hit > CERTAIN {
                miss.certain_hits += 1
            } else {
                miss.product *= 1.0 - hit
            }
        });
    }
    let mut gain_before = vec![0.0; line.points() + 1];
    let mut windows: Vec<Window> = Vec::new();
    let mut ends = Vec::new();
    for (class, assignment) in line.fleet().rev().zip(assignments.iter().rev()) {
        each_hit(assignment, &mut misses, |miss, hit| {
            if hit > CERTAIN {
                miss.certain_hits -= 1
            } else {
                miss.product /= 1.0 - hit
            }
        });
        let mut gain = 0.0;
        for ((slot, miss), weight) in gain_before[1..].iter_mut().zip(&misses).zip(&line.weights) {
            gain += if miss.certain_hits == 0 {
                miss.product * weight
            } else {
                0.0
            };
            *slot = gain;
        }
        if windows.last().is_none_or(|last| last.class != class) {
            ends = line.window_ends(&line.classes[class].range);
        }
        let window = heaviest_window(class, &ends, &gain_before);
        misses[window.start..window.end]
            .iter_mut()
            .for_each(|miss| miss.certain_hits += 1);
        windows.push(window);
        if windows.len() * line.points() > QUICK_WORK
            && let Err(stop) = budget.on_time()
        {
            return (windows, Some(stop));
        }
    }
    (windows, None)
}

/// Visits each point that a sensor may cover, with the chance that it does.
fn each_hit(assignment: &Assignment, misses: &mut [Miss], visit: impl Fn(&mut Miss, f64)) {
    let mut changes: Vec<(usize, f64)> = assignment
        .iter()
        .flat_map(|&(window, chance)| [(window.start, chance), (window.end, -chance)])
        .collect();
    changes.sort_by_key(|&(point, _)| point);
    let mut hit = 0.0;
    for pair in changes.windows(2) {
        hit += pair[0].1;
        if hit > 1.0 - CERTAIN {
            misses[pair[0].0..pair[1].0]
                .iter_mut()
                .for_each(|miss| visit(miss, hit));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cell, Limits, Recipe};

    #[test]
    fn the_plan_reaches_the_expectation_of_random_rounding() {
        let cell = Cell::new(&[("points", "40"), ("sensors", "7"), ("length", "90")])
            .unwrap()
            .unwrap();
        for (repeat, engine) in (0..200).zip(
            [
                Engine::Columns,
                Engine::Columns,
                Engine::Columns,
                Engine::Cbc,
            ]
            .into_iter()
            .cycle(),
        ) {
            let line = Line::new(
                &Recipe {
                    cell: cell.clone(),
                    seed: 1,
                    repeat,
                }
                .problem(),
            );
            let budget = Budget::start(Limits::default());
            let relaxation = engine.relax(&line, &budget).unwrap();
            let assignments = relaxation.assignments(&line);
            let hit = |assignment: &Assignment, point| -> f64 {
                assignment
                    .iter()
                    .filter(|(window, _)| (window.start..window.end).contains(&point))
                    .map(|(_, chance)| chance)
                    .sum()
            };
            let (mut expectation, mut fractional) = (0.0, 0.0);
            for (point, weight) in line.weights.iter().enumerate() {
                let hits = assignments.iter().map(|assignment| hit(assignment, point));
                expectation += weight * (1.0 - hits.clone().map(|hit| 1.0 - hit).product::<f64>());
                fractional += weight * hits.sum::<f64>().min(1.0);
            }
            assert!(assignments.iter().all(|assignment| {
                assignment.iter().map(|(_, chance)| chance).sum::<f64>() < 1.0 + 1e-12
            }));
            assert!(
                (fractional - relaxation.value).abs() < 1e-4,
                "the assignments are an optimal LP solution"
            );
            let plan = line.plan(fix_in_turn(&line, &assignments, &budget).0);
            assert!(
                plan.weight >= expectation - 1e-6,
                "repeat {repeat}: {} < {expectation}",
                plan.weight
            );
        }
    }
}
