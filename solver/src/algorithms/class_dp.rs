//! The optimum by dynamic programming over how many sensors of each speed are left.
//!
//! `best(left, j)` is the larger of `best(left, j + 1)` and, for each class with a sensor left,
//! its window from `j` plus the best after that window without that sensor. With `K` speeds it
//! costs O(N·K·Π(m_k + 1)). The paper's Algorithm 1.

use std::sync::Arc;

use mpscl_model::Problem;

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::{Class, Line, Window};
use crate::method::{Built, Method, Options};
use crate::simd::{LANES, Lanes, vectorised};

struct ClassDp;

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(ClassDp))
}

impl Method for ClassDp {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        Ok(Finding::optimal(line.plan(best_windows(
            &line,
            &line.classes,
            budget,
        )?)))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }
}

/// How many combinations of sensors can be left.
pub(crate) fn states(classes: &[Class]) -> f64 {
    classes
        .iter()
        .map(|class| class.sensors.len() as f64 + 1.0)
        .product()
}

/// An optimal plan for the sensors of `classes`, from left to right.
pub(super) fn best_windows(
    line: &Line,
    classes: &[Class],
    budget: &Budget,
) -> Result<Vec<Window>, Stop> {
    let (points, states) = (line.points(), states(classes));
    let fits = |rows_kept: usize| {
        let bytes = states * (points + 8 * (rows_kept + classes.len())) as f64;
        budget.fits(bytes, "the table", "use `exact` instead")
    };
    let furthest_reach = classes
        .iter()
        .map(|class| class.range)
        .max_by(|a, b| a.length().total_cmp(&b.length()));
    let Some(longest) = furthest_reach else {
        return Ok(Vec::new());
    };
    // A row looks back only one window, so older rows can be overwritten.
    let widest = line
        .window_ends(&longest)
        .iter()
        .enumerate()
        .map(|(start, &end)| end as usize - start)
        .max();
    fits(widest.unwrap_or(0) + 2)?;
    let ends: Vec<Vec<u32>> = classes
        .iter()
        .map(|class| line.window_ends(&class.range))
        .collect();
    let strides: Vec<usize> = (0..classes.len())
        .map(|class| self::states(&classes[..class]) as usize)
        .collect();

    let table = Table {
        line,
        classes,
        ends,
        strides,
        states: states as usize,
    };
    let choices = table.choices(budget)?;
    let (mut windows, mut left, mut point) = (Vec::new(), table.states - 1, 0);
    while point < points && left > 0 {
        match usize::from(choices[point * table.row_length() + left]).checked_sub(1) {
            None => point += 1,
            Some(class) => {
                let end = table.ends[class][point] as usize;
                windows.push(Window {
                    class,
                    start: point,
                    end,
                });
                (left, point) = (left - table.strides[class], end);
            }
        }
    }
    Ok(windows)
}

/// A state is a mixed-radix number with a digit for each class, so taking a sensor shifts a whole
/// row by that class's stride, and the recurrence runs over contiguous memory.
struct Table<'a> {
    line: &'a Line,
    classes: &'a [Class],
    ends: Vec<Vec<u32>>,
    strides: Vec<usize>,
    states: usize,
}

impl Table<'_> {
    fn row_length(&self) -> usize {
        self.states.next_multiple_of(LANES)
    }

    /// For each point and state: 0 to skip the point, or 1 plus the class to start on it.
    fn choices(&self, budget: &Budget) -> Result<Vec<u8>, Stop> {
        let (points, length) = (self.line.points(), self.row_length());
        // For each block of states and each class: 0 where it has a sensor left, else −∞.
        let barred: Vec<Lanes> = (0..length)
            .step_by(LANES)
            .flat_map(|first| {
                self.classes
                    .iter()
                    .zip(&self.strides)
                    .map(move |(class, stride)| {
                        let left = |lane| (first + lane) / stride % (class.sensors.len() + 1);
                        Lanes::from_fn(|lane| {
                            if left(lane) == 0 {
                                f64::NEG_INFINITY
                            } else {
                                0.0
                            }
                        })
                    })
            })
            .collect();
        let widths = self.ends.iter().flat_map(|ends| {
            ends.iter()
                .enumerate()
                .map(|(start, &end)| end as usize - start)
        });
        let rows = widths.max().unwrap_or(0) + 1;
        // Barred states read up to a stride before their row, hence one spare row in front.
        let row_start = |point: usize| (1 + point % rows) * length;
        let mut best = vec![0.0; (rows + 1) * length];
        let mut choices = vec![0; points * length];
        let mut windows = vec![(0, 0.0); self.classes.len()];
        let points_a_clock_check = (1 + (1 << 18) / length).next_power_of_two();
        vectorised!({
            for point in (0..points).rev() {
                if point & (points_a_clock_check - 1) == 0 {
                    budget.on_time()?;
                }
                for ((window, ends), stride) in
                    windows.iter_mut().zip(&self.ends).zip(&self.strides)
                {
                    let end = ends[point] as usize;
                    *window = (
                        row_start(end) - stride,
                        self.line.prefix[end] - self.line.prefix[point],
                    );
                }
                let (here, next) = (row_start(point), row_start(point + 1));
                let row_choices = choices[point * length..][..length].chunks_exact_mut(LANES);
                for (block, (chosen, barred)) in row_choices
                    .zip(barred.chunks_exact(windows.len()))
                    .enumerate()
                {
                    let first = block * LANES;
                    let (mut value, mut choice) = (Lanes::load(&best[next + first..]), [0; LANES]);
                    for (class, (&(after, gain), &barred)) in windows.iter().zip(barred).enumerate()
                    {
                        let placed = Lanes::load(&best[after + first..]) + gain + barred;
                        choice = value.where_below(placed, [class as u64 + 1; LANES], choice);
                        value = value.max(placed);
                    }
                    best[here + first..][..LANES].copy_from_slice(&value.0);
                    chosen.copy_from_slice(&choice.map(|choice| choice as u8));
                }
            }
            Ok(())
        })?;
        Ok(choices)
    }
}
