//! The master LP: the mix of known paths that loses least and uses each class within its count.
//!
//! Row `k` holds each path's use of class `k` less the count; the last row makes the shares add up
//! to 1. Buying extra use at a ceiling and selling unused sensors at a floor keeps the prices in a
//! box. Moving the box changes only costs, so the primal simplex method always goes on from its
//! last basis. The basis is small and dense, and its inverse is kept whole.

use crate::pricing::Jitter;
use crate::simd::{LANES, Lanes, vectorised};
use crate::ticks::MOST_TICKS;

/// A reduced cost above minus this is rounding noise.
pub(super) const COST_NOISE: f64 = MOST_TICKS * 1e-13;
const SMALLEST_PIVOT: f64 = 1e-7;
/// Each count is raised by up to twice this, so that no two ratios tie and pivots cannot cycle.
const PERTURBATION: f64 = 1e-10;

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    /// The path in a slot of the pool.
    Path(usize),
    Unused(usize),
    Extra(usize),
}

pub(super) struct Master {
    classes: usize,
    /// Blocks of lanes in a column of the inverse.
    height: usize,
    /// Blocks of lanes in a row of the pool.
    width: usize,
    /// Row by row, so that pricing the pool runs over contiguous memory. Slot 0 is the empty path.
    pool: Vec<Lanes>,
    /// Infinite in an empty slot.
    losses: Vec<Lanes>,
    /// What a reduced cost is weighed by: 1 over the column's length, or 0 in the basis.
    appeal: Vec<Lanes>,
    lengths: Vec<f64>,
    reduced_costs: Vec<Lanes>,
    floors: Vec<f64>,
    ceilings: Vec<f64>,
    basis: Vec<Variable>,
    /// Column by column.
    inverse: Vec<Lanes>,
    limits: Vec<f64>,
    values: Vec<Lanes>,
    /// Minus the price of each class, then the value of the last row.
    duals: Vec<f64>,
    direction: Vec<Lanes>,
    pivots_since_inversion: usize,
    pub pivots: usize,
}

#[inline(always)]
fn at(blocks: &[Lanes], index: usize) -> f64 {
    blocks[index / LANES][index % LANES]
}

#[inline(always)]
fn set(blocks: &mut [Lanes], index: usize, value: f64) {
    blocks[index / LANES][index % LANES] = value;
}

#[inline(always)]
fn add_multiple(sum: &mut [Lanes], of: &[Lanes], multiple: f64) {
    for (sum, &block) in sum.iter_mut().zip(of) {
        *sum += block * multiple;
    }
}

impl Master {
    pub fn slots(classes: usize) -> usize {
        ((crate::tune::tune!("POOL", 2) * classes as f64) as usize + 3 * LANES).next_multiple_of(LANES)
    }

    pub fn bytes(classes: usize) -> f64 {
        (classes * (classes + Self::slots(classes)) * size_of::<f64>()) as f64
    }

    /// Starts from the empty path, which loses `total`.
    pub fn new(counts: &[f64], total: f64) -> Self {
        let classes = counts.len();
        let (height, width) = ((classes + 1).div_ceil(LANES), Self::slots(classes) / LANES);
        let mut jitter = Jitter::new();
        let mut master = Self {
            classes,
            height,
            width,
            pool: vec![Lanes::ZERO; classes * width],
            losses: vec![Lanes::splat(f64::INFINITY); width],
            appeal: vec![Lanes::splat(1.0); width],
            lengths: vec![1.0; width * LANES],
            reduced_costs: vec![Lanes::splat(f64::INFINITY); width],
            floors: vec![0.0; classes],
            ceilings: vec![total; classes],
            basis: Vec::new(),
            inverse: vec![Lanes::ZERO; (classes + 1) * height],
            limits: (0..classes).map(|_| PERTURBATION * (1.0 + (jitter.word() >> 40) as f64 / f64::from(1 << 24))).chain([1.0]).collect(),
            values: vec![Lanes::ZERO; height],
            duals: vec![0.0; classes + 1],
            direction: vec![Lanes::ZERO; height],
            pivots_since_inversion: 0,
            pivots: 0,
        };
        master.store(0, total, counts.iter().map(|count| -count));
        master.invert();
        master
    }

    #[inline(always)]
    fn store(&mut self, slot: usize, loss: f64, excess: impl Iterator<Item = f64>) {
        let mut squares = 1.0;
        for (row, excess) in self.pool.chunks_exact_mut(self.width).zip(excess) {
            set(row, slot, excess);
            squares += excess * excess;
        }
        self.lengths[slot] = squares.sqrt();
        set(&mut self.losses, slot, loss);
        set(&mut self.appeal, slot, 1.0 / self.lengths[slot]);
        set(&mut self.reduced_costs, slot, f64::NEG_INFINITY);
    }

