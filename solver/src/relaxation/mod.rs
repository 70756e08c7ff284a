//! The paper's LP, from either of two engines.

mod columns;
mod disaggregation;
mod master;
mod pricer;
mod tableau;
mod warm_up;

pub(crate) use columns::ColumnGeneration;

use crate::budget::{Budget, Stop};
use crate::full_cover::full_cover;
use crate::line::{Line, Window};
use crate::method::Options;
use crate::pricing::Network;
use crate::program::{Integrality, Model, solve_with_cbc};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    /// Column generation over paths.
    Columns,
    /// CBC on the paper's model.
    Cbc,
}

/// One sensor's windows and their probabilities, the paper's `y`. They add up to at most 1.
pub(crate) type Assignment = Vec<(Window, f64)>;

pub(crate) struct Relaxation {
    /// An upper bound on the optimum: the LP value, unless there is a `stop`.
    pub value: f64,
    solution: Solution,
    pub stop: Option<Stop>,
}

enum Solution {
    BySensor(Vec<Assignment>),
    /// Windows with their masses, for any sensors that span them.
    Aggregated(Vec<(Window, f64)>),
}

impl Engine {
    pub fn chosen(options: &mut Options) -> Result<Self, String> {
        options.choice("engine", &[("columns", Self::Columns), ("cbc", Self::Cbc)])
    }

    pub fn relax(self, line: &Line, budget: &Budget) -> Result<Relaxation, Stop> {
        let (ticks, solution, stop) = if self == Self::Cbc {
            let solution = solve_with_cbc(
                line,
                Model::Paper,
                Default::default(),
                Integrality::Relaxed,
                budget,
            )?;
            (
                solution.bound.unwrap_or(line.total()),
                Solution::BySensor(solution.windows.unwrap_or_default()),
                solution.stop,
            )
        } else if let Some(cover) = full_cover(line, budget)? {
            (
                line.total(),
                Solution::Aggregated(cover.into_iter().map(|window| (window, 1.0)).collect()),
                None,
            )
        } else if line.classes.is_empty() {
            (0.0, Solution::Aggregated(Vec::new()), None)
        } else {
            let network = Network::complete(line, budget)?;
            let mut generation = ColumnGeneration::new(line, &network, budget);
            let stop = generation.converge(0.0, budget).err();
            (
                line.total() - generation.least_loss(),
                Solution::Aggregated(generation.windows().collect()),
                stop,
            )
        };
        Ok(Relaxation {
            value: line.scale.bound(ticks),
            solution,
            stop,
        })
    }
}

impl Relaxation {
    /// One for each sensor, in the order of [`Line::fleet`].
    pub fn assignments(&self, line: &Line) -> Vec<Assignment> {
        match &self.solution {
            Solution::Aggregated(windows) => {
                disaggregation::disaggregate(line, windows.iter().copied())
            }
            // CBC's tolerance can leave a sensor with a little more than certainty.
            Solution::BySensor(assignments) => assignments
                .iter()
                .map(|assignment| {
                    let sum = assignment
                        .iter()
                        .map(|(_, probability)| probability)
                        .sum::<f64>()
                        .max(1.0);
                    assignment
                        .iter()
                        .map(|&(window, probability)| (window, probability / sum))
                        .collect()
                })
                .collect(),
        }
    }
}
