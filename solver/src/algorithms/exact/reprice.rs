//! Prices of a label's own, for the points after it and the sensors that it has left.
//!
//! The LP's prices suit the whole instance, and prove less and less as a label strays from the LP's
//! paths. So each label takes over its parent's prices and improves them by a few subgradient
//! steps, one label to a lane.

use super::beam::Label;
use super::fleet::Packing;
use crate::budget::Budget;
use crate::pricing::{CheapestPaths, Network, settle};
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::MOST_TICKS;
use crate::tune::tune;

pub(super) struct Repricer {
    /// The best prices of each lane's label.
    pub prices: Vec<Lanes>,
    /// What the sensors left are worth at those prices.
    pub credit: Lanes,
    pub paths: CheapestPaths,
    pub strain: Lanes,
    pub trial: Vec<Lanes>,
    counts: Vec<Lanes>,
    excess: Vec<Lanes>,
    direction: Vec<Lanes>,
}

impl Repricer {
    pub fn new(classes: usize) -> Self {
        let lanes = vec![Lanes::ZERO; classes];
        Self { prices: lanes.clone(), credit: Lanes::ZERO, strain: Lanes::ZERO, paths: CheapestPaths::default(), trial: lanes.clone(), counts: lanes.clone(), excess: lanes.clone(), direction: lanes }
    }

    /// Gives a lane its label's sensors and first prices.
    pub fn load(&mut self, lane: usize, packing: &Packing, fleet: &[u64], prices: &[f32]) {
        for (class, (left, &price)) in packing.counts(fleet).zip(prices).enumerate() {
            self.counts[class][lane] = f64::from(left);
            // No path pays this much, and the credit does not see it.
            self.trial[class][lane] = if left == 0 { MOST_TICKS } else { f64::from(price) };
        }
    }

    /// Tries to prove that each label loses more than `target`, and returns the bounds reached.
    pub fn improve(&mut self, network: &Network, labels: &[Label], target: f64, stride: f64, steps: usize, budget: &Budget) -> Lanes {
        let label = |lane: usize| &labels[lane.min(labels.len() - 1)];
        let nodes: [usize; LANES] = std::array::from_fn(|lane| label(lane).node as usize);
        let first = nodes.into_iter().min().unwrap_or(0);
        let lost = Lanes::from_fn(|lane| network.before[nodes[lane]] - label(lane).covered);
        let mut best = Lanes::splat(f64::NEG_INFINITY);
        let targets = Lanes::from_fn(|lane| if lane < labels.len() { target } else { f64::MIN });
        self.direction.fill(Lanes::ZERO);
        vectorised!({
            let mut pace = Lanes::splat(tune!("PP", 1));
            for _ in 0..steps {
                let credit = settle(&mut self.trial, self.counts.iter().copied());
                self.paths.find(network, &self.trial, first);
                let bounds = lost + Lanes::from_fn(|lane| self.paths.tails[nodes[lane]][lane]) - credit;
                for (price, trial) in self.prices.iter_mut().zip(&self.trial) {
                    price.0 = best.where_below(bounds, trial.0, price.0);
                }
                self.credit.0 = best.where_below(bounds, credit.0, self.credit.0);
                pace.0 = best.where_below(bounds, (pace * tune!("PU", 1.1)).0, (pace * tune!("PD", 0.77)).0);
                best = best.max(bounds);
                if best.all_above(targets) {
                    return best;
                }
                if network.arcs.len() > 100_000 && budget.on_time().is_err() {
                    break;
                }
                self.turn(network, nodes);
                let mut squares = Lanes::splat(1e-9);
                for &direction in &self.direction {
                    squares += direction * direction;
                }
                self.strain = squares.map(f64::sqrt) * (stride * tune!("ST", 0));
                let aim = (best + stride).min(Lanes::splat(target + tune!("PO", 0.3) * stride));
                let length = ((aim - bounds).max(Lanes::ZERO) * pace).zip(squares, |rise, squares| rise / squares);
                for (trial, &direction) in self.trial.iter_mut().zip(&self.direction) {
                    *trial += direction * length;
                }
            }
            network.tails(&self.prices, first, &mut self.paths.tails);
            best
        })
    }

    /// Bends the direction toward the latest excess use. Keeping part of the old one damps zigzags.
    #[inline(always)]
    fn turn(&mut self, network: &Network, nodes: [usize; LANES]) {
        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::ZERO - count;
        }
        self.paths.count_uses(network, nodes, &mut self.excess);
        let keep = tune!("PM", 0.6);
        for ((direction, &excess), &price) in self.direction.iter_mut().zip(&self.excess).zip(&self.trial) {
            let free = *direction * keep + excess;
            // A price of 0 cannot fall.
            direction.0 = Lanes::ZERO.where_below(price, free.0, free.max(Lanes::ZERO).0);
        }
    }
}