    /// Puts a path in the place of the least promising one, and returns its slot.
    #[inline(always)]
    pub fn add(&mut self, loss: f64, excess: impl Iterator<Item = f64>) -> usize {
        set(&mut self.reduced_costs, 0, f64::NEG_INFINITY);
        let mut worst = (f64::NEG_INFINITY, 0);
        for (block, (&costs, &appeal)) in self.reduced_costs.iter().zip(&self.appeal).enumerate() {
            let costs = Lanes(Lanes::ZERO.where_below(appeal, costs.0, [f64::NEG_INFINITY; LANES]));
            if costs.largest() > worst.0 {
                worst = (costs.largest(), block * LANES + costs.best_lane());
            }
        }
        self.store(worst.1, loss, excess);
        worst.1
    }

    #[inline(always)]
    pub fn price(&self, class: usize) -> f64 {
        -self.duals[class]
    }

    /// The most that any prices in the box can prove, as far as the known paths tell.
    #[inline(always)]
    pub fn value(&self) -> f64 {
        self.duals[self.classes]
    }

    /// The slots of the paths in the mix, with their shares.
    pub fn mix(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().enumerate().filter_map(|(row, variable)| match variable {
            Variable::Path(slot) => Some((*slot, at(&self.values, row))),
            _ => None,
        })
    }

    /// What the mix loses, unless it uses more sensors than there are.
    pub fn feasible_loss(&self) -> Option<f64> {
        let overuses = |(row, variable): (usize, &Variable)| matches!(variable, Variable::Extra(_)) && at(&self.values, row) > 10.0 * PERTURBATION;
        let feasible = !self.basis.iter().enumerate().any(overuses);
        feasible.then(|| self.mix().map(|(slot, share)| share * at(&self.losses, slot)).sum())
    }

    /// Keeps each price between a floor and a ceiling.
    #[inline(always)]
    pub fn confine(&mut self, limits: impl Iterator<Item = (f64, f64)>) {
        for (class, (floor, ceiling)) in limits.enumerate() {
            (self.floors[class], self.ceilings[class]) = (floor, ceiling);
        }
        self.compute_duals();
    }

    #[inline(always)]
    fn compute_duals(&mut self) {
        self.direction.fill(Lanes::ZERO);
        for (row, variable) in self.basis.iter().enumerate() {
            let cost = match *variable {
                Variable::Path(slot) => at(&self.losses, slot),
                Variable::Unused(class) => -self.floors[class],
                Variable::Extra(class) => self.ceilings[class],
            };
            set(&mut self.direction, row, cost);
        }
        for (dual, column) in self.duals.iter_mut().zip(self.inverse.chunks_exact(self.height)) {
            let mut sum = Lanes::ZERO;
            for (&entries, &costs) in column.iter().zip(&self.direction) {
                sum += entries * costs;
            }
            *dual = sum.sum();
        }
    }

    /// Pivots until no known path improves the mix, or for a while. Says whether it got there.
    pub fn optimise(&mut self) -> bool {
        if self.pivots_since_inversion > 200 + 20 * self.classes {
            self.invert();
        }
        vectorised!({
            for _ in 0..100 {
                let Some((entering, reduced_cost)) = self.entering() else { return true };
                self.find_direction(entering);
                let Some(row) = self.leaving() else {
                    // The LP is bounded, so the inverse has drifted.
                    self.invert();
                    return false;
                };
                self.pivot(entering, row, reduced_cost);
            }
            false
        })
    }

    #[inline(always)]
    fn entering(&mut self) -> Option<(Variable, f64)> {
        let value = self.value();
        for (cost, &loss) in self.reduced_costs.iter_mut().zip(&self.losses) {
            *cost = loss - value;
        }
        for (row, &dual) in self.pool.chunks_exact(self.width).zip(&self.duals) {
            add_multiple(&mut self.reduced_costs, row, -dual);
        }
        let (mut best_gain, mut best) = (COST_NOISE, None);
        for (block, (&costs, &appeal)) in self.reduced_costs.iter().zip(&self.appeal).enumerate() {
            let gains = Lanes::ZERO - costs * appeal;
            if gains.above(Lanes::splat(best_gain)) != 0 {
                let lane = gains.best_lane();
                (best_gain, best) = (gains[lane], Some((Variable::Path(block * LANES + lane), costs[lane])));
            }
        }
        for (class, ((&dual, &floor), &ceiling)) in self.duals.iter().zip(&self.floors).zip(&self.ceilings).enumerate() {
            let (below, above) = (floor + dual, -dual - ceiling);
            if below > best_gain || above > best_gain {
                let variable = if below > above { Variable::Unused(class) } else { Variable::Extra(class) };
                if !self.basis.contains(&variable) {
                    best_gain = below.max(above);
                    best = Some((variable, -best_gain));
                }
            }
        }
        best
    }

