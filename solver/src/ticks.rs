//! Weights as whole numbers of ticks, so that every sum and comparison in a proof is exact.

use mpscl_model::{WeightSum, tolerance};

/// The most ticks on a line. Sixteen times as much is still a whole number in an `f64`.
pub(crate) const MOST_TICKS: f64 = (1u64 << 49) as f64;

/// On a coarse scale. Duals then have about eight digits.
const TICKS_A_MEAN_POINT: f64 = 2e6;

const NO_FRACTION_BITS: f64 = (1u64 << 52) as f64;

/// How ticks and the user's weights correspond.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scale {
    /// Every weight is a multiple of `multiple / power_of_ten`, which is `step` ticks.
    Unit {
        multiple: f64,
        power_of_ten: f64,
        step: f64,
    },
    /// Running totals are rounded to ticks, so a window is off by at most one.
    Rounded { total: f64, step: f64, error: f64 },
}

impl Scale {
    /// The scale, and the ticks before each point and after the last.
    pub fn of(weights: &[f64], sensors: usize) -> (Self, Vec<f64>) {
        Self::with_unit(weights).unwrap_or_else(|| Self::rounded(weights, sensors))
    }

    /// For whole weights: a scale with few ticks, the ticks before each point, and the ticks in a weight of 1.
    pub fn coarse(weights: &[f64]) -> (Self, Vec<f64>, f64) {
        let total = weights.iter().sum::<f64>().max(1.0);
        let wanted = TICKS_A_MEAN_POINT * weights.len() as f64;
        let ticks = (wanted.min(MOST_TICKS) / total).floor().max(1.0);
        let divisor = weights.iter().fold(0, |divisor, &weight| {
            greatest_common_divisor(weight as u64, divisor)
        });
        let multiple = divisor.max(1) as f64;
        let mut prefix = vec![0.0];
        weights
            .iter()
            .for_each(|weight| prefix.push(prefix[prefix.len() - 1] + weight * ticks));
        let scale = Self::Unit {
            multiple,
            power_of_ten: 1.0,
            step: multiple * ticks,
        };
        (scale, prefix, ticks)
    }

    fn with_unit(weights: &[f64]) -> Option<(Self, Vec<f64>)> {
        let mut power_of_ten = 1.0;
        for &weight in weights {
            while to_whole(weight * power_of_ten) / power_of_ten != weight {
                power_of_ten *= 10.0;
                if power_of_ten > 1e22 {
                    return None;
                }
            }
        }
        let mut prefix = Vec::with_capacity(weights.len() + 1);
        let (mut total, mut multiple) = (0.0, 0);
        prefix.push(total);
        for &weight in weights {
            let units = to_whole(weight * power_of_ten);
            if multiple != 1 {
                multiple = greatest_common_divisor(multiple, units as u64);
            }
            total += units;
            prefix.push(total);
        }
        if total > MOST_TICKS {
            return None;
        }
        let multiple = multiple.max(1) as f64;
        // Duals are whole ticks too, so a unit gets as many as there is room for.
        let step = (1u64 << ((MOST_TICKS / (total / multiple).max(1.0)) as u64).ilog2()) as f64;
        prefix
            .iter_mut()
            .for_each(|before| *before = *before / multiple * step);
        Some((
            Self::Unit {
                multiple,
                power_of_ten,
                step,
            },
            prefix,
        ))
    }

    fn rounded(weights: &[f64], sensors: usize) -> (Self, Vec<f64>) {
        let mut sum = WeightSum::default();
        let mut prefix = vec![0.0];
        prefix.extend(weights.iter().map(|&weight| {
            sum.add(weight);
            sum.unrounded()
        }));
        let total = sum.unrounded();
        let mut last = 0.0;
        for before in &mut prefix {
            last = to_whole(*before / total * MOST_TICKS).clamp(last, MOST_TICKS);
            *before = last;
        }
        let step = (tolerance(MOST_TICKS) / 4.0).floor();
        (
            Self::Rounded {
                total,
                step,
                error: 2.0 * sensors as f64,
            },
            prefix,
        )
    }

    /// The least improvement that counts, in ticks.
    pub fn step(&self) -> f64 {
        match *self {
            Self::Unit { step, .. } | Self::Rounded { step, .. } => step,
        }
    }

    /// How far short of a share a plan may fall by rounding alone, in ticks.
    pub fn doubt(&self) -> f64 {
        match *self {
            Self::Unit { .. } => 0.0,
            Self::Rounded { step, .. } => step,
        }
    }

    /// The fewest ticks, from `ticks` up, that a set of points can weigh.
    pub fn round_up(&self, ticks: f64) -> f64 {
        match *self {
            Self::Unit { step, .. } => (ticks / step).ceil() * step,
            Self::Rounded { .. } => ticks.ceil(),
        }
    }

    pub fn weight(&self, ticks: f64) -> f64 {
        match *self {
            Self::Unit {
                multiple,
                power_of_ten,
                step,
            } => ticks / step * multiple / power_of_ten,
            Self::Rounded { total, .. } => ticks / MOST_TICKS * total,
        }
    }

    /// A bound in ticks as a weight that is still a bound.
    pub fn bound(&self, ticks: f64) -> f64 {
        match *self {
            Self::Unit { .. } => self.weight(ticks),
            Self::Rounded { error, .. } => self.weight(ticks + error),
        }
    }
}

/// The nearest whole number to a `value` from 0 to 2⁵², without the call that `round` can cost.
#[inline(always)]
pub(crate) fn to_whole(value: f64) -> f64 {
    value + NO_FRACTION_BITS - NO_FRACTION_BITS
}

/// A whole `value` that fits, without the checks that `as` would make.
#[inline(always)]
pub(crate) fn whole_to_u32(value: f64) -> u32 {
    (value + NO_FRACTION_BITS).to_bits() as u32
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_decimal_unit_is_found() {
        for (weights, unit) in [
            (&[0.8768, 0.0001, 1.0][..], 0.0001),
            (&[3000.0, 5000.0], 1000.0),
            (&[2e-9, 6e-9], 2e-9),
            (&[0.25, 1e12], 0.25),
        ] {
            let (scale, prefix) = Scale::of(weights, 1);
            assert_eq!(scale.weight(scale.step()), unit);
            assert_eq!(scale.weight(prefix[1]), weights[0]);
        }
    }

    #[test]
    fn weights_with_no_unit_are_rounded_within_the_tolerance() {
        for weights in [
            [1e-9, 1e12],
            [1.0 / 3.0, 0.7],
            [1e300, 3e299],
            [1e-300, 3e-301],
        ] {
            let (scale, prefix) = Scale::of(&weights, 1);
            assert!(matches!(scale, Scale::Rounded { .. }));
            assert!(
                (scale.weight(prefix[1]) - weights[0]).abs()
                    < tolerance(weights[0] + weights[1]) / 1e3
            );
        }
    }
}
