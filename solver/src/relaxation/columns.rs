//! Column generation: the master proposes duals, and the cheapest paths at those duals join it.
//!
//! Left alone the duals oscillate, so boxstep stabilisation keeps them round the best so far, and the lanes
//! try points between that stability centre and the master's proposal. A bound always comes from pricing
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
/// How far each lane goes from the centre toward the master's duals, and how much that varies.
const TOWARD: Lanes = Lanes([1.0, 0.5, 0.3, 0.3, 0.3, 0.3, 0.3, 0.15]);
const WOBBLE: Lanes = Lanes([0.0, 0.0, 0.0, 0.3, 0.3, 0.3, 0.3, 0.0]);
const FIRST_RADIUS: f64 = 1.5 * warm_up::LAST_SCATTER;
const MOST_RADIUS: f64 = 1e12;
/// Up to this many classes, the rounds are too few to repay a smaller core than subgradient ascent used.
const FEW_CLASSES: usize = 20;
/// With more classes, solving a core to the end takes seconds, and most of them go to duals that
/// only the core's gaps make look good. So full pricings come at intervals.
const MANY_CLASSES: usize = 60;
const ROUNDS_BETWEEN_FULL_PRICINGS: usize = 30;

pub(crate) struct ColumnGeneration<'a> {
    line: &'a Line,
    pricer: Pricer<'a>,
    /// The mean weight of each class's windows.
    pub mean_windows: Vec<f64>,
    /// Where subgradient ascent ended. They tell the classes apart even when 0 proves more.
    pub ascent_duals: Vec<f64>,
    /// About how far a guessed dual is from the best one.
    pub grain: f64,
    /// The size of a large move in each dual.
    scales: Vec<f64>,
    /// Half the width of the box, in `scales`.
    radius: f64,
    master: Option<Master>,
    /// A bound above this settles the caller's question, so the LP need go no further.
    pub cutoff: f64,
    /// The windows of the path in each of the master's slots.
    slots: Vec<Vec<Window>>,
}

impl<'a> ColumnGeneration<'a> {
    /// Finds rough duals.
    pub fn new(line: &'a Line, network: &'a Network, budget: &Budget) -> Self {
        let mut pricer = Pricer::new(network, line.counts());
        let mean_windows = warm_up::mean_windows(line, network);
        let mut guess = warm_up::guess(line, &mut pricer, &mean_windows, budget);
        warm_up::ascend(&mut pricer, &mut guess, budget);
        let Guess {
            duals: ascent_duals,
            scales,
            grain,
        } = guess;
        Self {
            line,
            pricer,
            mean_windows,
            ascent_duals,
            grain,
            scales,
            radius: FIRST_RADIUS,
            master: None,
            cutoff: f64::INFINITY,
            slots: Vec::new(),
        }
    }

    /// No plan loses more ticks.
    pub fn total(&self) -> f64 {
        self.line.total()
    }

    /// No plan loses fewer ticks.
    pub fn least_loss(&self) -> f64 {
        self.pricer.proved.loss
    }

    /// The duals that prove it.
    pub fn duals(&self) -> &[f64] {
        &self.pricer.proved.duals
    }

    /// The best duals on the core, which no full pricing may have seen yet.
    pub fn rough_duals(&self) -> &[f64] {
        &self.pricer.centre.duals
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
            self.pricer.recount(counts, &self.ascent_duals);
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

    /// Solves the LP on the core, until a full pricing finds that the core missed nothing.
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
                .scatter(&hoped.duals, &self.scales, self.radius.min(0.1));
            let overstated = hoped.loss > self.pricer.full_pricing()[0];
            let solved = |loss| loss - self.least_loss() <= self.tolerance(slack);
            if master.feasible_loss().is_some_and(solved) || self.is_past_use(self.least_loss()) {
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

    /// With required points the LP may have no solution, or duals too large to hold.
    fn is_past_use(&self, loss: f64) -> bool {
        loss > self.cutoff || (self.radius == MOST_RADIUS && self.cutoff.is_finite())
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
            ROUNDS_BETWEEN_FULL_PRICINGS
        } else {
            usize::MAX
        };
        for _ in 0..rounds {
            if moved {
                let reach = self.scales.iter().map(|scale| scale * self.radius);
                master.set_boxstep(
                    self.pricer
                        .centre
                        .duals
                        .iter()
                        .zip(reach)
                        .map(|(dual, reach)| ((dual - reach).max(0.0), dual + reach)),
                );
            }
            budget.on_time()?;
            while !master.optimise() {
                budget.on_time()?;
            }
            let solved = |loss| loss - self.pricer.centre.loss <= tolerance;
            if master.feasible_loss().is_some_and(solved)
                || self.is_past_use(self.pricer.centre.loss)
            {
                return Ok(());
            }
            let (improved, added) = self.pricing_round(master);
            moved = improved || !added;
            // With no new path the best duals in the box are known, so the box itself binds.
            let growth = if !added {
                2.0
            } else if improved {
                1.05
            } else {
                1.0
            };
            self.radius = (self.radius * growth).min(MOST_RADIUS);
        }
        Ok(())
    }

    /// One round of pricing. Says whether the centre moved, and whether a path joined the master.
    #[inline(always)]
    fn pricing_round(&mut self, master: &mut Master) -> (bool, bool) {
        let pricer = &mut self.pricer;
        for ((dual, &centre), &proposal) in pricer
            .duals
            .iter_mut()
            .zip(&pricer.centre.duals)
            .zip(&master.duals)
        {
            *dual = (TOWARD + WOBBLE * pricer.noise.lanes()) * (proposal - centre) + centre;
        }
        let (mut losses, improved) = pricer.round();
        for (&excess, &dual) in pricer.excess.iter().zip(&pricer.duals) {
            losses = losses - excess * dual;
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
