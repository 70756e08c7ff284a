//! What every plot has: a title, a plotting area and axes round it.

use super::axis::Axis;
use crate::drawing::{Colour, Picture, Shape, Text};
use crate::label::{self, FONT_SIZE, px};

/// Narrow enough to be read on a phone, and in one column of a paper.
pub const WIDTH: f64 = 440.0;
pub const MARGIN: f64 = 12.0;
/// The top of the plotting area, below the title.
pub const TOP: f64 = 40.0;
/// The room below the plotting area for the horizontal axis's ticks and title.
pub const AXIS_HEIGHT: f64 = 48.0;

const TITLE_SIZE: f64 = 14.0;
const GRID: Colour = Colour(0xe4e7eb);
const RULE: Colour = Colour(0x7b8794);
/// Keeps markers at either end of an axis inside the frame.
const INSET: f64 = 8.0;

/// A plot with nothing but its title.
pub fn titled(title: &str) -> Picture {
    // Bold text is wider than the estimate, which is for regular text of the usual size.
    let room = (WIDTH - 2.0 * MARGIN) * FONT_SIZE / TITLE_SIZE / 1.1;
    let heading = Text::starting(MARGIN, 22.0, label::fit(title, room));
    let heading = vec![heading.sized(TITLE_SIZE).bold()];
    Picture::new(label::fit(title, 4.0 * room), WIDTH, heading, TOP - INSET)
}

/// The plotting area, in pixels.
pub struct Frame {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    /// An area that starts at `left` or later, with room for the end labels of the axis `x`.
    pub fn new(left: f64, height: f64, x: &Axis) -> Self {
        let overhang = |tick: Option<&(f64, String)>| {
            tick.map_or(0.0, |(_, text)| label::width(text) / 2.0 - INSET)
                .max(0.0)
        };
        Self {
            left: left.max(MARGIN + overhang(x.ticks.first())),
            right: WIDTH - MARGIN - overhang(x.ticks.last()),
            bottom: TOP + height,
        }
    }

    /// The room that the vertical axis `y` needs on the left.
    pub fn room_for(y: &Axis) -> f64 {
        let widest = y
            .ticks
            .iter()
            .map(|(_, text)| label::width(text))
            .fold(0.0, f64::max);
        MARGIN + 2.0 * FONT_SIZE + widest
    }

    pub fn x(&self, axis: &Axis, value: f64) -> f64 {
        px(self.left + INSET + axis.fraction(value) * (self.right - self.left - 2.0 * INSET))
    }

    pub fn y(&self, axis: &Axis, value: f64) -> f64 {
        px(self.bottom - INSET - axis.fraction(value) * (self.bottom - TOP - 2.0 * INSET))
    }

    pub fn horizontal_axis(&self, axis: &Axis, picture: &mut Picture) {
        let ticks = spaced(
            axis,
            |value| self.x(axis, value),
            |text| label::width(text) + 6.0,
        );
        let grid: String = ticks
            .iter()
            .map(|(x, _)| format!("M{x} {TOP}V{}", self.bottom))
            .collect();
        picture.add(Shape::line(grid, GRID, 1.0));
        let rule = format!("M{} {}H{}", px(self.left), self.bottom, px(self.right));
        picture.add(Shape::line(rule, RULE, 1.0));
        for (x, text) in ticks {
            picture.add(Text::centred(x, self.bottom + 18.0, text));
        }
        let middle = self.left.midpoint(self.right);
        let title = label::fit(&axis.title, 2.0 * (WIDTH - middle));
        picture.add(Text::centred(middle, self.bottom + 37.0, title));
    }

    pub fn vertical_axis(&self, axis: &Axis, picture: &mut Picture) {
        let ticks = spaced(axis, |value| self.y(axis, value), |_| 1.5 * FONT_SIZE);
        let (left, right) = (px(self.left), px(self.right));
        let grid: String = ticks
            .iter()
            .map(|(y, _)| format!("M{left} {y}H{right}"))
            .collect();
        picture.add(Shape::line(grid, GRID, 1.0));
        picture.add(Shape::line(
            format!("M{left} {TOP}V{}", self.bottom),
            RULE,
            1.0,
        ));
        for (y, text) in ticks {
            picture.add(Text::ending(left - 6.0, y + 4.0, text));
        }
        let title = label::fit(&axis.title, self.bottom - TOP + 2.0 * INSET);
        picture.add(Text::centred(MARGIN + 9.0, TOP.midpoint(self.bottom), title).upright());
    }
}

/// The ticks in pixels, without those whose label would touch the one before.
fn spaced(axis: &Axis, place: impl Fn(f64) -> f64, size: impl Fn(&str) -> f64) -> Vec<(f64, &str)> {
    let mut kept: Vec<(f64, &str)> = Vec::new();
    for (value, text) in &axis.ticks {
        let at = place(*value);
        let clear =
            |&(last, before): &(f64, &str)| (at - last).abs() >= (size(before) + size(text)) / 2.0;
        if kept.last().is_none_or(clear) {
            kept.push((at, text));
        }
    }
    kept
}
