//! Scales and their ticks.

use crate::label::{extent, round_step};
use mpscl_formats::text::{count, number};

/// The values along one side of a plot.
pub struct Axis {
    pub(super) title: String,
    pub(super) ticks: Vec<(f64, String)>,
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Axis {
    /// Round ticks over the values, and over at least `least_span`.
    fn linear(title: &str, (low, high): (f64, f64), least_span: f64) -> Self {
        let low = low.min(high - least_span);
        let step = round_step((high - low) / 5.5);
        // The slack keeps rounding error in a value from adding a whole step.
        let (first, last) = ((low / step + 1e-6).floor(), (high / step - 1e-6).ceil());
        let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
        let ticks = (first as i64..=last as i64).map(|i| i as f64 * step);
        Self {
            title: title.to_owned(),
            ticks: ticks
                .map(|tick| (tick, format!("{tick:.decimals$}")))
                .collect(),
            low: first * step,
            high: last * step,
            logarithmic: false,
        }
    }

    /// Shares of the optimum, up to 1.
    pub fn share(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self::linear(title, extent(values.into_iter().chain([1.0])), 0.01)
    }

    /// Amounts from 0.
    pub fn amount(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let most = extent(values).1;
        let most = if most > 0.0 {
            most.clamp(1e-300, 1e300)
        } else {
            1.0
        };
        Self::linear(title, (0.0, most), most).labelled(number)
    }

    /// Fractions from 0 to 1, labelled in percent.
    pub fn percent(title: &str) -> Self {
        Self::linear(title, (0.0, 1.0), 1.0).labelled(|tick| format!("{:.0}%", tick * 100.0))
    }

    /// Whole numbers from 0.
    pub fn count(title: &str, most: usize) -> Self {
        let mut axis = Self::linear(title, (0.0, most.max(1) as f64), 1.0);
        axis.ticks
            .retain(|(tick, _)| (tick - tick.round()).abs() < 1e-9);
        axis.labelled(|tick| count(tick.round() as u64))
    }

    /// Whole numbers from 1.
    pub fn ordinal(title: &str, most: usize) -> Self {
        let mut axis = Self::count(title, most);
        axis.ticks
            .retain(|(tick, _)| (1.5..most as f64 + 0.5).contains(tick));
        if most <= 12 {
            axis.ticks = (2..=most).map(|it| (it as f64, it.to_string())).collect();
        }
        axis.ticks.insert(0, (1.0, "1".to_owned()));
        (axis.low, axis.high) = (0.5, most.max(2) as f64 + 0.5);
        axis
    }

    /// Times on a logarithmic scale.
    pub fn seconds(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self::logarithmic(title, extent(values)).labelled(|tick| match tick {
            ..0.9e-3 => format!("{} µs", number(tick * 1e6)),
            ..0.9 => format!("{} ms", number(tick * 1e3)),
            _ => format!("{} s", number(tick)),
        })
    }

    /// Factors from 1, on a logarithmic scale.
    pub fn factor(title: &str, most: f64) -> Self {
        Self::logarithmic(title, (1.0, most))
            .labelled(|tick| format!("{}×", count(tick.round() as u64)))
    }

    /// A tick at each of the given values; logarithmic if they span orders of magnitude.
    pub fn at(title: &str, ticks: Vec<(f64, String)>) -> Self {
        let (low, high) = extent(ticks.iter().map(|(value, _)| *value));
        let logarithmic = low > 0.0 && high >= 50.0 * low;
        Self {
            title: title.to_owned(),
            ticks,
            low,
            high,
            logarithmic,
        }
    }

    /// Names at 0, 1, 2 and so on.
    pub fn categories(title: &str, names: Vec<String>) -> Self {
        let high = names.len() as f64 - 0.5;
        let ticks = (0..).map(f64::from).zip(names).collect();
        Self {
            title: title.to_owned(),
            ticks,
            low: -0.5,
            high,
            logarithmic: false,
        }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        let span = scale(self.high) - scale(self.low);
        if span > 0.0 {
            (scale(value.clamp(self.low, self.high)) - scale(self.low)) / span
        } else {
            0.5
        }
    }

    fn logarithmic(title: &str, (low, high): (f64, f64)) -> Self {
        let first = (low.log10() + 1e-9).floor() as i32;
        let last = ((high.log10() - 1e-9).ceil() as i32).max(first + 1);
        let multiples: &[f64] = if last - first <= 2 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let (low, high) = (10_f64.powi(first), 10_f64.powi(last));
        let ticks = (first..=last)
            .flat_map(|exponent| multiples.iter().map(move |m| m * 10_f64.powi(exponent)))
            .filter(|tick| *tick <= high)
            .map(|tick| (tick, String::new()))
            .collect();
        Self {
            title: title.to_owned(),
            ticks,
            low,
            high,
            logarithmic: true,
        }
    }

    fn labelled(mut self, label: impl Fn(f64) -> String) -> Self {
        self.ticks
            .iter_mut()
            .for_each(|(tick, text)| *text = label(*tick));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(
            labels(Axis::share("", [0.77])),
            ["0.75", "0.80", "0.85", "0.90", "0.95", "1.00"]
        );
        assert_eq!(
            labels(Axis::seconds("", [2e-4, 0.03])),
            ["100 µs", "1 ms", "10 ms", "100 ms"]
        );
        assert_eq!(labels(Axis::count("", 1)), ["0", "1"]);
    }

    #[test]
    fn equal_values_still_give_an_axis_with_a_length() {
        for axis in [
            Axis::share("", [1.0]),
            Axis::seconds("", [1.0]),
            Axis::factor("", 1.0),
        ] {
            assert!(axis.high > axis.low && axis.ticks.len() >= 2);
        }
    }
}
