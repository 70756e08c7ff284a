//! The master LP: the mix of known paths that loses least and uses each class within its count.
//!
//! Row `k` holds each path's use of class `k` less the count; the last row makes the shares add up
//! to 1. Buying extra use at a ceiling and selling unused sensors at a floor keeps the duals in a
//! box. Moving the box changes only costs, so the primal simplex method always goes on from its
//! last basis.

use super::tableau::{Tableau, cell};
use crate::pricing::SplitMix;
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::MOST_TICKS;

/// A reduced cost above minus this is rounding noise.
pub(super) const COST_NOISE: f64 = MOST_TICKS * 1e-13;
/// Each count is raised by up to twice this, so that no two ratios tie and pivots cannot cycle.
const PERTURBATION: f64 = 1e-10;
/// The loss in a slot that holds no path yet.
const VACANT: f64 = 1e30;
const NO_OPPOSITE: f64 = 1e60;

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    /// The path in a slot. Slot 0 keeps the empty path.
    Path(usize),
    Unused(usize),
    Extra(usize),
    /// The unit vector of the last row, always in column 0. It never enters.
    Whole,
}

pub(super) struct Master {
    counts: Vec<f64>,
    /// For each slot, how often its path uses each class.
    uses: Vec<f64>,
    losses: Vec<f64>,
    floors: Vec<f64>,
    ceilings: Vec<f64>,
    basis: Vec<Variable>,
    columns: Vec<Variable>,
    /// The reduced costs of selling and of buying a class add up to the width of its box.
    widths: Vec<Lanes>,
    tableau: Tableau,
    /// Of each class, as of the last call to `optimise`.
    pub duals: Vec<f64>,
    newcomers: Vec<Lanes>,
    pivots_since_rebuild: usize,
}

impl Master {
    pub fn slots(classes: usize) -> usize {
        (classes * 4 / 3 + 20).next_multiple_of(LANES)
    }

    pub fn bytes(classes: usize) -> f64 {
        (2 * classes * Self::slots(classes) * size_of::<f64>()) as f64
    }

    /// Starts from the empty path, which loses `total`.
    pub fn new(counts: &[f64], total: f64) -> Self {
        let (classes, slots) = (counts.len(), Self::slots(counts.len()));
        let mut master = Self {
            counts: counts.to_vec(),
            uses: vec![0.0; slots * classes],
            losses: vec![VACANT; slots],
            floors: vec![0.0; classes],
            ceilings: vec![total; classes],
            basis: Vec::new(),
            columns: Vec::new(),
            widths: vec![Lanes::ZERO; slots / LANES],
            tableau: Tableau::new(classes + 1, slots),
            duals: vec![0.0; classes],
            newcomers: vec![Lanes::ZERO; classes + 1],
            pivots_since_rebuild: 0,
        };
        master.losses[0] = total;
        master.restart();
        master
    }

    /// Starts over for other counts, with the paths that it knows.
    pub fn recount(&mut self, counts: &[f64]) {
        self.counts.copy_from_slice(counts);
        self.restart();
    }

    /// The most that any duals in the box can prove, as far as the known paths tell.
    #[inline(always)]
    pub fn value(&self) -> f64 {
        -self.tableau.reduced_cost(0)
    }

