//! Prices of a label's own, for the points after it and the sensors that it has left.
//!
//! The LP's prices suit the whole instance, and prove less and less as a label strays from the LP's
//! paths. So each label takes over its parent's prices and improves them by a few subgradient
//! steps, one label to a lane.

use super::beam::Label;
use super::fleet::Packing;
use crate::budget::{Budget, Stop};
use crate::pricing::{CheapestPaths, Network, settle};
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::MOST_TICKS;

/// How much of its last direction a step keeps, which damps zigzags.
const MOMENTUM: f64 = 0.6;
/// What the pace is multiplied by after a step that raised the bound, and after one that did not.
const QUICKEN: f64 = 1.1;
const SLACKEN: f64 = 0.77;
/// How far past the target a step aims, in strides.
const OVERSHOOT: f64 = 0.3;
/// With more arcs than this, one step is long enough to look at the clock.
const MANY_ARCS: usize = 100_000;

pub(super) struct Repricer<'a> {
    network: &'a Network,
    packing: &'a Packing,
    steps: usize,
    stride: f64,
    /// Where the steps of each label ended, on the level before and on this one. Going on from
    /// there, and not from the best prices, lets a line of labels cross a plateau of ties.
    inherited: Vec<f32>,
    bequeathed: Vec<f32>,
    /// The best prices of each lane's label, and what its sensors are worth at those.
    prices: Vec<Lanes>,
    credit: Lanes,
    paths: CheapestPaths,
    trial: Vec<Lanes>,
    counts: Vec<Lanes>,
    excess: Vec<Lanes>,
    direction: Vec<Lanes>,
}

/// One label's prices.
#[derive(Clone, Copy)]
pub(super) struct OwnPrices<'a> {
    repricer: &'a Repricer<'a>,
    lane: usize,
}

impl OwnPrices<'_> {
    /// The least that is lost from `node` on, after getting there with a sensor of `class`, if any.
    #[inline(always)]
    pub fn rest(&self, node: usize, class: Option<usize>) -> f64 {
        let Self { repricer, lane } = *self;
        repricer.paths.tails[node][lane] - repricer.credit[lane]
            + class.map_or(0.0, |class| repricer.prices[class][lane])
    }
}

impl<'a> Repricer<'a> {
    /// The first label starts from the first lane of `prices`.
    pub fn new(
        network: &'a Network,
        packing: &'a Packing,
        prices: &[Lanes],
        steps: usize,
        stride: f64,
    ) -> Self {
        let lanes = || vec![Lanes::ZERO; prices.len()];
        Self {
            network,
            packing,
            steps,
            stride,
            inherited: prices.iter().map(|price| price[0] as f32).collect(),
            bequeathed: Vec::new(),
            prices: lanes(),
            credit: Lanes::ZERO,
            paths: CheapestPaths::default(),
            trial: lanes(),
            counts: lanes(),
            excess: lanes(),
            direction: lanes(),
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> OwnPrices<'_> {
        OwnPrices {
            repricer: self,
            lane,
        }
    }

    pub fn end_level(&mut self) {
        std::mem::swap(&mut self.inherited, &mut self.bequeathed);
        self.bequeathed.clear();
    }

    /// Tries to prove that each of the level's next few labels loses more than `target`, and
    /// returns the bounds reached.
    pub fn improve(
        &mut self,
        labels: &[Label],
        fleets: &[u64],
        target: f64,
        budget: &Budget,
    ) -> Result<Lanes, Stop> {
        for (lane, label) in labels.iter().enumerate() {
            let prices = &self.inherited[label.parent as usize * self.prices.len()..];
            for (class, (left, &price)) in self
                .packing
                .counts(self.packing.nth(fleets, lane))
                .zip(prices)
                .enumerate()
            {
                self.counts[class][lane] = f64::from(left);
                // No path gains by paying this much, and the credit does not see it.
                self.trial[class][lane] = if left == 0 {
                    MOST_TICKS
                } else {
                    f64::from(price)
                };
            }
        }
        let bounds = vectorised!(self.ascend(labels, target, budget))?;
        for lane in 0..labels.len() {
            self.bequeathed
                .extend(self.trial.iter().map(|price| price[lane] as f32));
        }
        Ok(bounds)
    }

    #[inline(always)]
    fn ascend(&mut self, labels: &[Label], target: f64, budget: &Budget) -> Result<Lanes, Stop> {
        let label = |lane: usize| &labels[lane.min(labels.len() - 1)];
        let nodes: [usize; LANES] = std::array::from_fn(|lane| label(lane).node as usize);
        let first = nodes.into_iter().min().unwrap_or(0);
        let lost = Lanes::from_fn(|lane| self.network.before[nodes[lane]] - label(lane).covered);
        let targets = Lanes::from_fn(|lane| {
            if lane < labels.len() {
                target
            } else {
                f64::MIN
            }
        });
        let (mut best, mut pace) = (Lanes::splat(f64::NEG_INFINITY), Lanes::splat(1.0));
        self.direction.fill(Lanes::ZERO);
        for _ in 0..self.steps {
            let credit = settle(&mut self.trial, self.counts.iter().copied());
            self.paths.find(self.network, &self.trial, first);
            let bounds = lost + Lanes::from_fn(|lane| self.paths.tails[nodes[lane]][lane]) - credit;
            for (price, trial) in self.prices.iter_mut().zip(&self.trial) {
                price.0 = best.where_below(bounds, trial.0, price.0);
            }
            self.credit.0 = best.where_below(bounds, credit.0, self.credit.0);
            pace.0 = best.where_below(bounds, (pace * QUICKEN).0, (pace * SLACKEN).0);
            best = best.max(bounds);
            if best.all_above(targets) {
                return Ok(best);
            }
            if self.network.arcs.len() > MANY_ARCS {
                budget.on_time()?;
            }
            let aim = (best + self.stride).min(Lanes::splat(target + OVERSHOOT * self.stride));
            self.step(nodes, (aim - bounds).max(Lanes::ZERO) * pace);
        }
        self.network
            .tails(&self.prices, first, &mut self.paths.tails);
        Ok(best)
    }

    /// Moves the trial prices along the excess use, as far as would raise a linear bound by `rise`.
    #[inline(always)]
    fn step(&mut self, nodes: [usize; LANES], rise: Lanes) {
        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::ZERO - count;
        }
        self.paths.count_uses(self.network, nodes, &mut self.excess);
        let mut squares = Lanes::splat(1e-9);
        for ((direction, &excess), &price) in
            self.direction.iter_mut().zip(&self.excess).zip(&self.trial)
        {
            let free = *direction * MOMENTUM + excess;
            // A price of 0 cannot fall.
            direction.0 = Lanes::ZERO.where_below(price, free.0, free.max(Lanes::ZERO).0);
            squares += *direction * *direction;
        }
        let length = rise / squares;
        for (trial, &direction) in self.trial.iter_mut().zip(&self.direction) {
            *trial += direction * length;
        }
    }
}
