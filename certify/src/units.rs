//! Weights as whole numbers.

use crate::certificate::{Refusal, refuse};

/// The most units in all. With this, every sum of them is also exact as a float.
const MOST_UNITS: u64 = 1 << 49;

/// Each weight in units of a power of ten, rounded up.
pub struct Units {
    /// One for each point.
    pub of_points: Vec<u64>,
    /// Their sum.
    pub total: u64,
    /// How many were rounded.
    pub rounded: u64,
    /// A unit is ten to the power of minus this.
    pub decimals: i32,
}

impl Units {
    /// The units at which the weights are exact, or else the finest that there is room for.
    pub fn finest(weights: &[f64]) -> Self {
        let positive = weights.iter().filter(|&&weight| weight > 0.0);
        let mut decimals = positive
            .clone()
            .map(|&weight| -decimal(weight).1)
            .max()
            .unwrap_or(0);
        let room = (MOST_UNITS as f64).log10() - positive.sum::<f64>().min(f64::MAX).log10();
        decimals = decimals.min(room.ceil() as i32);
        loop {
            match Self::new(weights, decimals) {
                Ok(units) => return units,
                Err(_) => decimals -= 1,
            }
        }
    }

    pub(crate) fn new(weights: &[f64], decimals: i32) -> Result<Self, Refusal> {
        let mut units = Self {
            of_points: Vec::with_capacity(weights.len()),
            total: 0,
            rounded: 0,
            decimals,
        };
        for &weight in weights {
            let (digits, exponent) = decimal(weight);
            let (whole, exact) = shifted(digits.into(), exponent.saturating_add(decimals));
            units.total = units.total.saturating_add(whole);
            units.rounded += u64::from(!exact);
            units.of_points.push(whole);
        }
        if units.total > MOST_UNITS || decimals.unsigned_abs() > 400 {
            return refuse(format!(
                "at {decimals} `decimals` the weights are too many units"
            ));
        }
        Ok(units)
    }

    /// The units of the points that are marked.
    pub fn sum(&self, marked: &[bool]) -> u64 {
        let marked = self
            .of_points
            .iter()
            .zip(marked)
            .filter(|(_, marked)| **marked);
        marked.map(|(units, _)| units).sum()
    }

    /// No set of points that has this share of the weight has fewer units.
    pub(crate) fn needed_for(&self, share: f64) -> u64 {
        if share == 1.0 {
            return self.total;
        }
        let (digits, exponent) = decimal(share);
        shifted(
            u128::from(digits) * u128::from(self.total - self.rounded),
            exponent,
        )
        .0
    }

    /// So many units as a weight.
    pub fn weight(&self, units: u64) -> f64 {
        format!("{units}e{}", -self.decimals)
            .parse()
            .unwrap_or(f64::INFINITY)
    }

    /// A weight in units, rounded up.
    pub fn of(&self, weight: f64) -> u64 {
        let (digits, exponent) = decimal(weight);
        shifted(digits.into(), exponent + self.decimals).0
    }
}

/// The digits and the exponent of the shortest decimal that reads back as a number that is not negative.
fn decimal(number: f64) -> (u64, i32) {
    if number.fract() == 0.0 && number < 1e6 {
        return (number as u64, 0);
    }
    let text = format!("{number:e}");
    let (mantissa, exponent) = text
        .split_once('e')
        .expect("a finite number has an exponent");
    let digits = mantissa.replace('.', "");
    let exponent = exponent.parse::<i32>().expect("a whole exponent") + 1 - digits.len() as i32;
    (digits.parse().expect("at most 17 digits"), exponent)
}

/// `digits · 10^exponent` rounded up, at most `u64::MAX`; and whether that is exact.
fn shifted(digits: u128, exponent: i32) -> (u64, bool) {
    let power = 10u128.saturating_pow(exponent.unsigned_abs().min(40));
    let (whole, exact) = match exponent >= 0 {
        true => (digits.saturating_mul(power), true),
        false => (digits.div_ceil(power), digits.is_multiple_of(power)),
    };
    (whole.try_into().unwrap_or(u64::MAX), exact)
}
