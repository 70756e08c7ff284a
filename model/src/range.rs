//! The one rule that says whether a sensor reaches from one point to another.
//!
//! Each number stands for the shortest decimal that reads back as it, which is what the user
//! typed if that had at most 15 digits. A sensor holds `[a, b]` when `b − a ≤ v·T/2` in exact
//! decimal arithmetic. Floating point decides only the cases that are clear of its own error.

use num_bigint::{BigInt, Sign};

/// The longest stretch that one sensor can hold.
#[derive(Clone, Copy, Debug)]
pub struct Range {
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

    /// A range of exactly this length.
    pub fn of_length(length: f64) -> Self {
        Self {
            length,
            exact: Decimal::of(length),
        }
    }

    /// Twice as long.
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
    #[inline]
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Whether the stretch from `from` to `to` is within the range.
    #[inline]
    pub fn spans(&self, from: f64, to: f64) -> bool {
        let (surely_within, surely_beyond) = self.horizon(from);
        to < surely_within || (to < surely_beyond && self.spans_exactly(from, to, 0.0))
    }

    /// The same for a stretch that may pass a ring's 0.
    #[inline]
    pub fn holds(&self, Stretch { from, to, lap }: Stretch) -> bool {
        if lap == 0.0 {
            return self.spans(from, to);
        }
        let excess = (lap - from) + to - self.length;
        let doubt = (lap + self.length) * (16.0 * f64::EPSILON) + f64::MIN_POSITIVE;
        excess < -doubt || (excess <= doubt && self.spans_exactly(from, to, lap))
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
    fn spans_exactly(&self, from: f64, to: f64, lap: f64) -> bool {
        let terms = [
            self.exact,
            Decimal::of(from),
            Decimal::of(-to),
            Decimal::of(-lap),
        ];
        if let Some(sum) = Decimal::sum(&terms) {
            return sum.digits >= 0;
        }
        let least = terms.iter().map(|term| term.exponent).min().unwrap_or(0);
        let sum: BigInt = terms.iter().map(|term| term.in_units_of(least)).sum();
        sum.sign() != Sign::Minus
    }
}

/// A part of a line or a ring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    /// Its start.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// The ring's length if the stretch passes 0; otherwise 0.
    pub lap: f64,
}

impl Stretch {
    /// The way forward from `from` to `to`.
    #[inline]
    pub fn new(from: f64, to: f64, circumference: Option<f64>) -> Self {
        let lap = circumference.filter(|_| from > to).unwrap_or(0.0);
        Self { from, to, lap }
    }

    /// Whether it has no length.
    pub fn is_point(self) -> bool {
        self.from == self.to || (self.from == self.lap && self.to == 0.0)
    }

    /// Its length as the decimals have it.
    pub fn length(self) -> f64 {
        let terms = [self.to, -self.from, self.lap].map(Decimal::of);
        Decimal::sum(&terms).map_or(self.lap - self.from + self.to, Decimal::to_float)
    }

    /// The least period at which a sensor holds it, if there is one.
    pub fn least_period(self, velocity: f64) -> Option<f64> {
        if self.is_point() {
            return Some(0.0);
        }
        let holds = |period| Range::of_sensor(velocity, period).holds(self);
        least_period(2.0 * self.length() / velocity, holds)
    }
}

/// Whether evenly spaced sensors that circle a ring pass each point once in a period.
pub fn laps(sensors: usize, velocity: f64, period: f64, circumference: f64) -> bool {
    let (range, ring) = (
        Range::of_sensor(velocity, period).exact,
        Decimal::of(circumference),
    );
    let least = range.exponent.min(ring.exponent);
    range.in_units_of(least) * 2u8 * sensors >= ring.in_units_of(least)
}

/// The least period at which they do, if there is one.
pub fn lap_period(sensors: usize, velocity: f64, circumference: f64) -> Option<f64> {
    let works = |period| laps(sensors, velocity, period, circumference);
    least_period(circumference / velocity / sensors as f64, works)
}

/// The least float that `works`, by bisection on its bits, first among the neighbours of `guess`.
fn least_period(guess: f64, works: impl Fn(f64) -> bool) -> Option<f64> {
    let (mut fails, mut holds) = (guess.to_bits().saturating_sub(8), guess.to_bits() + 8);
    let works = |bits| works(f64::from_bits(bits));
    if holds > f64::MAX.to_bits() || works(fails) || !works(holds) {
        (fails, holds) = (0, f64::MAX.to_bits());
        works(holds).then_some(())?;
    }
    while holds - fails > 1 {
        let middle = fails.midpoint(holds);
        *(if works(middle) {
            &mut holds
        } else {
            &mut fails
        }) = middle;
    }
    Some(f64::from_bits(holds))
}

/// `to − from` as the decimals have it, free of the error that a large offset brings.
pub fn distance(from: f64, to: f64) -> f64 {
    Stretch::new(from, to, None).length()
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

    /// The number in units of ten to the power `exponent`, which is not above its own.
    fn in_units_of(self, exponent: i32) -> BigInt {
        BigInt::from(10).pow(self.exponent.abs_diff(exponent)) * self.digits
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
    fn the_rule_holds_across_the_zero_of_a_ring() {
        let (range, ring) = (Range::of_sensor(0.6, 1.0), Some(34.5));
        assert!(range.holds(Stretch::new(34.3, 0.1, ring)));
        assert!(!range.holds(Stretch::new(34.3, 0.1f64.next_up(), ring)));
        assert!(laps(3, 0.1, 0.7, 0.21) && !laps(3, 0.1, 0.7, 0.21f64.next_up()));
    }

    #[test]
    fn the_least_period_works_and_the_one_before_does_not() {
        assert_eq!(Stretch::new(0.1, 0.4, None).least_period(2.0), Some(0.3));
        assert_eq!(Stretch::new(0.0, 1.0, None).least_period(0.0), None);
        assert_eq!(
            Stretch::new(0.0, 1.0, None).least_period(6.0),
            Some((1.0f64 / 3.0).next_up())
        );
        assert_eq!(lap_period(3, 0.1, 0.21), Some(0.7));
    }

    #[test]
    fn distance_is_that_of_the_decimals() {
        assert_eq!(distance(1000000.1, 1000000.3), 0.2);
    }
}
