//! The arcs that a path may take: all of them, or those that a good plan could still use.

use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::simd::{Lanes, vectorised};

/// Nodes are the points where an arc starts or ends, the first point, and the end of the line.
#[derive(Clone)]
pub(crate) struct Network {
    points: Vec<u32>,
    /// The ticks to the left of each node.
    pub before: Vec<f64>,
    first_arcs: Vec<u32>,
    /// By start, then from the shortest class to the longest.
    pub arcs: Vec<Arc>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Arc {
    pub to: u32,
    pub class: u32,
}

/// The tables of lanes that callers keep for each node.
const BYTES_A_NODE: f64 = 5.0 * size_of::<Lanes>() as f64;

impl Network {
    /// An arc for every class from every point.
    pub fn complete(line: &Line, budget: &Budget) -> Result<Self, Stop> {
        let (points, classes) = (line.points(), line.classes.len());
        let size = points * classes;
        // Twice, for a narrowed copy.
        let bytes = 2.0 * (size * size_of::<Arc>()) as f64 + points as f64 * BYTES_A_NODE;
        budget.fits(if size < u32::MAX as usize { bytes } else { f64::INFINITY }, "the table of windows", "raise the limit")?;
        let mut arcs: Vec<Arc> = Vec::with_capacity(size);
        let mut row: Vec<Arc> = (0..classes as u32).map(|class| Arc { to: 0, class }).collect();
        vectorised!({
            for start in 0..points {
                if start % 256 == 255 {
                    budget.on_time()?;
                }
                for (arc, class) in row.iter_mut().zip(&line.classes) {
                    arc.to = line.window_end(&class.range, start, arc.to as usize) as u32;
                }
                arcs.extend_from_slice(&row);
            }
            Ok(())
        })?;
        let first_arcs = (0..=points + 1).map(|node| (node.min(points) * classes) as u32).collect();
        Ok(Self { points: (0..=points as u32).collect(), before: line.prefix.clone(), first_arcs, arcs })
    }

    /// The node at the end of the line.
    #[inline(always)]
    pub fn last(&self) -> usize {
        self.before.len() - 1
    }

    pub fn bytes(&self) -> f64 {
        size_of_val(&self.arcs[..]) as f64 + self.before.len() as f64 * BYTES_A_NODE
    }

    /// The indices of the arcs that leave a node.
    #[inline(always)]
    pub fn leaving(&self, node: usize) -> std::ops::Range<usize> {
        self.first_arcs[node] as usize..self.first_arcs[node + 1] as usize
    }

    #[inline(always)]
    pub fn window(&self, from: usize, arc: Arc) -> Window {
        Window { class: arc.class as usize, start: self.points[from] as usize, end: self.points[arc.to as usize] as usize }
    }

    /// The window of the arc at `index`.
    pub fn window_of(&self, index: u32) -> Window {
        self.window(self.first_arcs.partition_point(|&first| first <= index) - 1, self.arcs[index as usize])
    }

    /// Fills in, for each node from `first` on, the cost of the cheapest path to the end.
    pub fn tails(&self, prices: &[Lanes], first: usize, tails: &mut Vec<Lanes>) {
        tails.resize(self.last() + 1, Lanes::ZERO);
        let tails = &mut tails[..];
        tails[self.last()] = Lanes::ZERO;
        vectorised!({
            let mut tail = Lanes::ZERO;
            for node in (first..self.last()).rev() {
                let cost = |arc: &Arc| tails[arc.to as usize] + prices[arc.class as usize];
                let mut cheapest = Lanes::splat(f64::INFINITY);
                // Long arcs first, and four at a time, so that little waits for the last node.
                let (rest, fours) = self.arcs[self.leaving(node)].as_rchunks();
                for [a, b, c, d] in fours.iter().rev() {
                    cheapest = cheapest.min(cost(d).min(cost(c)).min(cost(b).min(cost(a))));
                }
                for arc in rest {
                    cheapest = cheapest.min(cost(arc));
                }
                tail = cheapest.min(tail + (self.before[node + 1] - self.before[node]));
                tails[node] = tail;
            }
        });
    }

    /// Keeps the arcs that lie, in every lane, on a path that costs at most `ceiling`.
    /// `heads` is scratch space.
    pub fn narrowed(&self, prices: &[Lanes], tails: &[Lanes], ceiling: Lanes, heads: &mut Vec<Lanes>) -> Self {
        const UNREACHED: Lanes = Lanes([f64::INFINITY; crate::simd::LANES]);
        heads.clear();
        heads.resize(self.last() + 1, UNREACHED);
        let heads = &mut heads[..];
        let mut kept = Self { points: Vec::new(), before: Vec::new(), first_arcs: Vec::new(), arcs: Vec::new() };
        let mut new_nodes = vec![0; self.last() + 1];
        vectorised!({
            let mut skipping = Lanes::ZERO;
            for node in 0..=self.last() {
                let (head, first_arc) = (heads[node].min(skipping), kept.arcs.len());
                let room = ceiling - head;
                skipping = UNREACHED;
                if node < self.last() && tails[node].above(room) == 0 {
                    skipping = head + (self.before[node + 1] - self.before[node]);
                    for &arc in &self.arcs[self.leaving(node)] {
                        let (to, price) = (arc.to as usize, prices[arc.class as usize]);
                        if (tails[to] + price).above(room) == 0 {
                            heads[to] = heads[to].min(head + price);
                            kept.arcs.push(arc);
                        }
                    }
                }
                if kept.arcs.len() > first_arc || heads[node][0] < f64::INFINITY || node == 0 || node == self.last() {
                    new_nodes[node] = kept.points.len() as u32;
                    kept.points.push(self.points[node]);
                    kept.before.push(self.before[node]);
                    kept.first_arcs.push(first_arc as u32);
                }
            }
        });
        kept.first_arcs.push(kept.arcs.len() as u32);
        kept.arcs.iter_mut().for_each(|arc| arc.to = new_nodes[arc.to as usize]);
        kept
    }
}
