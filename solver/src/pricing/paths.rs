//! The cheapest paths themselves, for methods that move duals by how often a class is used.

use super::network::{Arc, Network};
use crate::simd::{LANES, Lanes, vectorised};

/// A node in the high half and the index of an arc from it in the low half.
type Step = u64;
const NO_STEP: Step = u64::MAX;

#[derive(Default)]
pub(crate) struct CheapestPaths {
    /// The cost from each node to the end.
    pub backward: Vec<Lanes>,
    /// The next arc on the cheapest path from each node, after any skips.
    steps: Vec<Steps>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Steps([Step; LANES]);

impl CheapestPaths {
    /// Finds them from each node from `first` on.
    pub fn find(&mut self, network: &Network, duals: &[Lanes], first: usize) {
        let last = network.last();
        if self.steps.len() <= last {
            self.steps.resize(last + 1, Steps([NO_STEP; LANES]));
        }
        self.backward.resize(last + 1, Lanes::ZERO);
        let (backward, steps) = (&mut self.backward[..], &mut self.steps[..=last]);
        vectorised!({
            let (mut onward, mut step) = (Lanes::ZERO, [NO_STEP; LANES]);
            (backward[last], steps[last]) = (onward, Steps(step));
            let surcharge = network.surcharge(duals);
            for node in (first..last).rev() {
                let leaving = network.leaving(node);
                let mut this = (node as u64) << 32 | leaving.end as u64;
                let (mut cheapest, mut chosen) = (Lanes::splat(f64::INFINITY), [NO_STEP; LANES]);
                for arc in network.arcs[leaving].iter().rev() {
                    this -= 1;
                    let cost = backward[arc.to as usize] + duals[arc.class as usize];
                    chosen = cheapest.where_below(cost, chosen, [this; LANES]);
                    cheapest = cheapest.min(cost);
                }
                cheapest += surcharge;
                let skipping = onward + network.skips[node];
                step = cheapest.where_below(skipping, chosen, step);
                onward = cheapest.min(skipping);
                (backward[node], steps[node]) = (onward, Steps(step));
            }
        });
    }

    /// The arcs of one lane's path from the first node, each with the node that it leaves.
    #[inline(always)]
    pub fn path<'a>(
        &'a self,
        network: &'a Network,
        lane: usize,
    ) -> impl Iterator<Item = (usize, Arc)> + 'a {
        let mut node = 0;
        std::iter::from_fn(move || {
            let step = self.steps[node].0[lane];
            let arc = *network.arcs.get(step as u32 as usize)?;
            node = arc.to as usize;
            Some(((step >> 32) as usize, arc))
        })
    }

    /// Adds to `uses` how often each lane's path takes each class.
    #[inline(always)]
    pub fn count_uses(&self, network: &Network, mut nodes: [usize; LANES], uses: &mut [Lanes]) {
        // The lanes advance together, so that their loads overlap.
        let mut walking = true;
        while walking {
            walking = false;
            for (lane, node) in nodes.iter_mut().enumerate() {
                if let Some(arc) = network.arcs.get(self.steps[*node].0[lane] as u32 as usize) {
                    uses[arc.class as usize][lane] += 1.0;
                    if network.limited {
                        uses[uses.len() - 1][lane] += 1.0;
                    }
                    *node = arc.to as usize;
                    walking = true;
                }
            }
        }
    }
}
