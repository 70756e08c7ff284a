//! The paths along one line, and what duals prove about them.

use crate::certificate::{Refusal, refuse};
use crate::road::Road;

/// The cost of what cannot be done. Three of these and a fleet's duals still fit in 64 bits.
pub(crate) const BARRED: i64 = 1 << 60;
const MOST_CREDIT: i128 = 1 << 58;

/// From each point a path skips to the next, or takes the arc of a class to the end of its window.
pub(crate) struct Network {
    /// The ticks before each point, and after the last.
    pub before: Vec<i64>,
    /// The required points before each point, and after the last.
    pub required_before: Vec<u32>,
    /// By class and start. A window that ends at its start does not exist.
    pub ends: Vec<Vec<u32>>,
    /// The sensors of each class, and then the limit on all, if there is one.
    pub counts: Vec<u32>,
    /// What each skip that is left loses.
    pub skips: Vec<i64>,
    /// The classes and ends of the arcs that are left, by start.
    arcs: Vec<(u32, u32)>,
    first_arcs: Vec<usize>,
}

/// One vector of duals, and the cheapest way on from each point at those.
pub(crate) struct Costs {
    duals: Vec<i64>,
    /// What an arc of each class costs.
    pub arcs: Vec<i64>,
    pub onward: Vec<i64>,
}

impl Costs {
    /// No less than a path that keeps to these counts pays for its arcs.
    pub fn credit(&self, counts: &[u32]) -> i64 {
        self.duals
            .iter()
            .zip(counts)
            .map(|(dual, &count)| dual * i64::from(count))
            .sum()
    }
}

impl Network {
    /// The line from point `first` on, round a ring if it is one. If `reach` is above 0, the path
    /// begins with a window of more than so many points.
    pub fn new(road: &Road, sizes: &[Vec<u32>], ticks: i64, first: usize, reach: u32) -> Self {
        let points = road.points.len();
        let order = || (first..points).chain(0..first).enumerate();
        let mut network = Self {
            before: vec![0],
            required_before: vec![0],
            ends: Vec::new(),
            counts: road
                .classes
                .iter()
                .map(|class| class.sensors)
                .chain(road.limit)
                .collect(),
            skips: Vec::new(),
            arcs: Vec::with_capacity(points * sizes.len()),
            first_arcs: vec![0],
        };
        for sizes in sizes {
            let size = |start, point: usize| {
                if start == 0 && sizes[point] <= reach {
                    0
                } else {
                    sizes[point]
                }
            };
            let ends = order()
                .map(|(start, point)| (start as u32 + size(start, point)).min(points as u32));
            network.ends.push(ends.collect());
        }
        for (start, point) in order() {
            let (point, forced) = (road.points[point], start == 0 && reach > 0);
            let (weight, required) = (point.units as i64 * ticks, point.required || forced);
            network.before.push(network.before[start] + weight);
            network
                .required_before
                .push(network.required_before[start] + u32::from(required));
            network.skips.push(if required { BARRED } else { weight });
            let arcs = (0..)
                .zip(&network.ends)
                .map(|(class, ends)| (class, ends[start]));
            network
                .arcs
                .extend(arcs.filter(|&(_, end)| end as usize > start));
            network.first_arcs.push(network.arcs.len());
        }
        network
    }

    pub fn points(&self) -> usize {
        self.skips.len()
    }

    /// The arcs that are left at a start, by class.
    pub fn leaving(&self, start: usize) -> &[(u32, u32)] {
        &self.arcs[self.first_arcs[start]..self.first_arcs[start + 1]]
    }

    /// The costs from `first` on. `given` has a dual for each count above 0; other classes are barred.
    pub fn costs(&self, given: &[u64], counts: &[u32], first: usize) -> Result<Costs, Refusal> {
        let in_use = counts.iter().filter(|&&count| count > 0);
        if given.len() != in_use.clone().count() {
            return refuse("a vector of duals has the wrong length");
        }
        let credit = given
            .iter()
            .zip(in_use)
            .map(|(&dual, &count)| i128::from(dual) * i128::from(count));
        if credit.fold(0, i128::saturating_add) > MOST_CREDIT {
            return refuse("a vector of duals is too large");
        }
        let mut given = given.iter().map(|&dual| dual as i64);
        let dual = |&count: &u32| {
            if count > 0 {
                given.next().unwrap_or(BARRED)
            } else {
                BARRED
            }
        };
        let duals: Vec<i64> = counts.iter().map(dual).collect();
        let on_all = duals.get(self.ends.len()).copied().unwrap_or(0);
        let arcs: Vec<i64> = duals
            .iter()
            .map(|dual| (dual + on_all).min(BARRED))
            .collect();
        let mut onward = vec![0; self.points() + 1];
        for start in (first..self.points()).rev() {
            let taken = self
                .leaving(start)
                .iter()
                .map(|&(class, end)| arcs[class as usize] + onward[end as usize]);
            onward[start] = taken
                .fold(self.skips[start] + onward[start + 1], i64::min)
                .min(BARRED);
        }
        Ok(Costs {
            duals,
            arcs,
            onward,
        })
    }

    /// Removes, from left to right, each arc and skip that some vector shows to be on no path within the cutoff.
    pub fn fix_arcs(&mut self, shared: &[Costs], cutoff: i64) {
        let ceilings: Vec<i64> = shared
            .iter()
            .map(|costs| cutoff + costs.credit(&self.counts))
            .collect();
        let mut so_far = vec![vec![BARRED; self.points() + 1]; shared.len()];
        so_far.iter_mut().for_each(|costs| costs[0] = 0);
        let mut keep = |start: usize, end: usize, cost: &dyn Fn(&Costs) -> i64| {
            let mut vectors = shared.iter().zip(&ceilings).zip(&so_far);
            let kept = vectors.all(|((costs, &ceiling), so_far)| {
                so_far[start] + cost(costs) + costs.onward[end] <= ceiling
            });
            for (costs, so_far) in shared.iter().zip(&mut so_far).filter(|_| kept) {
                so_far[end] = so_far[end].min(so_far[start] + cost(costs));
            }
            kept
        };
        let (mut arcs, mut first_arcs) = (Vec::new(), vec![0]);
        for start in 0..self.points() {
            // A move of no length asks whether any path through the point is left.
            if keep(start, start, &|_| 0) {
                let leaving = self.leaving(start).iter();
                arcs.extend(leaving.filter(|&&(class, end)| {
                    keep(start, end as usize, &|costs| costs.arcs[class as usize])
                }));
            }
            first_arcs.push(arcs.len());
            let skip = self.skips[start];
            if skip == BARRED || !keep(start, start + 1, &|_| skip) {
                self.skips[start] = BARRED;
            }
        }
        (self.arcs, self.first_arcs) = (arcs, first_arcs);
    }
}
