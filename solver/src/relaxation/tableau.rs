//! A dense simplex tableau: each variable outside the basis, in terms of those inside.
//!
//! It knows nothing of what the variables mean. Eight columns share a block, so a pivot runs down
//! contiguous memory and finds every column's length on the way, for the steepest-edge rule.

use crate::simd::{LANES, Lanes};

const SMALLEST_PIVOT: f64 = 1e-7;
/// Rows are taken this many at a time, so that additions do not wait for each other.
const BATCH: usize = 4;

pub(super) struct Tableau {
    rows: usize,
    /// Block by block, each with its rows padded to a whole batch.
    entries: Vec<Lanes>,
    pub reduced_costs: Vec<Lanes>,
    /// The squared length of the edge along which each column would enter.
    pub lengths: Vec<Lanes>,
    /// The value of each row's variable.
    pub values: Vec<f64>,
    /// The column that is entering.
    pub direction: Vec<f64>,
}

/// A value in a list of blocks.
#[inline(always)]
pub(super) fn cell(blocks: &mut [Lanes], index: usize) -> &mut f64 {
    &mut blocks[index / LANES][index % LANES]
}

impl Tableau {
    pub fn new(rows: usize, columns: usize) -> Self {
        let (blocks, padded) = (columns / LANES, vec![0.0; rows.next_multiple_of(LANES)]);
        Self {
            rows,
            entries: vec![Lanes::ZERO; blocks * rows.next_multiple_of(BATCH)],
            reduced_costs: vec![Lanes::ZERO; blocks],
            lengths: vec![Lanes::splat(1.0); blocks],
            values: padded.clone(),
            direction: padded,
        }
    }

    #[inline(always)]
    fn height(&self) -> usize {
        self.rows.next_multiple_of(BATCH)
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.entries[column / LANES * self.height()..][..self.rows]
            .iter()
            .map(move |row| row[column % LANES])
    }

    #[inline(always)]
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.reduced_costs[column / LANES][column % LANES]
    }

    #[inline(always)]
    pub fn set_column(
        &mut self,
        column: usize,
        entries: impl Iterator<Item = f64>,
        reduced_cost: f64,
    ) {
        let (first, mut length) = (column / LANES * self.height(), 1.0);
        for (row, entry) in self.entries[first..][..self.rows].iter_mut().zip(entries) {
            row[column % LANES] = entry;
            length += entry * entry;
        }
        *cell(&mut self.lengths, column) = length;
        *cell(&mut self.reduced_costs, column) = reduced_cost;
    }

    pub fn negate_row(&mut self, row: usize) {
        let height = self.height();
        self.entries
            .iter_mut()
            .skip(row)
            .step_by(height)
            .for_each(|entries| *entries = Lanes::ZERO - *entries);
        self.values[row] = -self.values[row];
    }

    /// Takes off each reduced cost what the basis, at `costs`, would pay for the same column.
    #[inline(always)]
    pub fn charge(&mut self, costs: &[f64]) {
        let height = self.height();
        for (block, reduced) in self
            .entries
            .chunks_exact(height)
            .zip(&mut self.reduced_costs)
        {
            for ([a, b, c, d], [p, q, r, s]) in
                block.as_chunks().0.iter().zip(costs.as_chunks::<BATCH>().0)
            {
                *reduced = *reduced - ((*a * *p + *b * *q) + (*c * *r + *d * *s));
            }
        }
    }

    /// Makes a column, or its negative, the direction.
    #[inline(always)]
    pub fn take_direction(&mut self, column: usize, sign: f64) {
        let first = column / LANES * self.height();
        for (row, entry) in self.entries[first..][..self.rows]
            .iter()
            .zip(&mut self.direction)
        {
            *entry = sign * row[column % LANES];
        }
    }

    /// The row whose value reaches 0 first along the direction.
    #[inline(always)]
    pub fn leaving(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (block, (rates, values)) in self
            .direction
            .chunks_exact(LANES)
            .zip(self.values.chunks_exact(LANES))
            .enumerate()
        {
            let rates = Lanes::load(rates);
            let rates =
                Lanes(Lanes::splat(SMALLEST_PIVOT).where_below(rates, rates.0, [0.0; LANES]));
            // The small addition prefers a large pivot among values that are all but 0.
            let urgency = rates / (Lanes::load(values).max(Lanes::ZERO) + 1e-14);
            if urgency.largest() > best.0 {
                best = (urgency.largest(), Some(block * LANES + urgency.best_lane()));
            }
        }
        best.1
    }

    /// Swaps the direction's variable, which has `reduced_cost`, with that of `row`.
    #[inline(always)]
    pub fn pivot(&mut self, column: usize, row: usize, reduced_cost: f64) {
        let (height, per_pivot) = (self.height(), 1.0 / self.direction[row]);
        // With 1 taken off the pivot, one update serves the pivot's row and all the others.
        self.direction[row] -= 1.0;
        let only = Lanes::from_fn(|lane| f64::from(u8::from(lane == column % LANES)));
        let blocks = self
            .entries
            .chunks_exact_mut(height)
            .zip(&mut self.reduced_costs)
            .zip(&mut self.lengths);
        for (index, ((block, reduced), length)) in blocks.enumerate() {
            if index == column / LANES {
                // The leaving variable takes the column over, as a unit vector with no reduced cost.
                let others = Lanes::splat(1.0) - only;
                block
                    .iter_mut()
                    .for_each(|entries| *entries = *entries * others);
                block[row] += only;
                *reduced = *reduced * others;
            }
            let multiples = block[row] * per_pivot;
            *reduced = *reduced - multiples * reduced_cost;
            let mut sum = Lanes::splat(1.0);
            for (entries, rates) in block
                .as_chunks_mut::<BATCH>()
                .0
                .iter_mut()
                .zip(self.direction.as_chunks::<BATCH>().0)
            {
                let (a, b) = (
                    entries[0] - multiples * rates[0],
                    entries[1] - multiples * rates[1],
                );
                let (c, d) = (
                    entries[2] - multiples * rates[2],
                    entries[3] - multiples * rates[3],
                );
                *entries = [a, b, c, d];
                sum += (a * a + b * b) + (c * c + d * d);
            }
            *length = sum;
        }
        let distance = self.values[row] * per_pivot;
        for (values, rates) in self
            .values
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(self.direction.as_chunks().0)
        {
            *values = (Lanes(*values) - Lanes(*rates) * distance).0;
        }
    }
}
