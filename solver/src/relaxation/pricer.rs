//! Prices paths on a core of promising arcs, and now and then on all of them.
//!
//! The core makes a round many times cheaper, but it can miss a path and so overstate a loss.
//! Only a review, which prices the complete network, proves anything.

use crate::pricing::{CheapestPaths, Jitter, Network, Selection, Vote, settle};
use crate::simd::Lanes;

/// The best prices seen, and the loss that they give.
#[derive(Clone)]
pub(super) struct Dual {
    pub prices: Vec<f64>,
    pub loss: f64,
}

impl Dual {
    /// Takes the best lane if it gives more, and says whether it did.
    #[inline(always)]
    fn offer(&mut self, prices: &[Lanes], losses: Lanes) -> bool {
        let lane = losses.best_lane();
        let better = losses[lane] > self.loss;
        if better {
            self.loss = losses[lane];
            self.prices
                .iter_mut()
                .zip(prices)
                .for_each(|(price, lanes)| *price = lanes[lane]);
        }
        better
    }
}

pub(super) struct Pricer<'a> {
    pub complete: &'a Network,
    pub core: Network,
    pub counts: Vec<f64>,
    /// The best on the complete network.
    pub proved: Dual,
    /// The best on the core.
    pub centre: Dual,
    /// What the next round or review tries.
    pub prices: Vec<Lanes>,
    /// How much more often than its count each lane's path used each class, in the last round.
    pub excess: Vec<Lanes>,
    pub paths: CheapestPaths,
    pub jitter: Jitter,
    selection: Selection,
    complete_tails: Vec<Lanes>,
}

impl<'a> Pricer<'a> {
    pub fn new(complete: &'a Network, counts: Vec<f64>) -> Self {
        let (free, lanes) = (
            Dual {
                prices: vec![0.0; counts.len()],
                loss: 0.0,
            },
            vec![Lanes::ZERO; counts.len()],
        );
        Self {
            complete,
            core: Network::default(),
            counts,
            proved: free.clone(),
            centre: free,
            prices: lanes.clone(),
            excess: lanes,
            paths: CheapestPaths::default(),
            jitter: Jitter::new(),
            selection: Selection::new(complete),
            complete_tails: Vec::new(),
        }
    }

    /// Goes on with other counts: from the same prices, or from `fallback` if those lose nothing.
    pub fn recount(&mut self, counts: Vec<f64>, fallback: &[f64]) {
        let changes = self.counts.iter().zip(&counts).zip(&self.proved.prices);
        self.proved.loss += changes
            .map(|((old, new), price)| (old - new) * price)
            .sum::<f64>();
        if self.proved.loss <= 0.0 {
            self.proved = Dual {
                prices: fallback.to_vec(),
                loss: f64::MIN,
            };
        }
        self.centre.clone_from(&self.proved);
        self.counts = counts;
    }

    #[inline(always)]
    fn settle(&mut self) -> Lanes {
        settle(
            &mut self.prices,
            self.counts.iter().copied().map(Lanes::splat),
        )
    }

    /// Puts `middle` in the first lane, and scatters the others round it by up to `scatter` scales.
    #[inline(always)]
    pub fn scatter(&mut self, middle: &[f64], scales: &[f64], scatter: f64) {
        let spread = Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { scatter });
        for ((price, &middle), &scale) in self.prices.iter_mut().zip(middle).zip(scales) {
            *price = self.jitter.lanes() * spread * scale + middle;
        }
    }

    /// Finds each lane's path on the core. Returns the losses, and whether the centre moved.
    #[inline(always)]
    pub fn round(&mut self) -> (Lanes, bool) {
        let fleet_price = self.settle();
        self.paths.find(&self.core, &self.prices, 0);
        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::splat(-count);
        }
        self.paths
            .count_uses(&self.core, Default::default(), &mut self.excess);
        let losses = self.paths.tails[0] - fleet_price;
        (losses, self.centre.offer(&self.prices, losses))
    }

    /// The loss that each lane proves. The centre falls back to the best prices proved.
    pub fn review(&mut self) -> Lanes {
        let fleet_price = self.settle();
        self.complete
            .tails(&self.prices, 0, &mut self.complete_tails);
        let losses = self.complete_tails[0] - fleet_price;
        self.proved.offer(&self.prices, losses);
        self.centre.clone_from(&self.proved);
        losses
    }

    /// Adds to the core the paths within `margin` of the cheapest in any lane of the last review.
    pub fn grow_core(&mut self, margin: f64) {
        self.selection.add(
            self.complete,
            &self.prices,
            &self.complete_tails,
            self.complete_tails[0] + margin.max(1.0),
            Vote::Any,
        );
        self.core = self.selection.network(self.complete);
    }

    pub fn forget_core(&mut self) {
        self.selection.clear();
    }
}
