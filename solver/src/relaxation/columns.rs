//! Column generation: the master proposes prices, and the cheapest paths at those prices join it.
//!
//! Left alone the prices oscillate, so they stay in a box round the best so far, and the lanes
//! price points between that centre and the master's proposal. A bound always comes from pricing
//! the complete network, never from the master.

use super::master::{COST_NOISE, Master};
use super::pricer::Pricer;
use super::warm_up::{self, Guess};
use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::pricing::Network;
use crate::simd::{Lanes, vectorised};

/// The LP is solved when its two sides agree to this share of its value.
const ACCURACY: f64 = 2e-9;
/// How far each lane goes from the centre toward the master's prices, and how much that varies.
const TOWARD: Lanes = Lanes([1.0, 0.5, 0.3, 0.3, 0.3, 0.3, 0.3, 0.15]);
const WOBBLE: Lanes = Lanes([0.0, 0.0, 0.0, 0.3, 0.3, 0.3, 0.3, 0.0]);
const FIRST_RADIUS: f64 = 1.5 * warm_up::LAST_SCATTER;
/// Up to this many classes, the rounds are too few to repay a smaller core than annealing used.
const FEW_CLASSES: usize = 20;
/// With more classes, solving a core to the end takes seconds, and most of them go to prices that
/// only the core's gaps make look good. So reviews come at intervals.
const MANY_CLASSES: usize = 60;
const ROUNDS_BETWEEN_REVIEWS: usize = 30;

pub(crate) struct ColumnGeneration<'a> {
    line: &'a Line,
    pricer: Pricer<'a>,
    /// The mean weight of each class's windows.
    pub mean_windows: Vec<f64>,
    /// Where annealing ended. They tell the classes apart even when 0 proves more.
    pub annealed_prices: Vec<f64>,
    /// About how far a guessed price is from the best one.
    pub grain: f64,
    /// The size of a large move in each price.
    scales: Vec<f64>,
    /// Half the width of the box, in `scales`.
    radius: f64,
    master: Option<Master>,
    /// The windows of the path in each of the master's slots.
    slots: Vec<Vec<Window>>,
}

impl<'a> ColumnGeneration<'a> {
    /// Finds rough prices.
    pub fn new(line: &'a Line, network: &'a Network, budget: &Budget) -> Self {
        let mut pricer = Pricer::new(network, line.counts());
        let mean_windows = warm_up::mean_windows(network, line.classes.len());
        let mut guess = warm_up::guess(line, &mut pricer, &mean_windows, budget);
        warm_up::anneal(&mut pricer, &mut guess, budget);
        let Guess {
            prices: annealed_prices,
            scales,
            grain,
        } = guess;
        Self {
            line,
            pricer,
            mean_windows,
            annealed_prices,
            grain,
            scales,
            radius: FIRST_RADIUS,
            master: None,
            slots: Vec::new(),
        }
    }

    /// No plan loses fewer ticks.
    pub fn least_loss(&self) -> f64 {
        self.pricer.proved.loss
    }

    /// The prices that prove it.
    pub fn prices(&self) -> &[f64] {
        &self.pricer.proved.prices
    }

    /// The best prices on the core, which no review may have seen yet.
    pub fn rough_prices(&self) -> &[f64] {
        &self.pricer.centre.prices
    }

    /// Goes on with a `share` of the fleet. From then on its losses are a guide and no proof.
    pub fn scale_fleet(&mut self, share: f64) {
        let counts: Vec<f64> = self
            .line
            .counts()
            .iter()
            .map(|count| count * share)
            .collect();
        if counts != self.pricer.counts {
            self.master
                .iter_mut()
                .for_each(|master| master.recount(&counts));
            self.pricer.recount(counts, &self.annealed_prices);
            self.radius = FIRST_RADIUS;
        }
    }

