//! The paper's LP, from either of two engines.

mod columns;
mod master;
mod pricer;
mod tableau;
mod warm_up;

pub(crate) use columns::ColumnGeneration;

use crate::algorithm::Options;
use crate::budget::{Budget, Stop};
use crate::full_cover::full_cover;
use crate::line::{Line, Window};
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
pub(crate) type Lottery = Vec<(Window, f64)>;

pub(crate) struct Relaxation {
    /// An upper bound on the optimum: the LP value, unless there is a `stop`.
    pub value: f64,
    /// One for each sensor, in the order of [`Line::fleet`].
    pub lotteries: Vec<Lottery>,
    pub stop: Option<Stop>,
}

impl Engine {
    pub fn chosen(options: &mut Options) -> Result<Self, String> {
        options.choice("engine", &[("columns", Self::Columns), ("cbc", Self::Cbc)])
    }

    pub fn relax(self, line: &Line, budget: &Budget) -> Result<Relaxation, Stop> {
        if line.classes.is_empty() {
            return Ok(Relaxation { value: 0.0, lotteries: Vec::new(), stop: None });
        }
        let (ticks, mut lotteries, stop) = match self {
            Self::Cbc => {
                let solution = solve_with_cbc(line, Model::Paper, Integrality::Relaxed, budget)?;
                (solution.bound.unwrap_or(line.total()), solution.windows.unwrap_or_default(), solution.stop)
            }
            Self::Columns if let Some(cover) = full_cover(line) => (line.total(), certainties(line, cover), None),
            Self::Columns => {
                let network = Network::complete(line, budget)?;
                let mut generation = ColumnGeneration::new(line, &network, budget);
                let stop = generation.converge(0.0, budget).err();
                let of_class = generation.lotteries();
                (line.total() - generation.least_loss(), line.fleet().map(|class| of_class[class].clone()).collect(), stop)
            }
        };
        // Rounding error, or an unfinished LP, can leave a sensor with more than certainty.
        for lottery in &mut lotteries {
            let sum = lottery.iter().map(|(_, probability)| probability).sum::<f64>().max(1.0);
            lottery.iter_mut().for_each(|(_, probability)| *probability /= sum);
        }
        Ok(Relaxation { value: line.scale.bound(ticks), lotteries, stop })
    }
}

/// A plan as lotteries.
fn certainties(line: &Line, plan: Vec<Window>) -> Vec<Lottery> {
    let mut of_class = vec![Vec::new(); line.classes.len()];
    plan.into_iter().for_each(|window| of_class[window.class].push(window));
    line.fleet().map(|class| of_class[class].pop().map(|window| (window, 1.0)).into_iter().collect()).collect()
}
