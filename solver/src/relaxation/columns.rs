//! Column generation: the master proposes prices, and the cheapest paths at those prices join it.
//!
//! Left alone the prices oscillate, so they stay in a box round the best so far, and the lanes
//! price points between that centre and the master's proposal. A bound always comes from pricing
//! the complete network, never from the master.

use super::Lottery;
use super::master::{COST_NOISE, Master};
use super::warm_up::{self, Dual};
use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::pricing::{CheapestPaths, Jitter, Network, settle};
use crate::simd::{LANES, Lanes, vectorised};
use crate::tune::{trace, tune};

/// The LP is solved when its two sides agree to this share of its value.
const ACCURACY: f64 = 2e-9;

pub(crate) struct ColumnGeneration<'a> {
    line: &'a Line,
    network: &'a Network,
    counts: Vec<f64>,
    /// The mean weight of each class's windows.
    pub mean_windows: Vec<f64>,
    /// The size of a typical move in each price.
    scales: Vec<f64>,
    best: Dual,
    /// Half the width of the box, in `scales`.
    radius: f64,
    master: Option<Master>,
    /// The windows of the path in each of the master's slots.
    slots: Vec<Vec<Window>>,
    paths: CheapestPaths,
    prices: Vec<Lanes>,
    excess: Vec<Lanes>,
    jitter: Jitter,
    rounds: usize,
}

impl<'a> ColumnGeneration<'a> {
    /// Finds rough prices for a fleet with `counts` sensors in each class.
    pub fn new(line: &'a Line, network: &'a Network, counts: Vec<f64>, budget: &Budget) -> Self {
        let mut paths = CheapestPaths::default();
        let mean_windows = warm_up::mean_windows(line, network);
        let mut best = warm_up::best_multiple(network, &counts, &mean_windows, &mut paths.tails, budget);
        let point = line.total() / line.points() as f64;
        let scales: Vec<f64> = mean_windows.iter().map(|mean| (mean * point).sqrt() * tune!("SC", 3)).collect();
        let t0 = budget.elapsed();
        let radius = warm_up::anneal(network, &counts, &scales, &mut best, &mut paths, budget) * tune!("R0", 1);
        trace!(2, "multiple {t0:?} annealed {:?} loss {}", budget.elapsed(), line.scale.weight(best.loss));
        let lanes = vec![Lanes::ZERO; counts.len()];
        Self { line, network, counts, mean_windows, scales, best, radius, master: None, slots: Vec::new(), paths, prices: lanes.clone(), excess: lanes, jitter: Jitter::new(), rounds: 0 }
    }

    /// No plan loses fewer ticks.
    pub fn least_loss(&self) -> f64 {
        self.best.loss
    }

    pub fn prices(&self) -> &[f64] {
        &self.best.prices
    }

    /// Goes on until the bound is within `slack` ticks of the LP value.
    pub fn converge(&mut self, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let classes = self.counts.len();
        budget.fits(self.network.bytes() + 4.0 * Master::bytes(classes), "the master LP", "raise the limit")?;
        let mut master = self.master.take().unwrap_or_else(|| Master::new(&self.counts, self.line.total()));
        self.slots.resize(Master::slots(classes), Vec::new());
        let ended = vectorised!(self.iterate(&mut master, slack, budget));
        trace!(1, "lp K={classes} rounds {} pivots {} at {:?} value {}", self.rounds, master.pivots, budget.elapsed(), self.line.scale.weight(self.line.total() - self.best.loss));
        self.master = Some(master);
        ended
    }

    #[inline(always)]
    fn iterate(&mut self, master: &mut Master, slack: f64, budget: &Budget) -> Result<(), Stop> {
        let mut moved = true;
        loop {
            if moved {
                let reach = self.scales.iter().map(|scale| scale * self.radius);
                master.confine(self.best.prices.iter().zip(reach).map(|(price, reach)| ((price - reach).max(0.0), price + reach)));
            }
            budget.on_time()?;
            while !master.optimise() {
                budget.on_time()?;
            }
            let tolerance = slack.max(ACCURACY * (self.line.total() - self.best.loss)).max(100.0 * COST_NOISE);
            let gap = master.value() - self.best.loss;
            trace!(3, "round {} pivots {} radius {:.5} loss {:.4} gap {:.4}", self.rounds, master.pivots, self.radius, self.line.scale.weight(self.best.loss), self.line.scale.weight(gap));
            if gap <= tolerance && master.feasible_loss().is_some_and(|loss| loss - self.best.loss <= tolerance) {
                return Ok(());
            }
            let (improved, added) = self.price(master);
            moved = improved;
            if added == 0 {
                // The best prices in the box are known, but the box itself binds.
                self.radius = (self.radius * tune!("RG", 2)).min(1e12);
                moved = true;
            } else if improved {
                self.radius *= tune!("RS", 1);
            }
        }
    }

    /// One round of pricing. Says whether the bound rose, and how many paths joined the master.
    #[inline(always)]
    fn price(&mut self, master: &mut Master) -> (bool, usize) {
        self.rounds += 1;
        let (a, s) = (tune!("A", 0.3), tune!("S", 0.3));
        let toward = Lanes([1.0, 0.5, a, a, a, a, a, a * 0.5]);
        let scatter = Lanes([0.0, 0.0, 0.0, s, s, s, s, 0.0]);
        for (class, price) in self.prices.iter_mut().enumerate() {
            let centre = self.best.prices[class];
            let change = master.price(class) - centre;
            *price = (toward + scatter * self.jitter.lanes()) * change + centre;
        }
        let fleet_price = settle(&mut self.prices, self.counts.iter().copied().map(Lanes::splat));
        self.paths.find(self.network, &self.prices, 0);
        let bounds = self.paths.tails[0] - fleet_price;
        let improved = self.best.offer(&self.prices, bounds);

        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::splat(-count);
        }
        self.paths.count_uses(self.network, [0; LANES], &mut self.excess);
        let (mut losses, mut charges) = (bounds, Lanes::ZERO);
        for (class, (&excess, &price)) in self.excess.iter().zip(&self.prices).enumerate() {
            losses = losses - excess * price;
            charges += excess * master.price(class);
        }
        let reduced_costs = losses + charges - master.value();
        let mut added = 0;
        for lane in 0..LANES {
            if reduced_costs[lane] < -10.0 * COST_NOISE && !reduced_costs.0[..lane].contains(&reduced_costs[lane]) {
                let slot = &mut self.slots[master.add(losses[lane], self.excess.iter().map(|excess| excess[lane]))];
                slot.clear();
                slot.extend(self.paths.path(self.network, 0, lane).map(|(from, arc)| self.network.window(from, arc)));
                added += 1;
            }
        }
        (improved, added)
    }

    /// The paths that the LP mixes, with their shares.
    pub fn mix(&self) -> impl Iterator<Item = (&[Window], f64)> {
        self.master.iter().flat_map(Master::mix).filter(|&(_, share)| share > 1e-12).map(|(slot, share)| (&self.slots[slot][..], share))
    }

    /// The lottery of each class's sensors: the mass of its arcs, split evenly among them.
    pub fn lotteries(&self) -> Vec<Lottery> {
        let mut lotteries = vec![Lottery::new(); self.counts.len()];
        for (path, share) in self.mix() {
            for &window in path {
                let (lottery, mass) = (&mut lotteries[window.class], share / self.counts[window.class]);
                match lottery.binary_search_by_key(&window.start, |(known, _)| known.start) {
                    Ok(index) => lottery[index].1 += mass,
                    Err(index) => lottery.insert(index, (window, mass)),
                }
            }
        }
        lotteries
    }
}
