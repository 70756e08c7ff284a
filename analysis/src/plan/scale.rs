//! Where a position lies in the picture, and the ticks that say so.

use super::figures::figure;
use crate::label;

/// The least distance between ticks, in pixels.
const TICK_SPACING: f64 = 70.0;

/// Maps the line onto a row of pixels.
pub struct Scale {
    pub low: f64,
    pub high: f64,
    pub left: f64,
    pub right: f64,
}

impl Scale {
    pub fn new(ends: [f64; 2], left: f64, right: f64) -> Self {
        let (low, high) = label::extent(ends);
        Self {
            low,
            high,
            left,
            right,
        }
    }

    /// The length of line that this many pixels stand for.
    pub fn length_of(&self, pixels: f64) -> f64 {
        self.half_span() * (2.0 * pixels / (self.right - self.left))
    }

    pub fn x(&self, position: f64) -> f64 {
        let fraction = (position / 2.0 - self.low / 2.0) / self.half_span();
        let fraction = if fraction.is_nan() {
            0.5
        } else {
            fraction.clamp(0.0, 1.0)
        };
        self.left + fraction * (self.right - self.left)
    }

    /// The pixels of the sorted positions that lie on the scale, but for those that would touch.
    pub fn spaced(&self, positions: &[f64], least_gap: f64) -> Vec<f64> {
        let inside = positions
            .iter()
            .filter(|at| (self.low..=self.high).contains(at));
        let mut pixels: Vec<f64> = inside.map(|&at| self.x(at)).collect();
        pixels.dedup_by(|next, kept| *next - *kept < least_gap);
        pixels
    }

    /// Round positions with their labels, far enough apart for the longest.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let at_spacing = |pixels| round_values(self.low, self.high, self.length_of(pixels));
        let widest = at_spacing(TICK_SPACING)
            .iter()
            .map(|(_, text)| label::width(text))
            .fold(0.0, f64::max);
        let ticks = at_spacing(TICK_SPACING.max(widest + 16.0));
        if ticks.is_empty() {
            vec![(self.low, figure(self.low))]
        } else {
            ticks
        }
    }

    /// Halved, so that it is finite whatever the ends.
    fn half_span(&self) -> f64 {
        self.high / 2.0 - self.low / 2.0
    }
}

/// The multiples of a round step, at least `least_step` long, from `low` to `high`.
pub fn round_values(low: f64, high: f64, least_step: f64) -> Vec<(f64, String)> {
    let step = label::round_step(least_step);
    let (first, last) = ((low / step - 1e-6).ceil(), (high / step + 1e-6).floor());
    if !(0.0..100.0).contains(&(last - first)) {
        return Vec::new();
    }
    let values = (0..=(last - first) as u8).map(|index| (first + f64::from(index)) * step);
    let mut values: Vec<_> = values.map(|value| (value, figure(value))).collect();
    values.dedup_by(|a, b| a.1 == b.1);
    values
}
