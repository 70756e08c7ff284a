//! The stretches on one line, from left to right, each in its sensor's zone.

use mpscl_formats::text::count;
use mpscl_model::{Placement, Share, Zone};

use super::paint::{BAND, COVERED, LEAST_STRETCH, MARGIN, RULE, ZONE};
use super::scale::Scale;
use super::view::{Line, PlanView};
use crate::drawing::{Colour, Picture, Shape, Text, box_path};
use crate::label::{self, px};

/// With more stretches than this, lanes are too thin for names.
pub const MOST_NAMED: usize = 32;
const LANE: f64 = 18.0;
const STAIRCASE_HEIGHT: f64 = 180.0;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// A lane for each stretch, with its name and its ends.
    Named,
    /// All in one lane, where many lines share the picture.
    Row,
    /// Thin lanes with no names.
    Staircase,
}

pub struct Lanes<'a> {
    plan: &'a PlanView<'a>,
    stretches: &'a [(&'a Placement, Share)],
    /// As many as there are named lanes for.
    idle: &'a [usize],
    scale: &'a Scale,
    layout: Layout,
}

impl<'a> Lanes<'a> {
    pub fn new(
        plan: &'a PlanView<'a>,
        line: &'a Line<'a>,
        scale: &'a Scale,
        compact: bool,
    ) -> Self {
        let stretches = &line.stretches[..];
        let spare = if compact {
            0
        } else {
            MOST_NAMED.saturating_sub(stretches.len())
        };
        let layout = match stretches.len() {
            0 => Layout::Named,
            _ if compact => Layout::Row,
            1..=MOST_NAMED => Layout::Named,
            _ => Layout::Staircase,
        };
        Self {
            plan,
            stretches,
            idle: &line.idle[..line.idle.len().min(spare)],
            scale,
            layout,
        }
    }

    pub fn height(&self) -> f64 {
        match self.layout {
            Layout::Named => LANE * (self.stretches.len() + self.idle.len()) as f64,
            Layout::Row => LANE,
            Layout::Staircase => STAIRCASE_HEIGHT,
        }
    }

    /// Tints each stretch from `top` down to its lane, which leads the eye there from its points.
    pub fn bands(&self, top: f64, lanes_top: f64) -> Shape {
        let few = self.stretches.len() <= MOST_NAMED;
        let bands = (self.stretches.iter().enumerate().filter(|_| few)).map(|(index, (it, _))| {
            let (x, width) = self.extent(it);
            box_path(x, top, width, self.middle(index, lanes_top) - top)
        });
        Shape::filled(bands.collect::<String>(), BAND)
    }

    pub fn draw(&self, top: f64, picture: &mut Picture) {
        match self.layout {
            Layout::Named => self.named(top, picture),
            Layout::Row if self.stretches.len() <= MOST_NAMED => self.row(top, picture),
            Layout::Row => picture.add(self.steps(top + 4.0, 0.0, 10.0)),
            Layout::Staircase => {
                let (x, y) = (self.scale.left - 14.0, top + STAIRCASE_HEIGHT / 2.0);
                picture.add(Text::ending(x, y - 4.0, count(self.stretches.len() as u64)));
                picture.add(Text::ending(x, y + 12.0, "sensors"));
                picture.add(self.steps(top, STAIRCASE_HEIGHT - 4.0, 4.0));
            }
        }
    }

    fn middle(&self, index: usize, top: f64) -> f64 {
        match self.layout {
            Layout::Named => top + LANE * (index as f64 + 0.5),
            _ => top + LANE / 2.0,
        }
    }

    fn named(&self, top: f64, picture: &mut Picture) {
        let scale = self.scale;
        for (index, stretch @ (placement, _)) in self.stretches.iter().enumerate() {
            let (y, (x, width)) = (self.middle(index, top), self.extent(placement));
            picture.add(self.name(placement.sensor, y));
            let ends = self.plan.stretch_label(placement);
            let room = label::width(&ends) + 12.0;
            let (text, rule_end) = if x + width + room <= scale.right {
                (Text::starting(x + width + 6.0, y + 4.0, ends).muted(), x)
            } else if x - room >= scale.left {
                (Text::ending(x - 6.0, y + 4.0, ends).muted(), x - room)
            } else {
                let inside = Text::centred(x + width / 2.0, y + 4.0, label::fit(&ends, width));
                (inside.coloured(Colour::WHITE), x)
            };
            let rule = format!("M{} {}H{}", px(scale.left - 8.0), px(y), px(rule_end));
            picture.add(Shape::line(rule, RULE, 1.0));
            picture.add(self.zone(placement.sensor, y));
            picture.add(self.bar(stretch, y));
            picture.add(text);
        }
        for (index, &sensor) in (self.stretches.len()..).zip(self.idle) {
            let y = self.middle(index, top);
            picture.add(self.name(sensor, y));
            picture.add(self.zone(sensor, y));
            picture.add(Text::starting(scale.left - 4.0, y + 4.0, "idle").muted());
        }
    }

