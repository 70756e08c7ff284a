//! A validated problem instance.

use std::sync::Arc;

use crate::weight_sum::WeightSum;

/// Weighted points on a line, the speeds of the sensors, and the period.
///
/// It cannot exist unvalidated, so no algorithm checks its input. Clones share their lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    positions: Arc<Vec<f64>>,
    weights: Arc<Vec<f64>>,
    velocities: Arc<Vec<f64>>,
    period: f64,
    total_weight: f64,
}

/// Why some numbers are not an [`Instance`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// A number is infinite, not a number, or negative where it may not be.
    #[error("`{field}[{index}]` is {value}, but must be {expected}")]
    BadValue {
        /// `positions`, `weights` or `velocities`.
        field: &'static str,
        /// The place in that list, from 0.
        index: usize,
        /// What stands there.
        value: f64,
        /// What may stand there.
        expected: &'static str,
    },
    /// The period is not a positive number.
    #[error("`period` is {0}, but must be finite and positive")]
    BadPeriod(f64),
    /// The two lists that describe the points differ in length.
    #[error(
        "`positions` has {positions} values but `weights` has {weights}; give one weight for each position"
    )]
    LengthMismatch {
        /// How many positions were given.
        positions: usize,
        /// How many weights were given.
        weights: usize,
    },
    /// The weights overflow when added.
    #[error("the `weights` add up to more than a 64-bit float holds; scale them down")]
    TotalWeightOverflows,
}

impl Instance {
    /// Validates an instance. Positions may be unsorted, repeated or negative; without `weights`
    /// each point weighs 1.
    pub fn new(
        positions: Vec<f64>,
        weights: Option<Vec<f64>>,
        velocities: Vec<f64>,
        period: f64,
    ) -> Result<Self, InstanceError> {
        let weights = weights.unwrap_or_else(|| vec![1.0; positions.len()]);
        if weights.len() != positions.len() {
            return Err(InstanceError::LengthMismatch {
                positions: positions.len(),
                weights: weights.len(),
            });
        }
        if !(period.is_finite() && period > 0.0) {
            return Err(InstanceError::BadPeriod(period));
        }
        let positions = validated("positions", positions, f64::MIN, "finite")?;
        let weights = validated("weights", weights, 0.0, "finite and not negative")?;
        let velocities = validated("velocities", velocities, 0.0, "finite and not negative")?;
        let total_weight = WeightSum::of(weights.iter().copied());
        if !total_weight.is_finite() {
            return Err(InstanceError::TotalWeightOverflows);
        }
        Ok(Self {
            positions: positions.into(),
            weights: weights.into(),
            velocities: velocities.into(),
            period,
            total_weight,
        })
    }

    pub(crate) fn at_period(&self, period: f64) -> Self {
        Self {
            period,
            ..self.clone()
        }
    }

    /// Where the points lie, in the order given.
    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    /// The weight of each point.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The speed of each sensor.
    pub fn velocities(&self) -> &[f64] {
        &self.velocities
    }

    /// How often a point must be visited to count.
    pub fn period(&self) -> f64 {
        self.period
    }

    /// The weight of all points.
    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    /// A hash of the numbers in their order, the same on every machine and in every release.
    pub fn fingerprint(&self) -> [u8; 32] {
        let mut hasher = blake3::Hasher::new_derive_key("mpscl instance 1");
        for list in [
            &self.positions[..],
            &self.weights,
            &self.velocities,
            &[self.period],
        ] {
            hasher.update(&(list.len() as u64).to_le_bytes());
            for chunk in list.chunks(2048) {
                let bytes: Vec<u8> = chunk.iter().flat_map(|value| value.to_le_bytes()).collect();
                hasher.update(&bytes);
            }
        }
        hasher.finalize().into()
    }
}

fn validated(
    field: &'static str,
    mut values: Vec<f64>,
    least: f64,
    expected: &'static str,
) -> Result<Vec<f64>, InstanceError> {
    for (index, value) in values.iter_mut().enumerate() {
        if !(value.is_finite() && *value >= least) {
            return Err(InstanceError::BadValue {
                field,
                index,
                value: *value,
                expected,
            });
        }
        // Turns -0 into 0, so that equal numbers sort and hash alike.
        *value += 0.0;
    }
    Ok(values)
}