    /// The variable's column in terms of the basis.
    #[inline(always)]
    fn find_direction(&mut self, variable: Variable) {
        let column = |row: usize| &self.inverse[row * self.height..][..self.height];
        self.direction.fill(Lanes::ZERO);
        match variable {
            Variable::Unused(class) => add_multiple(&mut self.direction, column(class), 1.0),
            Variable::Extra(class) => add_multiple(&mut self.direction, column(class), -1.0),
            Variable::Path(slot) => {
                add_multiple(&mut self.direction, column(self.classes), 1.0);
                for (row, column) in self.pool.chunks_exact(self.width).zip(self.inverse.chunks_exact(self.height)) {
                    add_multiple(&mut self.direction, column, at(row, slot));
                }
            }
        }
    }

    /// The row whose value reaches 0 first.
    #[inline(always)]
    fn leaving(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (block, (&rates, &values)) in self.direction.iter().zip(&self.values).enumerate() {
            // The small addition prefers a large pivot among values that are all but 0.
            let urgency = rates.zip(values.max(Lanes::ZERO) + 1e-14, |rate, value| if rate > SMALLEST_PIVOT { rate / value } else { 0.0 });
            if urgency.above(Lanes::splat(best.0)) != 0 {
                best = (urgency.largest(), Some(block * LANES + urgency.best_lane()));
            }
        }
        best.1
    }

    #[inline(always)]
    fn pivot(&mut self, entering: Variable, row: usize, reduced_cost: f64) {
        // With 1 taken off the pivot, one update serves the pivot's row and all the others.
        let pivot = at(&self.direction, row);
        set(&mut self.direction, row, pivot - 1.0);
        let per_pivot = 1.0 / pivot;
        for (column, dual) in self.inverse.chunks_exact_mut(self.height).zip(&mut self.duals) {
            let multiple = at(column, row) * per_pivot;
            add_multiple(column, &self.direction, -multiple);
            *dual += reduced_cost * multiple;
        }
        let distance = at(&self.values, row) * per_pivot;
        add_multiple(&mut self.values, &self.direction, -distance);
        if let Variable::Path(slot) = std::mem::replace(&mut self.basis[row], entering) {
            set(&mut self.appeal, slot, 1.0 / self.lengths[slot]);
        }
        if let Variable::Path(slot) = entering {
            set(&mut self.appeal, slot, 0.0);
        }
        self.pivots_since_inversion += 1;
        self.pivots += 1;
    }

    /// Inverts the basis afresh. One that is singular or infeasible gives way to the empty path.
    fn invert(&mut self) {
        let wanted = std::mem::take(&mut self.basis);
        if !self.enter_all(&wanted) {
            let empty: Vec<_> = (0..self.classes).map(Variable::Unused).chain([Variable::Path(0)]).collect();
            self.enter_all(&empty);
        }
        self.compute_duals();
        self.pivots_since_inversion = 0;
    }

    /// Gauss-Jordan elimination from the identity, with the largest pivot in each column.
    fn enter_all(&mut self, wanted: &[Variable]) -> bool {
        let rows = self.classes + 1;
        self.inverse.fill(Lanes::ZERO);
        self.basis = (0..rows).map(Variable::Unused).collect();
        for row in 0..rows {
            set(&mut self.inverse[row * self.height..], row, 1.0);
            set(&mut self.values, row, self.limits[row]);
        }
        for (slot, length) in self.lengths.iter().enumerate() {
            set(&mut self.appeal, slot, 1.0 / length);
        }
        let mut open: Vec<usize> = (0..rows).filter(|&row| !wanted.contains(&Variable::Unused(row))).collect();
        vectorised!({
            for &variable in wanted.iter().filter(|variable| !matches!(variable, Variable::Unused(_))) {
                self.find_direction(variable);
                let size = |index: usize| at(&self.direction, open[index]).abs();
                let largest = (0..open.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
                let Some(index) = largest.filter(|&index| size(index) > 1e-9) else { return false };
                self.pivot(variable, open.swap_remove(index), 0.0);
            }
            open.is_empty() && (0..rows).all(|row| at(&self.values, row) > -1e-6)
        })
    }
}
