//! What every plot has: a title, a plotting area and axes round it.

use maud::{Markup, html};

use super::axis::Axis;
use crate::label::{self, FONT_SIZE, px};

pub const WIDTH: f64 = 520.0;
pub const MARGIN: f64 = 12.0;
/// The top of the plotting area, below the title.
pub const TOP: f64 = 40.0;
/// The room below the plotting area for the horizontal axis's ticks and title.
pub const AXIS_HEIGHT: f64 = 48.0;

const TITLE_SIZE: f64 = 14.0;
const GRID: &str = "#e4e7eb";
const RULE: &str = "#7b8794";
/// Keeps markers at either end of an axis inside the frame.
const INSET: f64 = 8.0;

/// A complete SVG document. It has no ids, classes or style sheet, so many can share one page.
pub fn document(title: &str, height: f64, content: Markup) -> String {
    // Bold text is wider than the estimate, which is for regular text of the usual size.
    let room = (WIDTH - 2.0 * MARGIN) * FONT_SIZE / TITLE_SIZE / 1.1;
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(px(height))
            viewBox={ "0 0 " (WIDTH) " " (px(height)) } role="img" aria-label=(title)
            font-family="Helvetica, Arial, sans-serif" font-size=(FONT_SIZE) fill="#1f2933" {
            rect width="100%" height="100%" fill="#fff" {}
            text x=(MARGIN) y="22" font-size=(TITLE_SIZE) font-weight="bold" { (label::fit(title, room)) }
            (content)
        }
    };
    svg.into_string()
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

    pub fn horizontal_axis(&self, axis: &Axis) -> Markup {
        let ticks = spaced(
            axis,
            |value| self.x(axis, value),
            |text| label::width(text) + 6.0,
        );
        let grid: String = ticks
            .iter()
            .map(|(x, _)| format!("M{x} {TOP}V{}", self.bottom))
            .collect();
        html! {
            path d=(grid) stroke=(GRID) {}
            path d={ "M" (px(self.left)) " " (self.bottom) "H" (px(self.right)) } stroke=(RULE) {}
            g text-anchor="middle" {
                @for (x, text) in ticks { text x=(x) y=(self.bottom + 18.0) { (text) } }
                text x=(px((self.left + self.right) / 2.0)) y=(self.bottom + 37.0) { (axis.title) }
            }
        }
    }

    pub fn vertical_axis(&self, axis: &Axis) -> Markup {
        let ticks = spaced(axis, |value| self.y(axis, value), |_| 1.5 * FONT_SIZE);
        let (left, right) = (px(self.left), px(self.right));
        let grid: String = ticks
            .iter()
            .map(|(y, _)| format!("M{left} {y}H{right}"))
            .collect();
        let middle = px((TOP + self.bottom) / 2.0);
        html! {
            path d=(grid) stroke=(GRID) {}
            path d={ "M" (left) " " (TOP) "V" (self.bottom) } stroke=(RULE) {}
            g text-anchor="end" {
                @for (y, text) in ticks { text x=(px(left - 6.0)) y=(px(y + 4.0)) { (text) } }
            }
            text transform={ "translate(" (MARGIN + 9.0) " " (middle) ")rotate(-90)" }
                text-anchor="middle" { (axis.title) }
        }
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