    fn name(&self, sensor: usize, y: f64) -> Text {
        let right = self.scale.left - 14.0;
        Text::ending(
            right,
            y + 4.0,
            label::fit(&self.plan.sensor_label(sensor), right - MARGIN),
        )
    }

    /// A name stands in its stretch if it fits there, clear of the one before.
    fn row(&self, top: f64, picture: &mut Picture) {
        let y = self.middle(0, top);
        (self.stretches.iter())
            .for_each(|(placement, _)| picture.add(self.zone(placement.sensor, y)));
        let mut taken = f64::MIN;
        for stretch @ (placement, _) in self.stretches {
            let (x, width) = self.extent(placement);
            picture.add(self.bar(stretch, y).outlined(Colour::WHITE, 0.6));
            let name = self.plan.sensor_label(placement.sensor);
            if x >= taken && label::width(&name) <= width {
                picture.add(Text::centred(x + width / 2.0, y + 4.0, name).coloured(Colour::WHITE));
            }
            taken = taken.max(x + width);
        }
    }

    fn bar(&self, (placement, share): &(&Placement, Share), y: f64) -> Shape {
        let (x, width) = self.extent(placement);
        let name = label::fit(&self.plan.sensor_label(placement.sensor), 600.0);
        let (ends, weight) = (
            self.plan.stretch_label(placement),
            self.plan.weight(share.weight),
        );
        Shape::filled(box_path(x, y - 6.0, width, 12.0), COVERED)
            .tooltip(format!("{name}: {ends}, weight {weight}"))
    }

    fn zone(&self, sensor: usize, y: f64) -> Shape {
        let scale = self.scale;
        let shows = |zone: &&Zone| {
            zone.from.is_none_or(|from| from <= scale.high)
                && zone.to.is_none_or(|to| to >= scale.low)
        };
        let path = self.plan.zone(sensor).filter(shows).map(|zone| {
            // One that goes on beyond the scale runs to the picture's edge.
            let from = zone.from.filter(|&from| from >= scale.low);
            let to = zone.to.filter(|&to| to <= scale.high);
            let left = from.map_or(scale.left - 8.0, |from| scale.x(from) - 2.0);
            let right = to.map_or(scale.right + 8.0, |to| scale.x(to) + 2.0);
            box_path(left, y - 8.0, right - left, 16.0)
        });
        Shape::filled(path.unwrap_or_default(), ZONE)
    }

    /// Stretches that fall on the same pixels are drawn once, which bounds the picture's size.
    fn steps(&self, top: f64, drop: f64, thickness: f64) -> Shape {
        let lane = drop / self.stretches.len() as f64;
        let mut steps: Vec<[f64; 3]> = Vec::new();
        for ((placement, _), index) in self.stretches.iter().zip(0..) {
            let (x, width) = self.extent(placement);
            let (x, y) = (x.round(), (top + lane * f64::from(index)).round());
            match steps.last_mut() {
                Some([left, level, length]) if *level == y && x <= *left + *length => {
                    *length = length.max(x + width - *left)
                }
                _ => steps.push([x, y, width]),
            }
        }
        let boxes = steps
            .iter()
            .map(|&[x, y, width]| box_path(x, y, width, thickness));
        Shape::filled(boxes.collect::<String>(), COVERED)
    }

    /// A stretch's left edge and width.
    fn extent(&self, placement: &Placement) -> (f64, f64) {
        let (left, right) = (self.scale.x(placement.start), self.scale.x(placement.end));
        let width = (right - left).max(LEAST_STRETCH);
        ((left + right - width) / 2.0, width)
    }
}
