//! Column generation: the master proposes prices, and the cheapest paths at those prices join it.
//!
//! Left alone the prices oscillate, so they stay in a box round the best so far, and the lanes
//! price points between that centre and the master's proposal. A bound always comes from pricing
//! the complete network, never from the master.

use super::master::{COST_NOISE, Master};
use super::pricer::Pricer;
use super::warm_up;
use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::pricing::Network;
use crate::simd::{Lanes, vectorised};
use crate::tune::{trace, tune};

/// The LP is solved when its two sides agree to this share of its value.
const ACCURACY: f64 = 2e-9;

pub(crate) struct ColumnGeneration<'a> {
    line: &'a Line,
    pricer: Pricer<'a>,
    /// The mean weight of each class's windows.
    pub mean_windows: Vec<f64>,
    pub annealed: Vec<f64>,
    /// What the prices make of a point's worth of range.
    pub point: f64,
    /// The size of a typical move in each price.
    scales: Vec<f64>,
    /// Half the width of the box, in `scales`.
    radius: f64,
    master: Option<Master>,
    /// The windows of the path in each of the master's slots.
    slots: Vec<Vec<Window>>,
    rounds: usize,
}

impl<'a> ColumnGeneration<'a> {
    /// Finds rough prices.
    pub fn new(line: &'a Line, network: &'a Network, budget: &Budget) -> Self {
        let mut pricer = Pricer::new(network, line.counts());
        let mean_windows = warm_up::mean_windows(network, line.classes.len());
        trace!(2, "network {:?}", budget.elapsed());
        let mean_point = line.total() / line.points() as f64;
        let fleet_share = mean_windows.iter().zip(&pricer.counts).map(|(mean, count)| mean * count).sum::<f64>() / line.total();
        let luck = tune!("B0", 3.2) - tune!("B1", 2) * fleet_share.min(1.0);
        let shape: Vec<f64> = mean_windows.iter().map(|mean| mean + luck * (mean * mean_point).sqrt()).collect();
        let multiple = warm_up::best_multiple(&mut pricer, &shape, budget);
        let strength = multiple.max(tune!("MC", 0.225));
        let start = shape.iter().map(|value| value * strength).collect();
        let scales: Vec<f64> = mean_windows.iter().map(|mean| (mean * mean_point).sqrt() * strength * tune!("SC", 3)).collect();
        let point = scales.iter().sum::<f64>() / scales.len() as f64 / 10.0;
        let (annealed, radius) = warm_up::anneal(&mut pricer, start, &scales, point, budget);
        let radius = radius * tune!("R0", 1.5);
        trace!(2, "multiple {multiple} annealed {:?} loss {}", budget.elapsed(), pricer.centre.loss / point);
        Self { line, annealed, pricer, mean_windows, point, scales, radius, master: None, slots: Vec::new(), rounds: 0 }
    }

    /// No plan loses fewer ticks.
    pub fn least_loss(&self) -> f64 {
        self.pricer.proved.loss
    }

    /// The best prices on the core, which no review may have seen yet.
    pub fn rough_prices(&self) -> &[f64] {
        &self.pricer.centre.prices
    }

    pub fn prices(&self) -> &[f64] {
        &self.pricer.proved.prices
    }

    /// Goes on with only a `share` of the fleet, for which range is scarcer. Its bounds then hold
    /// for that share alone.
    pub fn shrink_fleet(&mut self, share: f64) {
        let pricer = &mut self.pricer;
        for ((count, class), price) in pricer.counts.iter_mut().zip(&self.line.classes).zip(&pricer.proved.prices) {
            let shrunk = class.sensors.len() as f64 * share;
            pricer.proved.loss += (*count - shrunk) * price;
            *count = shrunk;
        }
        if tune!("AN", 1) > 0.0 && pricer.proved.loss <= 0.0 {
            pricer.proved.prices.clone_from(&self.annealed);
            pricer.proved.loss = f64::MIN;
        }
        pricer.centre.clone_from(&pricer.proved);
        self.master.iter_mut().for_each(|master| master.recount(&pricer.counts));
        (self.radius, self.rounds) = (tune!("R1", 0.03), 0);
    }

    /// Goes on until the bound is within `slack` ticks of the LP value.
    pub fn converge(&mut self, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let classes = self.scales.len();
        budget.fits(self.pricer.complete.bytes() + 4.0 * Master::bytes(classes), "the master LP", "raise the limit")?;
        let mut master = self.master.take().unwrap_or_else(|| Master::new(&self.pricer.counts, self.line.total()));
        self.slots.resize(Master::slots(classes), Vec::new());
        let ended = vectorised!(self.alternate(&mut master, slack, budget));
        trace!(1, "lp K={classes} rounds {} pivots {} at {:?} value {}", self.rounds, master.pivots, budget.elapsed(), self.line.scale.weight(self.line.total() - self.least_loss()));
        self.master = Some(master);
        ended
    }

