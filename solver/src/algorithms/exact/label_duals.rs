//! Duals of a label's own, for the points after it and the sensors that it has left.
//!
//! The LP's duals suit the whole instance, and prove less and less as a label strays from the LP's
//! paths. So each label takes over its parent's duals and improves them by a few subgradient
//! steps, one label to a lane.

use super::beam::Label;
use super::fleet::Packing;
use crate::budget::{Budget, Stop};
use crate::pricing::{CheapestPaths, Network, round_duals};
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::MOST_TICKS;

/// How much of its last direction a step keeps, which damps zigzags.
const MOMENTUM: f64 = 0.6;
/// What the step_size is multiplied by after a step that raised the bound, and after one that did not.
const STEP_GROWTH: f64 = 1.1;
const STEP_DECAY: f64 = 0.77;
/// How far past the cutoff a step aims, in strides.
const OVERSHOOT: f64 = 0.3;
/// With more arcs than this, one step is long enough to look at the clock.
const MANY_ARCS: usize = 100_000;

pub(super) struct LabelAscent<'a> {
    network: &'a Network,
    packing: &'a Packing,
    steps: usize,
    stride: f64,
    /// Where the steps of each label ended, on the level before and on this one. Going on from
    /// there, and not from the best duals, lets a line of labels cross a plateau of ties.
    warm_starts: Vec<f32>,
    next_warm_starts: Vec<f32>,
    /// The best duals of each lane's label, and what its sensors are worth at those.
    duals: Vec<Lanes>,
    credit: Lanes,
    surcharge: Lanes,
    paths: CheapestPaths,
    trial: Vec<Lanes>,
    counts: Vec<Lanes>,
    excess: Vec<Lanes>,
    direction: Vec<Lanes>,
}

/// One label's duals.
#[derive(Clone, Copy)]
pub(super) struct LabelDuals<'a> {
    ascent: &'a LabelAscent<'a>,
    lane: usize,
}

impl LabelDuals<'_> {
    /// The duals of the classes that have a sensor left, for a certificate.
    pub fn written(&self) -> Vec<u64> {
        let classes = self.ascent.duals.iter().zip(&self.ascent.counts);
        let left = classes.filter(|(_, left)| left[self.lane] > 0.0);
        left.map(|(dual, _)| dual[self.lane] as u64).collect()
    }

    /// The least that is lost from `node` on, after getting there with a sensor of `class`, if any.
    #[inline(always)]
    pub fn rest(&self, node: usize, class: Option<usize>) -> f64 {
        let Self { ascent, lane } = *self;
        ascent.paths.backward[node][lane] - ascent.credit[lane]
            + class.map_or(0.0, |class| {
                ascent.duals[class][lane] + ascent.surcharge[lane]
            })
    }
}

