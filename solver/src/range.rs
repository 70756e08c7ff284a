//! The one rule that says whether a sensor reaches from one point to another.
//!
//! Each number stands for the shortest decimal that reads back as it, which is what the user
//! typed if that had at most 15 digits. A sensor holds `[a, b]` when `b − a ≤ v·T/2` in exact
//! decimal arithmetic. Floating point decides only the cases that are clear of its own error.

use num_bigint::{BigInt, Sign};

/// The longest stretch that one sensor can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    length: f64,
    exact: Decimal,
}

impl Range {
    /// The range of a sensor that goes there and back in a period.
    pub fn of_sensor(velocity: f64, period: f64) -> Self {
        let (v, t) = (Decimal::of(velocity), Decimal::of(period));
        let exact = Decimal {
            digits: v.digits * t.digits * 5,
            exponent: v.exponent + t.exponent - 1,
        };
        // A subnormal factor lies too far from its decimal, and a product can overflow early.
        let product = velocity * period;
        let trusted = velocity.is_normal() && period.is_normal() && product.is_finite();
        let length = if trusted {
            product / 2.0
        } else {
            exact.to_float()
        };
        Self { length, exact }
    }

    pub fn of_length(length: f64) -> Self {
        Self {
            length,
            exact: Decimal::of(length),
        }
    }

    pub fn doubled(self) -> Self {
        Self {
            length: self.length * 2.0,
            exact: Decimal {
                digits: self.exact.digits * 2,
                ..self.exact
            },
        }
    }

    /// The length, to within rounding. Never use it to decide what is covered.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Whether the stretch from `from` to `to` is within the range.
    #[inline]
    pub fn spans(&self, from: f64, to: f64) -> bool {
        let (surely_within, surely_beyond) = self.horizon(from);
        to < surely_within || (to < surely_beyond && self.spans_exactly(from, to))
    }

    /// Before the first position everything is in range of `from`; from the second on nothing is.
    #[inline(always)]
    pub fn horizon(&self, from: f64) -> (f64, f64) {
        let doubt = (from.abs() + self.length) * (8.0 * f64::EPSILON) + f64::MIN_POSITIVE;
        let end = from + self.length;
        // On overflow the first is NaN or -inf and the second +inf, so the decimals decide.
        (end - doubt, end + doubt)
    }

    #[cold]
    fn spans_exactly(&self, from: f64, to: f64) -> bool {
        let terms = [self.exact, Decimal::of(from), Decimal::of(-to)];
        if let Some(sum) = Decimal::sum(&terms) {
            return sum.digits >= 0;
        }
        let least = terms.iter().map(|term| term.exponent).min().unwrap_or(0);
        let widened =
            |term: &Decimal| BigInt::from(10).pow(term.exponent.abs_diff(least)) * term.digits;
        terms.iter().map(widened).sum::<BigInt>().sign() != Sign::Minus
    }
}

/// `to − from` as the decimals have it, free of the error that a large offset brings.
pub(crate) fn distance(from: f64, to: f64) -> f64 {
    Decimal::sum(&[Decimal::of(to), Decimal::of(-from)]).map_or(to - from, Decimal::to_float)
}

/// `digits · 10^exponent`.
#[derive(Clone, Copy, Debug)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn of(value: f64) -> Self {
        // Two decimals of 15 digits never read as the same float, so this one is the shortest.
        let millionths = (value * 1e6).round();
        if millionths.abs() < 1e15 && millionths / 1e6 == value {
            return Self {
                digits: i128::from(millionths as i64),
                exponent: -6,
            };
        }
        let text = format!("{value:e}");
        let (mantissa, exponent) = text
            .split_once('e')
            .expect("a finite number has an exponent");
        let decimals = mantissa
            .split_once('.')
            .map_or(0, |(_, tail)| tail.len() as i32);
        Self {
            digits: mantissa
                .replace('.', "")
                .parse()
                .expect("at most 17 digits"),
            exponent: exponent.parse::<i32>().expect("an integer exponent") - decimals,
        }
    }

    /// `None` when the sum needs more than 128 bits.
    fn sum(terms: &[Self]) -> Option<Self> {
        let exponent = terms.iter().map(|term| term.exponent).min()?;
        let digits = terms.iter().try_fold(0i128, |sum, term| {
            let shift = 10i128.checked_pow(term.exponent.abs_diff(exponent))?;
            sum.checked_add(term.digits.checked_mul(shift)?)
        })?;
        Some(Self { digits, exponent })
    }

    fn to_float(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent)
            .parse()
            .expect("a number in exponent form")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_on_the_end_of_a_range_is_covered_at_any_offset() {
        let range = Range::of_sensor(0.4, 1.0);
        assert!(range.spans(0.1, 0.3));
        assert!(range.spans(1000000.1, 1000000.3));
        assert!(range.spans(-1000000.3, -1000000.1));
        assert!(Range::of_sensor(0.7, 0.2).spans(0.01, 0.08));
    }

    #[test]
    fn the_next_number_after_the_end_is_not_covered() {
        let range = Range::of_sensor(0.4, 1.0);
        assert!(!range.spans(0.1, 0.3f64.next_up()));
        assert!(!range.spans(1000000.1, 1000000.3f64.next_up()));
        assert!(!Range::of_sensor(0.0, 1.0).spans(0.0, 5e-324));
    }

    #[test]
    fn extreme_magnitudes_are_judged_exactly() {
        assert!(Range::of_sensor(1e300, 1e300).spans(f64::MIN, f64::MAX));
        assert!(!Range::of_sensor(f64::MAX, 2.0).spans(f64::MIN, f64::MAX));
        assert!(Range::of_sensor(2e200, 1.0).spans(1e-200, 1e200));
        assert!(!Range::of_sensor(2e200, 1.0).spans(-1e-200, 1e200));
        assert!(Range::of_sensor(5e-324, 2e300).spans(0.0, 5e-24));
    }

    #[test]
    fn distance_is_that_of_the_decimals() {
        assert_eq!(distance(1000000.1, 1000000.3), 0.2);
    }
}