    /// The slots of the paths in the mix, with their shares.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().zip(&self.tableau.values).filter_map(
            |(variable, &share)| match variable {
                Variable::Path(slot) => Some((*slot, share)),
                _ => None,
            },
        )
    }

    /// What the mix loses, unless it uses more sensors than there are.
    pub fn feasible_loss(&self) -> Option<f64> {
        let mut values = self.basis.iter().zip(&self.tableau.values);
        let overuses = values.any(|(variable, &value)| {
            matches!(variable, Variable::Extra(_)) && value > 10.0 * PERTURBATION
        });
        (!overuses).then(|| {
            self.mix()
                .map(|(slot, share)| share * self.losses[slot])
                .sum()
        })
    }

    /// Offers a path in each lane. Those that would improve the mix take the places of the least
    /// promising ones; `stored` hears each one's lane and slot.
    #[inline(always)]
    pub fn add(&mut self, losses: Lanes, excess: &[Lanes], mut stored: impl FnMut(usize, usize)) {
        let mut reduced_costs = losses - self.value();
        for (&excess, &dual) in excess.iter().zip(&self.duals) {
            reduced_costs += excess * dual;
        }
        self.express(excess);
        for lane in 0..LANES {
            if reduced_costs[lane] >= -10.0 * COST_NOISE
                || reduced_costs.0[..lane].contains(&reduced_costs[lane])
            {
                continue;
            }
            let mut worst = (f64::NEG_INFINITY, 0, 0);
            for (column, &variable) in self.columns.iter().enumerate() {
                if let Variable::Path(slot @ 1..) = variable
                    && self.tableau.reduced_cost(column) > worst.0
                {
                    worst = (self.tableau.reduced_cost(column), column, slot);
                }
            }
            let (_, column, slot) = worst;
            self.tableau.set_column(
                column,
                self.newcomers.iter().map(|entries| entries[lane]),
                reduced_costs[lane],
            );
            self.losses[slot] = losses[lane];
            for ((uses, excess), count) in self.uses[slot * excess.len()..]
                .iter_mut()
                .zip(excess)
                .zip(&self.counts)
            {
                *uses = excess[lane] + count;
            }
            stored(lane, slot);
        }
    }

    /// Writes paths in terms of the basis. The unit vector of every row is a variable's column.
    #[inline(always)]
    fn express(&mut self, excess: &[Lanes]) {
        let share = |variable: Variable| match variable {
            Variable::Path(_) => None,
            Variable::Unused(class) => Some(excess[class]),
            Variable::Extra(class) => Some(Lanes::ZERO - excess[class]),
            Variable::Whole => Some(Lanes::splat(1.0)),
        };
        for (entries, &variable) in self.newcomers.iter_mut().zip(&self.basis) {
            *entries = share(variable).unwrap_or(Lanes::ZERO);
        }
        for (column, &variable) in self.columns.iter().enumerate() {
            if let Some(share) = share(variable) {
                for (entries, entry) in self.newcomers.iter_mut().zip(self.tableau.column(column)) {
                    *entries += share * entry;
                }
            }
        }
    }

    /// Keeps each dual between a floor and a ceiling.
    #[inline(always)]
    pub fn set_boxstep(&mut self, limits: impl Iterator<Item = (f64, f64)>) {
        for (class, (floor, ceiling)) in limits.enumerate() {
            (self.floors[class], self.ceilings[class]) = (floor, ceiling);
        }
        self.compute_costs();
    }

    /// A variable's cost, and the width of its box.
    #[inline(always)]
    fn terms(&self, variable: Variable) -> (f64, f64) {
        match variable {
            Variable::Path(slot) => (self.losses[slot], NO_OPPOSITE),
            Variable::Unused(class) => (
                -self.floors[class],
                self.ceilings[class] - self.floors[class],
            ),
            Variable::Extra(class) => (
                self.ceilings[class],
                self.ceilings[class] - self.floors[class],
            ),
            Variable::Whole => (0.0, NO_OPPOSITE),
        }
    }

    #[inline(always)]
    fn compute_costs(&mut self) {
        for (column, &variable) in self.columns.iter().enumerate() {
            (
                *cell(&mut self.tableau.reduced_costs, column),
                *cell(&mut self.widths, column),
            ) = self.terms(variable);
        }
        let mut costs = std::mem::take(&mut self.tableau.direction);
        costs
            .iter_mut()
            .zip(&self.basis)
            .for_each(|(cost, &variable)| *cost = self.terms(variable).0);
        self.tableau.charge(&costs);
        self.tableau.direction = costs;
    }

    /// Pivots until no known path improves the mix, or for a while. Says whether it got there.
    pub fn optimise(&mut self) -> bool {
        if self.pivots_since_rebuild > 200 + 20 * self.counts.len() {
            self.rebuild();
        }
        let optimal = vectorised!({
            for _ in 0..100 {
                let Some(column) = self.entering() else {
                    return true;
                };
                let (mut variable, mut reduced_cost) =
                    (self.columns[column], self.tableau.reduced_cost(column));
                self.tableau.take_direction(column, -reduced_cost.signum());
                if reduced_cost > 0.0 {
                    (variable, reduced_cost) =
                        (variable.opposite(), self.terms(variable).1 - reduced_cost);
                }
                let Some(row) = self.tableau.leaving() else {
                    // The LP is bounded, so the tableau has drifted.
                    self.rebuild();
                    return false;
                };
                self.exchange(variable, column, row, reduced_cost);
            }
            false
        });
        let basic = self.basis.iter().map(|&variable| (variable, 0.0));
        let others = self
            .columns
            .iter()
            .enumerate()
            .map(|(column, &variable)| (variable, self.tableau.reduced_cost(column)));
        for (variable, reduced_cost) in basic.chain(others) {
            match variable {
                Variable::Unused(class) => self.duals[class] = self.floors[class] + reduced_cost,
                Variable::Extra(class) => self.duals[class] = self.ceilings[class] - reduced_cost,
                _ => {}
            }
        }
        optimal
    }

    /// The column with the steepest edge, taken forward or, for a class, as its opposite.
    #[inline(always)]
    fn entering(&self) -> Option<usize> {
        let (mut best, mut best_columns) = (Lanes::ZERO, Lanes::ZERO);
        let mut columns = Lanes::from_fn(|lane| lane as f64);
        let mut allowed = columns.min(Lanes::splat(1.0));
        for ((&costs, &lengths), &widths) in self
            .tableau
            .reduced_costs
            .iter()
            .zip(&self.tableau.lengths)
            .zip(&self.widths)
        {
            let gains =
                ((Lanes::ZERO - costs).max(costs - widths) - COST_NOISE).max(Lanes::ZERO) * allowed;
            let steepness = gains * gains / lengths;
            best_columns.0 = best.where_below(steepness, columns.0, best_columns.0);
            best = best.max(steepness);
            (columns, allowed) = (columns + LANES as f64, Lanes::splat(1.0));
        }
        (best.largest() > 0.0).then(|| best_columns[best.best_lane()] as usize)
    }

    #[inline(always)]
    fn exchange(&mut self, entering: Variable, column: usize, row: usize, reduced_cost: f64) {
        self.tableau.pivot(column, row, reduced_cost);
        self.columns[column] = std::mem::replace(&mut self.basis[row], entering);
        *cell(&mut self.widths, column) = self.terms(self.columns[column]).1;
        self.pivots_since_rebuild += 1;
    }

    /// Goes back to the basis of the empty path, with every sensor unused.
    fn restart(&mut self) {
        let classes = self.counts.len();
        self.basis = (0..classes)
            .map(Variable::Unused)
            .chain([Variable::Path(0)])
            .collect();
        self.columns = [Variable::Whole]
            .into_iter()
            .chain((1..self.losses.len()).map(Variable::Path))
            .collect();
        for slot in 0..self.losses.len() {
            let uses = if slot == 0 {
                &self.counts[..]
            } else {
                &self.uses[slot * classes..][..classes]
            };
            self.tableau
                .set_column(slot, uses.iter().copied().chain([1.0]), 0.0);
        }
        let mut noise = SplitMix::new();
        let raised = self.counts.iter().map(|count| {
            count + PERTURBATION * (1.0 + (noise.word() >> 40) as f64 / f64::from(1 << 24))
        });
        self.tableau
            .values
            .iter_mut()
            .zip(raised.chain([1.0]))
            .for_each(|(value, limit)| *value = limit);
        self.compute_costs();
        self.pivots_since_rebuild = 0;
    }

    /// Reaches the same basis afresh, to shed rounding error. One that has become singular or
    /// infeasible gives way to the empty path.
    #[cold]
    fn rebuild(&mut self) {
        let wanted = std::mem::take(&mut self.basis);
        self.restart();
        for &variable in &wanted {
            if let Variable::Extra(class) = variable {
                self.tableau.negate_row(class);
                self.basis[class] = variable;
            }
        }
        let mut open: Vec<usize> = (0..wanted.len())
            .filter(|&row| !wanted.contains(&self.basis[row]))
            .collect();
        let sound = vectorised!({
            for &variable in &wanted {
                let Variable::Path(column @ 1..) = variable else {
                    continue;
                };
                self.tableau.take_direction(column, 1.0);
                let size = |index: usize| self.tableau.direction[open[index]].abs();
                let largest = (0..open.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
                let Some(index) = largest.filter(|&index| size(index) > 1e-9) else {
                    return false;
                };
                self.exchange(variable, column, open.swap_remove(index), 0.0);
            }
            self.tableau.values.iter().all(|&value| value > -1e-6)
        });
        if sound {
            self.compute_costs()
        } else {
            self.restart()
        }
        self.pivots_since_rebuild = 0;
    }
}

impl Variable {
    fn opposite(self) -> Self {
        match self {
            Self::Unused(class) => Self::Extra(class),
            Self::Extra(class) => Self::Unused(class),
            other => other,
        }
    }
}
