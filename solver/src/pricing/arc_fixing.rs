//! Reduced-cost arc fixing: keeps the few arcs that lie on cheap paths, as a network of their own.

use super::network::{Arc, Network};
use crate::simd::{Lanes, vectorised};

/// A growing set of one network's arcs.
pub(crate) struct Selection {
    marks: Vec<u64>,
    /// The nodes whose point no cheap path skips, in ascending order.
    barred: Vec<usize>,
    /// The cost of the cheapest way to each node.
    forward: Vec<Lanes>,
}

/// In how many lanes an arc must lie on a cheap path.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Vote {
    /// This keeps every path that is cheap in all lanes, so it serves in a proof. It also bars the
    /// skips that no such path takes.
    Every,
    Any,
}

impl Selection {
    pub fn new(network: &Network) -> Self {
        Self {
            marks: vec![0; network.arcs.len().div_ceil(64)],
            barred: Vec::new(),
            forward: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.marks.fill(0);
        self.barred.clear();
    }

    /// Adds the arcs on paths that cost at most `ceiling`.
    pub fn add(
        &mut self,
        network: &Network,
        duals: &[Lanes],
        backward: &[Lanes],
        ceiling: Lanes,
        vote: Vote,
    ) {
        match vote {
            Vote::Every => self.sweep::<true>(network, duals, backward, ceiling),
            Vote::Any => self.sweep::<false>(network, duals, backward, ceiling),
        }
    }

    fn sweep<const EVERY: bool>(
        &mut self,
        network: &Network,
        duals: &[Lanes],
        backward: &[Lanes],
        ceiling: Lanes,
    ) {
        let unreached = Lanes::splat(f64::INFINITY);
        self.forward.clear();
        self.forward.resize(network.last() + 1, unreached);
        let (forward, marks) = (&mut self.forward[..], &mut self.marks[..]);
        vectorised!({
            let (mut skipping, surcharge) = (Lanes::ZERO, network.surcharge(duals));
            for node in 0..network.last() {
                let so_far = forward[node].min(skipping);
                let room = ceiling - so_far;
                skipping = so_far + network.skips[node];
                if EVERY && (backward[node + 1] + skipping).any_above(ceiling) {
                    skipping = unreached;
                    self.barred.push(node);
                }
                let too_dear = |cost: Lanes| {
                    if EVERY {
                        cost.any_above(room)
                    } else {
                        cost.all_above(room)
                    }
                };
                if too_dear(backward[node]) {
                    continue;
                }
                let leaving = network.leaving(node);
                for (index, arc) in leaving.clone().zip(&network.arcs[leaving]) {
                    let (to, dual) = (arc.to as usize, duals[arc.class as usize] + surcharge);
                    if !too_dear(backward[to] + dual) {
                        forward[to] = forward[to].min(so_far + dual);
                        marks[index / 64] |= 1 << (index % 64);
                    }
                }
            }
        });
    }

    /// The selected arcs, with only the nodes where one starts or ends.
    pub fn network(&self, of: &Network) -> Network {
        let size = self
            .marks
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum();
        let mut kept = Network {
            points: vec![0],
            before: vec![0.0],
            skips: Vec::new(),
            first_arcs: vec![0],
            arcs: Vec::with_capacity(size),
            required_before: Vec::from_iter(of.required_before.first().copied()),
            limited: of.limited,
        };
        let mut chosen = Vec::with_capacity(size);
        // First whether a node is kept, then its new number.
        let mut nodes = vec![0u32; of.last() + 1];
        let mut from = 0;
        for (word, mut marks) in self.marks.iter().copied().enumerate() {
            while marks != 0 {
                let index = word * 64 + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                while of.first_arcs[from + 1] as usize <= index {
                    from += 1;
                }
                let arc = of.arcs[index];
                (nodes[from], nodes[arc.to as usize]) = (1, 1);
                chosen.push(from as u32);
                kept.arcs.push(arc);
            }
        }
        (nodes[0], nodes[of.last()]) = (0, 1);
        let mut barred = &self.barred[..];
        for (node, slot) in nodes.iter_mut().enumerate().filter(|(_, kept)| **kept == 1) {
            let passed = barred.iter().take_while(|&&barred| barred < node).count();
            barred = &barred[passed..];
            let required = of.required_before.get(node);
            let passes_required = required != kept.required_before.last();
            kept.required_before.extend(required);
            kept.skips.push(if passed > 0 || passes_required {
                f64::INFINITY
            } else {
                of.before[node] - kept.before[kept.skips.len()]
            });
            *slot = kept.points.len() as u32;
            kept.points.push(of.points[node]);
            kept.before.push(of.before[node]);
        }
        kept.first_arcs.resize(kept.points.len() + 1, 0);
        for (arc, from) in kept.arcs.iter_mut().zip(chosen) {
            *arc = Arc {
                to: nodes[arc.to as usize],
                ..*arc
            };
            kept.first_arcs[nodes[from as usize] as usize + 1] += 1;
        }
        let mut sum = 0;
        for first in &mut kept.first_arcs {
            sum += *first;
            *first = sum;
        }
        kept
    }
}