impl<'a> LabelAscent<'a> {
    /// The first label starts from the first lane of `duals`.
    pub fn new(
        network: &'a Network,
        packing: &'a Packing,
        duals: &[Lanes],
        steps: usize,
        stride: f64,
    ) -> Self {
        let lanes = || vec![Lanes::ZERO; duals.len()];
        Self {
            network,
            packing,
            steps,
            stride,
            warm_starts: duals.iter().map(|dual| dual[0] as f32).collect(),
            next_warm_starts: Vec::new(),
            duals: lanes(),
            credit: Lanes::ZERO,
            surcharge: Lanes::ZERO,
            paths: CheapestPaths::default(),
            trial: lanes(),
            counts: lanes(),
            excess: lanes(),
            direction: lanes(),
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> LabelDuals<'_> {
        LabelDuals { ascent: self, lane }
    }

    pub fn end_level(&mut self) {
        std::mem::swap(&mut self.warm_starts, &mut self.next_warm_starts);
        self.next_warm_starts.clear();
    }

    /// Tries to prove that each of the level's next few labels loses more than `cutoff`, and
    /// returns the bounds reached.
    pub fn improve(
        &mut self,
        labels: &[Label],
        fleets: &[u64],
        cutoff: f64,
        budget: &Budget,
    ) -> Result<Lanes, Stop> {
        for (lane, label) in labels.iter().enumerate() {
            let duals = &self.warm_starts[label.parent as usize * self.duals.len()..];
            for (class, (left, &dual)) in self
                .packing
                .counts(self.packing.nth(fleets, lane))
                .zip(duals)
                .enumerate()
            {
                self.counts[class][lane] = f64::from(left);
                // No path gains by paying this much, and the credit does not see it.
                self.trial[class][lane] = if left == 0 {
                    MOST_TICKS
                } else {
                    f64::from(dual)
                };
            }
        }
        let bounds = vectorised!(self.ascend(labels, cutoff, budget))?;
        self.surcharge = self.network.surcharge(&self.duals);
        for lane in 0..labels.len() {
            self.next_warm_starts
                .extend(self.trial.iter().map(|dual| dual[lane] as f32));
        }
        Ok(bounds)
    }

    #[inline(always)]
    fn ascend(&mut self, labels: &[Label], cutoff: f64, budget: &Budget) -> Result<Lanes, Stop> {
        let label = |lane: usize| &labels[lane.min(labels.len() - 1)];
        let nodes: [usize; LANES] = std::array::from_fn(|lane| label(lane).node as usize);
        let first = nodes.into_iter().min().unwrap_or(0);
        let lost = Lanes::from_fn(|lane| self.network.before[nodes[lane]] - label(lane).covered);
        let cutoffs = Lanes::from_fn(|lane| {
            if lane < labels.len() {
                cutoff
            } else {
                f64::MIN
            }
        });
        let (mut best, mut step_size) = (Lanes::splat(f64::NEG_INFINITY), Lanes::splat(1.0));
        self.direction.fill(Lanes::ZERO);
        for _ in 0..self.steps {
            let credit = round_duals(&mut self.trial, self.counts.iter().copied());
            self.paths.find(self.network, &self.trial, first);
            let bounds =
                lost + Lanes::from_fn(|lane| self.paths.backward[nodes[lane]][lane]) - credit;
            for (dual, trial) in self.duals.iter_mut().zip(&self.trial) {
                dual.0 = best.where_below(bounds, trial.0, dual.0);
            }
            self.credit.0 = best.where_below(bounds, credit.0, self.credit.0);
            step_size.0 = best.where_below(
                bounds,
                (step_size * STEP_GROWTH).0,
                (step_size * STEP_DECAY).0,
            );
            best = best.max(bounds);
            if best.all_above(cutoffs) {
                return Ok(best);
            }
            if self.network.arcs.len() > MANY_ARCS {
                budget.on_time()?;
            }
            let aim = (best + self.stride).min(Lanes::splat(cutoff + OVERSHOOT * self.stride));
            self.step(nodes, (aim - bounds).max(Lanes::ZERO) * step_size);
        }
        self.network
            .backward(&self.duals, first, &mut self.paths.backward);
        Ok(best)
    }

    /// Moves the trial duals along the excess use, as far as would raise a linear bound by `rise`.
    #[inline(always)]
    fn step(&mut self, nodes: [usize; LANES], rise: Lanes) {
        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::ZERO - count;
        }
        self.paths.count_uses(self.network, nodes, &mut self.excess);
        let mut squares = Lanes::splat(1e-9);
        for ((direction, &excess), &dual) in
            self.direction.iter_mut().zip(&self.excess).zip(&self.trial)
        {
            let free = *direction * MOMENTUM + excess;
            // A dual of 0 cannot fall.
            direction.0 = Lanes::ZERO.where_below(dual, free.0, free.max(Lanes::ZERO).0);
            squares += *direction * *direction;
        }
        let length = rise / squares;
        for (trial, &direction) in self.trial.iter_mut().zip(&self.direction) {
            *trial += direction * length;
        }
    }
}
