//! The arcs that a path may take: all of them, or those that a good plan could still use.

use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::simd::{Lanes, vectorised};

/// Nodes are the points where an arc starts or ends, the first point, and the end of the line.
#[derive(Default)]
pub(crate) struct Network {
    pub(super) points: Vec<u32>,
    /// The ticks to the left of each node.
    pub before: Vec<f64>,
    /// What it loses to go from each node to the next with no sensor; infinite where that is barred.
    pub skips: Vec<f64>,
    pub(super) first_arcs: Vec<u32>,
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
        crate::tune::work(size as f64 * 5.0);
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
        Ok(Self { points: (0..=points as u32).collect(), before: line.prefix.clone(), skips: line.prefix.windows(2).map(|pair| pair[1] - pair[0]).collect(), first_arcs, arcs })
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
        crate::tune::work((self.arcs.len() - self.leaving(first).start) as f64 * 1.6 + (self.last() - first) as f64 * 7.0);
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
                tail = cheapest.min(tail + self.skips[node]);
                tails[node] = tail;
            }
        });
    }
}
