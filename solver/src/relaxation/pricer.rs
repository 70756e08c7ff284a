//! Finds cheapest paths on a core of promising arcs, and now and then on all of them.
//!
//! The core makes a round many times cheaper, but it can miss a path and so overstate a loss.
//! Only a full pricing, which covers the complete network, proves anything.

use crate::pricing::{CheapestPaths, Network, Selection, SplitMix, Vote, round_duals};
use crate::simd::Lanes;

/// The best duals seen, and the loss that they give.
#[derive(Clone)]
pub(super) struct DualSolution {
    pub duals: Vec<f64>,
    pub loss: f64,
}

impl DualSolution {
    /// Takes the best lane if it gives more, and says whether it did.
    #[inline(always)]
    fn offer(&mut self, duals: &[Lanes], losses: Lanes) -> bool {
        let lane = losses.best_lane();
        let better = losses[lane] > self.loss;
        if better {
            self.loss = losses[lane];
            self.duals
                .iter_mut()
                .zip(duals)
                .for_each(|(dual, lanes)| *dual = lanes[lane]);
        }
        better
    }
}

pub(super) struct Pricer<'a> {
    pub complete: &'a Network,
    pub core: Network,
    pub counts: Vec<f64>,
    /// The best on the complete network.
    pub proved: DualSolution,
    /// The best on the core.
    pub centre: DualSolution,
    /// What the next round or full pricing tries.
    pub duals: Vec<Lanes>,
    /// How much more often than its count each lane's path used each class, in the last round.
    pub excess: Vec<Lanes>,
    pub paths: CheapestPaths,
    pub noise: SplitMix,
    selection: Selection,
    complete_backward: Vec<Lanes>,
}

impl<'a> Pricer<'a> {
    pub fn new(complete: &'a Network, counts: Vec<f64>) -> Self {
        let (free, lanes) = (
            DualSolution {
                duals: vec![0.0; counts.len()],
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
            duals: lanes.clone(),
            excess: lanes,
            paths: CheapestPaths::default(),
            noise: SplitMix::new(),
            selection: Selection::new(complete),
            complete_backward: Vec::new(),
        }
    }

    /// Goes on with other counts: from the same duals, or from `fallback` if those lose nothing.
    pub fn recount(&mut self, counts: Vec<f64>, fallback: &[f64]) {
        let changes = self.counts.iter().zip(&counts).zip(&self.proved.duals);
        self.proved.loss += changes
            .map(|((old, new), dual)| (old - new) * dual)
            .sum::<f64>();
        if self.proved.loss <= 0.0 {
            self.proved = DualSolution {
                duals: fallback.to_vec(),
                loss: f64::MIN,
            };
        }
        self.centre.clone_from(&self.proved);
        self.counts = counts;
    }

    #[inline(always)]
    fn round_duals(&mut self) -> Lanes {
        round_duals(
            &mut self.duals,
            self.counts.iter().copied().map(Lanes::splat),
        )
    }

    /// Puts `middle` in the first lane, and scatters the others round it by up to `scatter` scales.
    #[inline(always)]
    pub fn scatter(&mut self, middle: &[f64], scales: &[f64], scatter: f64) {
        let spread = Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { scatter });
        for ((dual, &middle), &scale) in self.duals.iter_mut().zip(middle).zip(scales) {
            *dual = self.noise.lanes() * spread * scale + middle;
        }
    }

    /// Finds each lane's path on the core. Returns the losses, and whether the centre moved.
    #[inline(always)]
    pub fn round(&mut self) -> (Lanes, bool) {
        let fleet_cost = self.round_duals();
        self.paths.find(&self.core, &self.duals, 0);
        for (excess, &count) in self.excess.iter_mut().zip(&self.counts) {
            *excess = Lanes::splat(-count);
        }
        self.paths
            .count_uses(&self.core, Default::default(), &mut self.excess);
        let losses = self.paths.backward[0] - fleet_cost;
        (losses, self.centre.offer(&self.duals, losses))
    }

    /// The loss that each lane proves. The centre falls back to the best duals proved.
    pub fn full_pricing(&mut self) -> Lanes {
        let fleet_cost = self.round_duals();
        self.complete
            .backward(&self.duals, 0, &mut self.complete_backward);
        let losses = self.complete_backward[0] - fleet_cost;
        self.proved.offer(&self.duals, losses);
        self.centre.clone_from(&self.proved);
        losses
    }

    /// Adds to the core the paths within `margin` of the cheapest in any lane of the last full pricing.
    pub fn grow_core(&mut self, margin: f64) {
        self.selection.add(
            self.complete,
            &self.duals,
            &self.complete_backward,
            self.complete_backward[0] + margin.max(1.0),
            Vote::Any,
        );
        self.core = self.selection.network(self.complete);
    }

    pub fn forget_core(&mut self) {
        self.selection.clear();
    }
}
