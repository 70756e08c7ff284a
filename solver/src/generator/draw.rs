//! Draws an instance. It uses only ChaCha's words and the four basic operations, whose results
//! no platform or library release can change.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::cell::{Cell, Family};
use crate::instance::Instance;

/// The sum that each triple of a 3-Partition instance must reach.
const GROUP_SUM: usize = 31;
pub(super) const GROUP_POINTS: usize = 2 * GROUP_SUM + 2;

/// Random numbers that are the same everywhere.
pub(crate) struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: [u8; 32]) -> Self {
        Self(ChaCha8Rng::from_seed(seed))
    }

    /// Uniform in `[0, 1)`.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.0.next_u64()) * limit as u128) >> 64) as usize
    }

    /// Uniform in `[low, high)`, with six decimals.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        six_decimals(low + (high - low) * self.fraction()).clamp(low, high)
    }

    /// Nearly standard normal: the sum of twelve uniforms needs no logarithm.
    fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.fraction()).sum::<f64>() - 6.0
    }
}

fn six_decimals(value: f64) -> f64 {
    (value * 1e6).floor() / 1e6
}

pub(super) fn instance(cell: &Cell, seed: [u8; 32]) -> Instance {
    let dice = &mut Dice::new(seed);
    let positions = sorted(positions(cell, dice));
    let weights = (0..cell.points)
        .map(|_| match cell.weights {
            "integer" => (1 + dice.below(100)) as f64,
            "real" => (1 + dice.below(10_000)) as f64 / 1e4,
            _ => 1.0,
        })
        .collect();
    Instance::new(
        positions,
        Some(weights),
        velocities(cell, dice),
        cell.period,
    )
    .expect("a cell's limits keep every number finite")
}

fn positions(cell: &Cell, dice: &mut Dice) -> Vec<f64> {
    let points = 0..cell.points;
    match cell.family {
        Family::Clustered { clusters } => {
            let centres: Vec<_> = (0..clusters)
                .map(|_| (dice.between(0.0, cell.length), dice.between(1.0, 10.0)))
                .collect();
            points
                .map(|_| {
                    let (centre, deviation) = centres[dice.below(clusters)];
                    six_decimals(centre + deviation * dice.normal())
                })
                .collect()
        }
        // The paper's Theorem 1, stretched by 2B + 1 so that every position is a whole number.
        Family::Partition { .. } => points
            .map(|point| {
                (GROUP_SUM * (point / GROUP_POINTS * 2 * (GROUP_POINTS - 1) + point % GROUP_POINTS))
                    as f64
            })
            .collect(),
        _ => points.map(|_| dice.between(0.0, cell.length)).collect(),
    }
}

/// In the order of `f64::total_cmp`, but twice as fast: each number becomes an integer once, and
/// not at every comparison.
fn sorted(numbers: Vec<f64>) -> Vec<f64> {
    let mirror_negative = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let key = |number: f64| mirror_negative(number.to_bits().cast_signed());
    let number = |key: i64| f64::from_bits(mirror_negative(key).cast_unsigned());
    let mut keys: Vec<i64> = numbers.into_iter().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(number).collect()
}

fn velocities(cell: &Cell, dice: &mut Dice) -> Vec<f64> {
    let mut draw = |count| -> Vec<f64> {
        (0..count)
            .map(|_| dice.between(cell.v_min, cell.v_max))
            .collect()
    };
    match cell.family {
        Family::Uniform | Family::Clustered { .. } => draw(cell.sensors),
        Family::FewSpeeds { speeds } => draw(speeds)
            .into_iter()
            .cycle()
            .take(cell.sensors)
            .collect(),
        Family::Saturated { saturation } => {
            let drawn = draw(cell.sensors);
            let ranges =
                cell.length * (1.0 - saturation * cell.sensors as f64 / cell.points as f64);
            let sum = drawn.iter().sum::<f64>().max(1e-6);
            drawn
                .iter()
                .map(|speed| six_decimals(speed / sum * 2.0 * ranges / cell.period))
                .collect()
        }
        Family::Partition { groups } => partition_sizes(groups, dice)
            .into_iter()
            .map(|size| (size * (GROUP_POINTS - 1)) as f64)
            .collect(),
    }
}

/// Sizes from 8 to 15 with the right sum. They may or may not split into equal triples.
fn partition_sizes(groups: usize, dice: &mut Dice) -> Vec<usize> {
    let mut sizes = vec![8; 3 * groups];
    let mut missing = groups * (GROUP_SUM - 3 * 8);
    while missing > 0 {
        let size = &mut sizes[dice.below(3 * groups)];
        if *size < 15 {
            *size += 1;
            missing -= 1;
        }
    }
    sizes
}

#[cfg(test)]
mod tests {
    #[test]
    fn positions_left_of_the_line_sort_too() {
        assert_eq!(
            super::sorted(vec![2.5, -0.25, 0.0, -7.0, 1e-6]),
            [-7.0, -0.25, 0.0, 1e-6, 2.5]
        );
    }
}