    /// Solves the LP on the core, until a review finds that the core missed nothing.
    #[inline(always)]
    fn alternate(&mut self, master: &mut Master, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let mut stale = self.scales.len() > tune!("KC", 20) as usize || self.pricer.centre.loss <= self.pricer.proved.loss;
        loop {
            let ended = if stale { Ok(()) } else { self.solve_core(master, self.tolerance(slack) / 2.0, budget) };
            let (middle, hoped) = (self.pricer.centre.prices.clone(), self.pricer.centre.loss);
            self.pricer.scatter(&middle, &self.scales, self.radius.min(tune!("CJ", 0.1)));
            let overstated = hoped > self.pricer.review()[0];
            trace!(2, "review round {} pivots {} radius {:.4} proved {:.4} overstated {:.4} at {:?}", self.rounds, master.pivots, self.radius, self.least_loss() / self.point, overstated, budget.elapsed());
            if master.feasible_loss().is_some_and(|loss| loss - self.least_loss() <= self.tolerance(slack)) {
                return Ok(());
            }
            ended?;
            if stale {
                self.pricer.forget_core();
            }
            if stale || overstated {
                self.pricer.grow_core(tune!("CM", 1) * self.point);
                self.radius = self.radius.min(tune!("RM", 1e9));
            }
            stale = false;
        }
    }

    fn tolerance(&self, slack: f64) -> f64 {
        slack.max(ACCURACY * (self.line.total() - self.least_loss())).max(100.0 * COST_NOISE)
    }

    #[inline(always)]
    fn solve_core(&mut self, master: &mut Master, tolerance: f64, budget: &Budget) -> Result<(), Stop> {
        let mut moved = true;
        loop {
            if moved {
                let reach = self.scales.iter().map(|scale| scale * self.radius);
                master.confine(self.pricer.centre.prices.iter().zip(reach).map(|(price, reach)| ((price - reach).max(0.0), price + reach)));
            }
            budget.on_time()?;
            while !master.optimise() {
                budget.on_time()?;
            }
            let loss = self.pricer.centre.loss;
            trace!(3, "round {} pivots {} radius {:.5} loss {:.4} gap {:.4}", self.rounds, master.pivots, self.radius, loss / self.point, (master.value() - loss) / self.point);
            if master.value() - loss <= tolerance && master.feasible_loss().is_some_and(|feasible| feasible - loss <= tolerance) {
                return Ok(());
            }
            let (improved, added) = self.price(master);
            moved = improved;
            if added == 0 {
                // The best prices in the box are known, but the box itself binds.
                self.radius = (self.radius * tune!("RG", 2)).min(1e12);
                moved = true;
            } else if improved {
                self.radius *= tune!("RS", 1.05);
            }
        }
    }

    /// One round of pricing. Says whether the centre moved, and how many paths joined the master.
    #[inline(always)]
    fn price(&mut self, master: &mut Master) -> (bool, usize) {
        self.rounds += 1;
        let (a, s) = (tune!("A", 0.3), tune!("S", 0.3));
        let toward = Lanes([1.0, 0.5, a, a, a, a, a, a * 0.5]);
        let scatter = Lanes([0.0, 0.0, 0.0, s, s, s, s, 0.0]);
        let pricer = &mut self.pricer;
        for (class, (price, &centre)) in pricer.prices.iter_mut().zip(&pricer.centre.prices).enumerate() {
            *price = (toward + scatter * pricer.jitter.lanes()) * (master.prices[class] - centre) + centre;
        }
        let (mut losses, improved) = pricer.round();
        for (&excess, &price) in pricer.excess.iter().zip(&pricer.prices) {
            losses = losses - excess * price;
        }
        let mut added = 0;
        master.add(losses, &pricer.excess, |lane, slot| {
            self.slots[slot].clear();
            self.slots[slot].extend(pricer.paths.path(&pricer.core, 0, lane).map(|(from, arc)| pricer.core.window(from, arc)));
            added += 1;
        });
        (improved, added)
    }

    /// The windows of the paths that the LP mixes, each with its path's share.
    pub fn windows(&self) -> impl Iterator<Item = (Window, f64)> {
        let mix = self.master.iter().flat_map(Master::mix).filter(|&(_, share)| share > 1e-12);
        mix.flat_map(|(slot, share)| self.slots[slot].iter().map(move |&window| (window, share)))
    }
}