    /// Goes on until the bound is within `slack` ticks of the LP value.
    pub fn converge(&mut self, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let classes = self.scales.len();
        let paths =
            (Master::slots(classes) * self.line.fleet().count() * size_of::<Window>()) as f64;
        budget.fits(
            self.pricer.complete.bytes() + Master::bytes(classes) + 2.0 * paths,
            "the master LP",
            "raise the limit",
        )?;
        let mut master = self
            .master
            .take()
            .unwrap_or_else(|| Master::new(&self.pricer.counts, self.line.total()));
        self.slots.resize(Master::slots(classes), Vec::new());
        let ended = vectorised!(self.alternate(&mut master, slack, budget));
        self.master = Some(master);
        ended
    }

    /// Solves the LP on the core, until a review finds that the core missed nothing.
    #[inline(always)]
    fn alternate(&mut self, master: &mut Master, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let mut stale =
            self.scales.len() > FEW_CLASSES || self.pricer.centre.loss <= self.least_loss();
        loop {
            let ended = if stale {
                budget.on_time()
            } else {
                self.solve_core(master, self.tolerance(slack) / 2.0, budget)
            };
            let hoped = self.pricer.centre.clone();
            self.pricer
                .scatter(&hoped.prices, &self.scales, self.radius.min(0.1));
            let overstated = hoped.loss > self.pricer.review()[0];
            if master
                .feasible_loss()
                .is_some_and(|loss| loss - self.least_loss() <= self.tolerance(slack))
            {
                return Ok(());
            }
            ended?;
            if stale {
                self.pricer.forget_core();
            }
            if stale || overstated {
                self.pricer.grow_core(self.grain);
            }
            stale = false;
        }
    }

    fn tolerance(&self, slack: f64) -> f64 {
        slack
            .max(ACCURACY * (self.line.total() - self.least_loss().max(0.0)))
            .max(100.0 * COST_NOISE)
    }

    #[inline(always)]
    fn solve_core(
        &mut self,
        master: &mut Master,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut moved = true;
        let rounds = if self.scales.len() > MANY_CLASSES {
            ROUNDS_BETWEEN_REVIEWS
        } else {
            usize::MAX
        };
        for _ in 0..rounds {
            if moved {
                let reach = self.scales.iter().map(|scale| scale * self.radius);
                master.confine(
                    self.pricer
                        .centre
                        .prices
                        .iter()
                        .zip(reach)
                        .map(|(price, reach)| ((price - reach).max(0.0), price + reach)),
                );
            }
            budget.on_time()?;
            while !master.optimise() {
                budget.on_time()?;
            }
            if master
                .feasible_loss()
                .is_some_and(|loss| loss - self.pricer.centre.loss <= tolerance)
            {
                return Ok(());
            }
            let (improved, added) = self.price(master);
            moved = improved || !added;
            // With no new path the best prices in the box are known, so the box itself binds.
            let growth = if !added {
                2.0
            } else if improved {
                1.05
            } else {
                1.0
            };
            self.radius = (self.radius * growth).min(1e12);
        }
        Ok(())
    }

    /// One round of pricing. Says whether the centre moved, and whether a path joined the master.
    #[inline(always)]
    fn price(&mut self, master: &mut Master) -> (bool, bool) {
        let pricer = &mut self.pricer;
        for ((price, &centre), &proposal) in pricer
            .prices
            .iter_mut()
            .zip(&pricer.centre.prices)
            .zip(&master.prices)
        {
            *price = (TOWARD + WOBBLE * pricer.jitter.lanes()) * (proposal - centre) + centre;
        }
        let (mut losses, improved) = pricer.round();
        for (&excess, &price) in pricer.excess.iter().zip(&pricer.prices) {
            losses = losses - excess * price;
        }
        let mut added = false;
        master.add(losses, &pricer.excess, |lane, slot| {
            self.slots[slot].clear();
            self.slots[slot].extend(
                pricer
                    .paths
                    .path(&pricer.core, lane)
                    .map(|(from, arc)| pricer.core.window(from, arc)),
            );
            added = true;
        });
        (improved, added)
    }

    /// The windows of the paths that the LP mixes, each with its path's share.
    pub fn windows(&self) -> impl Iterator<Item = (Window, f64)> {
        let mix = self
            .master
            .iter()
            .flat_map(Master::mix)
            .filter(|&(_, share)| share > 1e-12);
        mix.flat_map(|(slot, share)| self.slots[slot].iter().map(move |&window| (window, share)))
    }
}
