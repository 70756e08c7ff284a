//! The weights along the line, as bars. Points too close to tell apart share one.

use std::collections::BTreeMap;

use maud::{Markup, html};
use mpscl_model::Instance;

use super::paint::{COVERED, LEFT_OUT, MARGIN, RULE, box_path};
use super::scale::{Scale, round_values};
use crate::label::{self, px};
use mpscl_formats::text::number;

pub const HEIGHT: f64 = 200.0;
/// The least width of line that one bar sums, in pixels.
const LEAST_BIN: f64 = 2.5;

struct Bar {
    first: f64,
    last: f64,
    covered: f64,
    left_out: f64,
}

pub struct Bars {
    bars: BTreeMap<i64, Bar>,
    /// The length of line that a bar sums, if any bar has more than one position.
    bin: Option<f64>,
    tallest: f64,
}

impl Bars {
    pub fn new(instance: &Instance, covered: &[bool], scale: &Scale) -> Self {
        // A round length, so that evenly spaced mileposts fall evenly into the bars.
        let bin = label::round_step(scale.length_of(LEAST_BIN));
        let mut bars = BTreeMap::new();
        for ((&at, &weight), &covered) in instance
            .positions()
            .iter()
            .zip(instance.weights())
            .zip(covered)
        {
            let empty = Bar {
                first: at,
                last: at,
                covered: 0.0,
                left_out: 0.0,
            };
            let bar = bars
                .entry((at / bin + 1e-6).floor() as i64)
                .or_insert(empty);
            (bar.first, bar.last) = (bar.first.min(at), bar.last.max(at));
            *(if covered {
                &mut bar.covered
            } else {
                &mut bar.left_out
            }) += weight;
        }
        let tallest = bars
            .values()
            .map(|bar| bar.covered + bar.left_out)
            .fold(0.0, f64::max);
        Self {
            bin: bars.values().any(|bar| bar.first < bar.last).then_some(bin),
            tallest: if tallest > 0.0 { tallest } else { 1.0 },
            bars,
        }
    }

    pub fn title(&self) -> String {
        match self.bin {
            Some(bin) => format!("Weight, summed over lengths of {}", number(bin)),
            None => "Weight".to_owned(),
        }
    }

    /// Draws them standing on `base`, with their axis.
    pub fn draw(&self, scale: &Scale, base: f64) -> Markup {
        let height = |weight: f64| {
            if weight > 0.0 {
                (weight / self.tallest * HEIGHT).max(1.0)
            } else {
                0.0
            }
        };
        let centres: Vec<_> = self
            .bars
            .iter()
            .map(|(&index, bar)| match self.bin {
                Some(bin) if self.is_dense() => scale.x((index as f64 + 0.5) * bin),
                _ => scale.x(bar.first / 2.0 + bar.last / 2.0),
            })
            .collect();
        let width = match self.bin {
            Some(bin) if self.is_dense() => bin / scale.length_of(1.0) - 0.5,
            _ => centres
                .windows(2)
                .map(|pair| pair[1] - pair[0] - 1.0)
                .fold(8.0, f64::min)
                .max(2.5),
        };
        let (mut covered, mut left_out) = (String::new(), String::new());
        for (bar, centre) in self.bars.values().zip(centres) {
            let (x, lower, upper) = (
                centre - width / 2.0,
                height(bar.covered),
                height(bar.left_out),
            );
            covered += &box_path(x, base - lower, width, lower);
            left_out += &box_path(x, base - lower - upper, width, upper);
        }
        html! {
            @for (weight, text) in round_values(0.0, self.tallest, self.tallest / 6.0) {
                @let y = base - height(weight);
                path d={ "M" (px(scale.left - 8.0)) " " (px(y)) "H" (px(scale.right + 8.0)) } stroke=(RULE) {}
                text x=(px(scale.left - 14.0)) y=(px(y + 4.0)) text-anchor="end" { (label::fit(&text, scale.left - 14.0 - MARGIN / 2.0)) }
            }
            path d=(covered) fill=(COVERED) {}
            path d=(left_out) fill=(LEFT_OUT) {}
        }
    }

    /// Whether the bars read as a histogram rather than as single points.
    fn is_dense(&self) -> bool {
        self.bars.len() > 60
    }
}
