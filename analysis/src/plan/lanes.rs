//! The sensors' stretches, a lane each, from left to right.

use maud::{Markup, html};
use mpscl_model::{Placement, Share};

use super::paint::{BAND, COVERED, MARGIN, RULE, box_path};
use super::scale::Scale;
use super::view::PlanView;
use crate::label::{self, px};
use mpscl_formats::text::{count, number};

/// With more stretches than this, lanes are too thin for names.
const MOST_NAMED: usize = 32;
const NAMED_LANE: f64 = 18.0;
const UNNAMED_HEIGHT: f64 = 180.0;
/// A fixed sensor's stretch has no length, and must still show.
const LEAST_WIDTH: f64 = 3.0;

pub struct Lanes<'a> {
    pub plan: &'a PlanView<'a>,
    pub stretches: Vec<(&'a Placement, Share)>,
}

impl Lanes<'_> {
    pub fn height(&self) -> f64 {
        if self.are_named() {
            NAMED_LANE * self.stretches.len() as f64
        } else {
            UNNAMED_HEIGHT
        }
    }

    /// The room that the longest name needs.
    pub fn name_width(&self) -> f64 {
        let named = self.stretches.iter().filter(|_| self.are_named());
        named
            .map(|(placement, _)| label::width(&self.plan.sensor_label(placement.sensor)))
            .fold(0.0, f64::max)
    }

    /// Tints each stretch from `top` to `bottom`, which leads the eye from its points to its lane.
    pub fn bands(&self, scale: &Scale, top: f64, lanes_top: f64) -> Markup {
        let bands = self
            .stretches
            .iter()
            .zip(0..)
            .filter(|_| self.are_named())
            .map(|((placement, _), lane)| {
                let (x, width) = extent(placement, scale);
                box_path(
                    x,
                    top,
                    width,
                    lanes_top + NAMED_LANE * (f64::from(lane) + 0.5) - top,
                )
            });
        html! { path d=(bands.collect::<String>()) fill=(BAND) {} }
    }

    pub fn draw(&self, scale: &Scale, top: f64) -> Markup {
        if !self.are_named() {
            return self.staircase(scale, top);
        }
        html! {
            @for ((placement, share), lane) in self.stretches.iter().zip(0..) {
                @let y = top + NAMED_LANE * (f64::from(lane) + 0.5);
                @let (x, width) = extent(placement, scale);
                @let name = self.plan.sensor_label(placement.sensor);
                @let ends = if placement.start == placement.end {
                    format!("at {}", number(placement.start))
                } else {
                    format!("{} to {}", number(placement.start), number(placement.end))
                };
                text x=(px(scale.left - 14.0)) y=(px(y + 4.0)) text-anchor="end" { (label::fit(&name, scale.left - 14.0 - MARGIN)) }
                path d=(box_path(x, y - 5.0, width, 10.0)) fill=(COVERED) {
                    title { (label::fit(&name, 600.0)) ": " (ends) ", weight " (number(share.weight)) }
                }
                (beside(&ends, (x, width), y, scale))
            }
        }
    }

    /// Stretches that fall on the same pixels are drawn once, which bounds the picture's size.
    fn staircase(&self, scale: &Scale, top: f64) -> Markup {
        let lane = (UNNAMED_HEIGHT - 4.0) / self.stretches.len() as f64;
        let mut steps: Vec<[f64; 3]> = Vec::new();
        for ((placement, _), index) in self.stretches.iter().zip(0..) {
            let (x, width) = extent(placement, scale);
            let (x, y) = (x.round(), (top + lane * f64::from(index)).round());
            match steps.last_mut() {
                Some([left, level, length]) if *level == y && x <= *left + *length => {
                    *length = length.max(x + width - *left)
                }
                _ => steps.push([x, y, width]),
            }
        }
        let path: String = steps
            .iter()
            .map(|&[x, y, width]| box_path(x, y, width, 4.0))
            .collect();
        html! {
            text x=(px(scale.left - 14.0)) y=(px(top + UNNAMED_HEIGHT / 2.0 - 4.0)) text-anchor="end" { (count(self.stretches.len() as u64)) }
            text x=(px(scale.left - 14.0)) y=(px(top + UNNAMED_HEIGHT / 2.0 + 12.0)) text-anchor="end" { "sensors" }
            path d=(path) fill=(COVERED) {}
        }
    }

    fn are_named(&self) -> bool {
        self.stretches.len() <= MOST_NAMED
    }
}

/// A stretch's left edge and width.
fn extent(placement: &Placement, scale: &Scale) -> (f64, f64) {
    let (left, right) = (scale.x(placement.start), scale.x(placement.end));
    let width = (right - left).max(LEAST_WIDTH);
    ((left + right - width) / 2.0, width)
}

/// A rule that leads from the name to the stretch, and its ends as text where there is room.
fn beside(ends: &str, (x, width): (f64, f64), y: f64, scale: &Scale) -> Markup {
    let room = label::width(ends) + 12.0;
    let (anchor, at, rule_end) = if x + width + room <= scale.right {
        (Some("start"), x + width + 6.0, x)
    } else if x - room >= scale.left {
        (Some("end"), x - 6.0, x - room)
    } else {
        (None, x, x)
    };
    html! {
        path d={ "M" (px(scale.left - 8.0)) " " (px(y)) "H" (px(rule_end)) } stroke=(RULE) {}
        @if let Some(anchor) = anchor {
            text x=(px(at)) y=(px(y + 4.0)) text-anchor=(anchor) fill="#555" { (ends) }
        }
    }
}
