//! The arcs that a path may take: all of them, or those that a good plan could still use.

use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};
use crate::simd::{LANES, Lanes, vectorised};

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
    /// How many required points lie to the left of each node; empty if there are none.
    pub(super) required_before: Vec<u32>,
    /// Whether the last dual is that of a limit on all sensors, which every arc pays too.
    pub(super) limited: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Arc {
    pub to: u32,
    pub class: u32,
}

/// The tables of lanes that callers keep for each node.
const BYTES_A_NODE: f64 = 5.0 * size_of::<Lanes>() as f64;

impl Network {
    /// An arc for every class from every point where the rules allow one.
    pub fn complete(line: &Line, budget: &Budget) -> Result<Self, Stop> {
        let (points, classes) = (line.points(), line.classes.len());
        let size = points * classes;
        // Twice, for a reduced copy.
        let bytes = 2.0 * (size * size_of::<Arc>()) as f64 + points as f64 * BYTES_A_NODE;
        budget.fits(
            if size < u32::MAX as usize {
                bytes
            } else {
                f64::INFINITY
            },
            "the table of windows",
            "raise the limit",
        )?;
        let mut network = Self {
            points: (0..=points as u32).collect(),
            before: line.prefix.clone(),
            skips: line
                .prefix
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect(),
            limited: line.sensor_limit.is_some(),
            ..Self::default()
        };
        network.arcs.reserve_exact(size);
        match line.is_bare() {
            true => network.add_bare_arcs(line, budget)?,
            false => network.add_ruled_arcs(line, budget)?,
        }
        if line.has_required() {
            network.required_before.push(0);
            for (point, skip) in network.skips.iter_mut().enumerate() {
                let required = line.is_required(point);
                *skip = if required { f64::INFINITY } else { *skip };
                (network.required_before)
                    .push(network.required_before[point] + u32::from(required));
            }
        }
        Ok(network)
    }

    fn add_bare_arcs(&mut self, line: &Line, budget: &Budget) -> Result<(), Stop> {
        let (points, classes, arcs) = (line.points(), line.classes.len(), &mut self.arcs);
        self.first_arcs = (0..=points + 1)
            .map(|node| (node.min(points) * classes) as u32)
            .collect();
        let mut blocks = vec![[0; LANES]; classes];
        vectorised!({
            for first in (0..points).step_by(LANES) {
                if first % 256 == LANES {
                    budget.on_time()?;
                }
                for (ends, class) in blocks.iter_mut().zip(&line.classes) {
                    *ends = line.block_ends(&class.range, first, ends[LANES - 1]);
                }
                for lane in 0..LANES.min(points - first) {
                    arcs.extend(blocks.iter().enumerate().map(|(class, ends)| Arc {
                        to: ends[lane],
                        class: class as u32,
                    }));
                }
            }
            Ok(())
        })
    }

    fn add_ruled_arcs(&mut self, line: &Line, budget: &Budget) -> Result<(), Stop> {
        let ends =
            (0..line.classes.len()).map(|class| budget.on_time().map(|()| line.class_ends(class)));
        let ends = ends.collect::<Result<Vec<_>, _>>()?;
        for start in 0..line.points() {
            self.first_arcs.push(self.arcs.len() as u32);
            let arcs = (0..).zip(&ends).map(|(class, ends)| Arc {
                to: ends[start],
                class,
            });
            self.arcs.extend(arcs.filter(|arc| arc.to as usize > start));
        }
        self.first_arcs.extend([self.arcs.len() as u32; 2]);
        Ok(())
    }

    /// How many required points lie to the left of a node.
    #[inline(always)]
    pub fn required_before(&self, node: usize) -> u32 {
        self.required_before.get(node).copied().unwrap_or(0)
    }

    /// What every arc pays beside the dual of its class.
    #[inline(always)]
    pub fn surcharge(&self, duals: &[Lanes]) -> Lanes {
        if self.limited {
            duals[duals.len() - 1]
        } else {
            Lanes::ZERO
        }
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
        Window {
            class: arc.class as usize,
            start: self.points[from] as usize,
            end: self.points[arc.to as usize] as usize,
        }
    }

    /// The window of the arc at `index`.
    pub fn window_of(&self, index: u32) -> Window {
        self.window(
            self.first_arcs.partition_point(|&first| first <= index) - 1,
            self.arcs[index as usize],
        )
    }

    /// Fills in, for each node from `first` on, the cost of the cheapest path to the end.
    pub fn backward(&self, duals: &[Lanes], first: usize, backward: &mut Vec<Lanes>) {
        backward.resize(self.last() + 1, Lanes::ZERO);
        let backward = &mut backward[..];
        backward[self.last()] = Lanes::ZERO;
        vectorised!({
            let (mut onward, surcharge) = (Lanes::ZERO, self.surcharge(duals));
            for node in (first..self.last()).rev() {
                let cost = |arc: &Arc| backward[arc.to as usize] + duals[arc.class as usize];
                let mut cheapest = Lanes::splat(f64::INFINITY);
                // Long arcs first, and four at a time, so that little waits for the last node.
                let (rest, fours) = self.arcs[self.leaving(node)].as_rchunks();
                for [a, b, c, d] in fours.iter().rev() {
                    cheapest = cheapest.min(cost(d).min(cost(c)).min(cost(b).min(cost(a))));
                }
                for arc in rest {
                    cheapest = cheapest.min(cost(arc));
                }
                onward = (cheapest + surcharge).min(onward + self.skips[node]);
                backward[node] = onward;
            }
        });
    }
}
