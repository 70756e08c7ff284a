//! Adds weights up as the user would.

/// A compensated sum, so that the order of the points does not show in a weight.
#[derive(Clone, Copy, Default)]
pub struct WeightSum {
    sum: f64,
    lost: f64,
}

impl WeightSum {
    /// The [`value`](Self::value) of some weights.
    pub fn of(weights: impl Iterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        weights.for_each(|weight| sum.add(weight));
        sum.value()
    }

    /// Adds one weight.
    #[inline]
    pub fn add(&mut self, weight: f64) {
        let sum = self.sum + weight;
        let taken = sum - self.sum;
        self.lost += (self.sum - (sum - taken)) + (weight - taken);
        self.sum = sum;
    }

    /// The sum to its last bit.
    pub fn unrounded(&self) -> f64 {
        self.sum + self.lost
    }

    /// The sum, with fractions cut to 15 digits so that 0.1 and 0.2 make 0.3.
    pub fn value(&self) -> f64 {
        let sum = self.unrounded();
        if sum.fract() == 0.0 || !(1e-8..1e14).contains(&sum) {
            return sum;
        }
        let mut scale = 1.0;
        while sum * scale < 1e14 {
            scale *= 10.0;
        }
        (sum * scale).round() / scale
    }
}
