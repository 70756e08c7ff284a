//! The weights along a line, as bars. Points too close to tell apart share one.

use std::collections::BTreeMap;

use mpscl_model::Coverage;

use super::scale::Scale;
use super::view::PlanView;
use crate::label;

/// With more bars than this, they read as a histogram rather than as single points.
const MOST_SINGLE: usize = 60;

struct Bar {
    first: f64,
    last: f64,
    covered: f64,
    left_out: f64,
    required: bool,
}

/// A bar in pixels: where it stands, and the heights of its two parts.
pub struct Column {
    pub centre: f64,
    pub width: f64,
    pub covered: f64,
    pub left_out: f64,
    pub required: bool,
}

pub struct Bars {
    pub scale: Scale,
    /// The length of line that a bar sums.
    bin: f64,
    bars: BTreeMap<i64, Bar>,
}

impl Bars {
    /// No bars yet. Each will sum at least `least_pixels` of the scale.
    pub fn new(scale: Scale, least_pixels: f64) -> Self {
        Self {
            // A round length, so that evenly spaced mileposts fall evenly into the bars.
            bin: label::round_step(scale.length_of(least_pixels)),
            scale,
            bars: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, plan: &PlanView, coverage: &Coverage, point: usize) {
        let position = plan.instance().positions()[point];
        let ends_ring = Some(position) == plan.rules().circumference;
        let at = if ends_ring { 0.0 } else { position };
        let empty = Bar {
            first: at,
            last: at,
            covered: 0.0,
            left_out: 0.0,
            required: false,
        };
        let index = (at / self.bin + 1e-6).floor() as i64;
        let bar = self.bars.entry(index).or_insert(empty);
        (bar.first, bar.last) = (bar.first.min(at), bar.last.max(at));
        bar.required |= plan.is_required(point);
        let weight = plan.instance().weights()[point];
        match coverage.covered[point] {
            true => bar.covered += weight,
            false => bar.left_out += weight,
        }
    }

    /// The length of line that a bar sums, if any bar has more than one position.
    pub fn summed_over(&self) -> Option<f64> {
        let sums = self.bars.values().any(|bar| bar.first < bar.last);
        sums.then_some(self.bin)
    }

    /// The weight of the tallest bar among several lines'; 1 if nothing has weight.
    pub fn tallest<'a>(lines: impl IntoIterator<Item = &'a Self>) -> f64 {
        let bars = lines.into_iter().flat_map(|line| line.bars.values());
        let weights = bars.map(|bar| bar.covered + bar.left_out);
        weights
            .filter(|&it| it > 0.0)
            .reduce(f64::max)
            .unwrap_or(1.0)
    }

    /// The bars, where the weight `tallest` is `room` pixels high.
    pub fn columns(&self, tallest: f64, room: f64) -> Vec<Column> {
        let height = |weight: f64| match weight > 0.0 {
            true => (weight / tallest * room).max(1.0),
            false => 0.0,
        };
        let histogram = self.summed_over().is_some() && self.bars.len() > MOST_SINGLE;
        let centre = |(&index, bar): (&i64, &Bar)| match histogram {
            true => self.scale.x((index as f64 + 0.5) * self.bin),
            false => self.scale.x(bar.first / 2.0 + bar.last / 2.0),
        };
        let centres: Vec<_> = self.bars.iter().map(centre).collect();
        let gaps = centres.windows(2).map(|pair| pair[1] - pair[0] - 1.0);
        let width = match histogram {
            true => self.bin / self.scale.length_of(1.0) - 0.5,
            false => gaps.fold(8.0, f64::min).max(2.5),
        };
        let column = |(bar, centre): (&Bar, f64)| Column {
            centre,
            width,
            covered: height(bar.covered),
            left_out: height(bar.left_out),
            required: bar.required,
        };
        self.bars.values().zip(centres).map(column).collect()
    }
}
