//! A ring: weights stand outside it, stretches and a convoy run inside, and a key names them.

use std::f64::consts::TAU;

use mpscl_formats::text::{count, counted};
use mpscl_model::{Coverage, Placement, Share, Stretch};

use super::bars::Bars;
use super::figures::figure;
use super::paint::{
    BAND, COVERED, LEAST_STRETCH, LEFT_OUT, MARGIN, RULE, TURNAROUND, WIDTH, diamond,
};
use super::scale::{Scale, round_values};
use super::view::PlanView;
use crate::drawing::{Colour, Picture, Shape, Text, circle_path};
use crate::label::{self, px};

const RADIUS: f64 = 200.0;
const LAP: f64 = TAU * RADIUS;
const BARS_HEIGHT: f64 = 70.0;
/// From the centre to the edge of the drawing.
const REACH: f64 = RADIUS + BARS_HEIGHT + 14.0;
/// Neighbouring stretches take the two tracks in turn, so that each shows where it ends.
const TRACKS: [f64; 2] = [RADIUS - 19.0, RADIUS - 33.0];
const DIAL: f64 = RADIUS - 48.0;
const BADGE: f64 = 9.0;
/// One for each letter.
const MOST_NAMED: usize = 26;
const KEY_LEFT: f64 = MARGIN + 2.0 * REACH + 12.0;
const KEY_ROW: f64 = 21.0;

struct Ring<'a> {
    plan: &'a PlanView<'a>,
    centre: (f64, f64),
    /// Its scale is the ring unrolled: pixels along it, clockwise from the top.
    bars: Bars,
}

/// Draws below what the picture has, and makes it longer.
pub fn draw(plan: &PlanView, coverage: &Coverage, circumference: f64, picture: &mut Picture) {
    let mut bars = Bars::new(Scale::new([0.0, circumference], 0.0, LAP), 3.0);
    (0..coverage.covered.len()).for_each(|point| bars.add(plan, coverage, point));
    let top = picture.height;
    let ring = Ring {
        plan,
        centre: (MARGIN + REACH, top + REACH + 6.0),
        bars,
    };
    let stretches = plan.lines(coverage).swap_remove(0).stretches;
    ring.stretches(&stretches, picture);
    ring.weights(picture);
    ring.dial(picture);
    ring.convoy(picture);
    let key_end = ring.key(&stretches, top + 36.0, picture);
    picture.height = key_end.max(top + 2.0 * REACH + 12.0);
}

impl Ring<'_> {
    fn place(&self, along: f64, radius: f64) -> (f64, f64) {
        let (sin, cos) = (along / RADIUS).sin_cos();
        (
            px(self.centre.0 + radius * sin),
            px(self.centre.1 - radius * cos),
        )
    }

    /// A path through places, each given along the ring and by its radius.
    fn through(&self, places: impl IntoIterator<Item = (f64, f64)>) -> String {
        let corner = |(index, (along, radius))| {
            let (x, y) = self.place(along, radius);
            format!("{}{x} {y}", if index == 0 { 'M' } else { 'L' })
        };
        places.into_iter().enumerate().map(corner).collect()
    }

    /// The area between two places along the ring and two radii.
    fn sector(&self, (from, to): (f64, f64), inner: f64, outer: f64) -> String {
        if outer <= inner {
            return String::new();
        }
        // Chords of this length stray from the arc by less than a tenth of a pixel.
        let steps = ((to - from) / 10.0).ceil().max(1.0);
        let along = (0..=steps as u32).map(|step| from + (to - from) * f64::from(step) / steps);
        let back = along.clone().rev().map(|along| (along, inner));
        self.through(along.map(|along| (along, outer)).chain(back)) + "z"
    }

    fn circle(&self, radius: f64, colour: Colour, width: f64) -> Shape {
        Shape::line(
            circle_path(self.centre.0, self.centre.1, radius),
            colour,
            width,
        )
    }

    fn weights(&self, picture: &mut Picture) {
        let tallest = Bars::tallest([&self.bars]);
        picture.add(self.circle(RADIUS + BARS_HEIGHT, RULE, 1.0));
        let [mut covered, mut left_out, mut required] = [const { String::new() }; 3];
        for bar in self.bars.columns(tallest, BARS_HEIGHT) {
            let sides = (bar.centre - bar.width / 2.0, bar.centre + bar.width / 2.0);
            let (middle, tip) = (RADIUS + bar.covered, RADIUS + bar.covered + bar.left_out);
            covered += &self.sector(sides, RADIUS, middle);
            left_out += &self.sector(sides, middle, tip);
            if bar.required {
                let (x, y) = self.place(bar.centre, tip + 7.0);
                required += &diamond(x, y);
            }
        }
        picture.add(Shape::filled(covered, COVERED));
        picture.add(Shape::filled(left_out, LEFT_OUT));
        picture.add(Shape::filled(required, Colour::INK));
        picture.add(self.circle(RADIUS, Colour::INK, 1.0));

        let turnarounds = self.plan.rules().turnarounds_on(None).unwrap_or_default();
        let wedge = |at: f64| {
            self.through([
                (at, RADIUS),
                (at - 3.0, RADIUS - 7.0),
                (at + 3.0, RADIUS - 7.0),
            ]) + "z"
        };
        let wedges = self
            .bars
            .scale
            .spaced(turnarounds, 3.0)
            .into_iter()
            .map(wedge);
        picture.add(Shape::filled(wedges.collect::<String>(), TURNAROUND));
    }

    /// The positions, as on the face of a clock.
    fn dial(&self, picture: &mut Picture) {
        let scale = &self.bars.scale;
        let widest = label::width(&figure(scale.high.round())).min(90.0);
        let mut ticks = String::new();
        for (position, text) in round_values(0.0, scale.high, scale.length_of(2.0 * widest + 50.0))
        {
            let along = scale.x(position);
            if along > LAP - 2.0 * widest - 30.0 {
                break;
            }
            ticks += &self.through([(along, DIAL), (along, DIAL - 5.0)]);
            let text = label::fit(&text, 90.0);
            let ((x, y), (sin, cos)) = (self.place(along, DIAL - 8.0), (along / RADIUS).sin_cos());
            let x = x - sin * label::width(&text) / 2.0;
            picture.add(Text::centred(x, y + 4.0 + 7.0 * cos, text));
        }
        picture.add(self.circle(DIAL, RULE, 1.0));
        picture.add(Shape::line(ticks, Colour::INK, 1.0));
        let lines = [
            self.plan.position_title(),
            format!("Ring of {}", self.plan.length(scale.high)),
        ];
        for (line, y) in lines.iter().zip([-4.0, 14.0]) {
            let text = label::fit(line, 2.0 * (DIAL - 14.0 - widest).max(50.0));
            picture.add(Text::centred(self.centre.0, self.centre.1 + y, text).muted());
        }
    }

    /// Where a stretch begins and ends along the ring. The end may lie in a second lap.
    fn extent(&self, placement: &Placement) -> (f64, f64) {
        let scale = &self.bars.scale;
        let length = Stretch::new(placement.start, placement.end, Some(scale.high)).length();
        let (from, length) = (scale.x(placement.start), scale.x(length));
        let padding = (LEAST_STRETCH - length).max(0.0) / 2.0;
        (from - padding, from + length + padding)
    }

    fn stretches(&self, stretches: &[(&Placement, Share)], picture: &mut Picture) {
        let named = stretches.len() <= MOST_NAMED;
        let mut extents: Vec<_> = stretches.iter().map(|(it, _)| self.extent(it)).collect();
        // Stretches that fall on the same pixels are drawn once, which bounds the picture's size.
        extents.dedup_by(|next, kept| {
            let merged = !named && next.0 - kept.0 < LEAST_STRETCH;
            if merged {
                kept.1 = kept.1.max(next.1);
            }
            merged
        });
        let tracks = || extents.iter().copied().zip(TRACKS.into_iter().cycle());
        let bands = tracks().map(|(ends, track)| self.sector(ends, track, RADIUS + BARS_HEIGHT));
        picture.add(Shape::filled(
            bands.filter(|_| named).collect::<String>(),
            BAND,
        ));
        let arcs = tracks().map(|(ends, track)| self.sector(ends, track - 5.0, track + 5.0));
        picture.add(Shape::filled(arcs.collect::<String>(), COVERED));

        let mut badges: Vec<(f64, f64)> = Vec::new();
        for (((from, to), track), letter) in tracks().filter(|_| named).zip('A'..) {
            let (x, y) = self.place(from.midpoint(to), track);
            if badges
                .iter()
                .all(|at| (at.0 - x).hypot(at.1 - y) >= 2.0 * BADGE)
            {
                badges.push((x, y));
                badge(x, y, letter, picture);
            }
        }
    }

    fn convoy(&self, picture: &mut Picture) {
        let sensors = self.plan.answer.plan.convoy.len().min(MOST_NAMED * 2);
        if sensors == 0 {
            return;
        }
        let track = TRACKS[0].midpoint(TRACKS[1]);
        picture.add(self.circle(track, COVERED, 2.0).dashed(Some("6 4")));
        let arrow = |index: usize| {
            let at = LAP * index as f64 / sensors as f64;
            let corners = [(11.0, 0.0), (-9.0, 9.0), (-4.0, 0.0), (-9.0, -9.0)];
            self.through(corners.map(|(ahead, out)| (at + ahead, track + out))) + "z"
        };
        picture.add(Shape::filled(
            (0..sensors).map(arrow).collect::<String>(),
            COVERED,
        ));
    }

    /// Draws the key from the baseline `y` down, and returns where it ends.
    fn key(&self, stretches: &[(&Placement, Share)], mut y: f64, picture: &mut Picture) -> f64 {
        let plan = self.plan;
        let room = WIDTH - MARGIN - KEY_LEFT;
        let tallest = plan.weight(Bars::tallest([&self.bars]));
        let mut notes = vec![
            plan.weight_title(),
            format!("The outer circle is {tallest}"),
        ];
        let summed = self.bars.summed_over();
        notes.extend(summed.map(|bin| format!("A bar sums a length of {}", plan.length(bin))));
        if let Some((speed, interval)) = plan.convoy_pace() {
            let convoy = &plan.answer.plan.convoy;
            notes.push(String::new());
            notes.push(format!(
                "A convoy of {} circles at {speed},",
                count(convoy.len() as u64)
            ));
            notes.push(format!("and passes each point every {interval}:"));
            notes.extend(
                convoy
                    .iter()
                    .take(MOST_NAMED)
                    .map(|&it| plan.sensor_label(it)),
            );
            let more = convoy.len().saturating_sub(MOST_NAMED);
            notes.extend((more > 0).then(|| format!("and {} more", count(more as u64))));
        }
        notes.push(String::new());
        if stretches.len() > MOST_NAMED {
            notes.push(format!(
                "{} shuttle, each on an arc",
                counted(stretches.len(), "sensor")
            ));
        }
        for note in notes {
            if !note.is_empty() {
                picture.add(Text::starting(KEY_LEFT, y, label::fit(&note, room)).muted());
            }
            y += 17.0;
        }
        let named = stretches.iter().filter(|_| stretches.len() <= MOST_NAMED);
        for ((placement, _), letter) in named.zip('A'..) {
            badge(KEY_LEFT + BADGE, y - 4.0, letter, picture);
            let name = label::fit(&plan.sensor_label(placement.sensor), 110.0);
            let text = format!("{name}: {}", plan.stretch_label(placement));
            picture.add(Text::starting(
                KEY_LEFT + 24.0,
                y,
                label::fit(&text, room - 24.0),
            ));
            y += KEY_ROW;
        }
        y
    }
}

fn badge(x: f64, y: f64, letter: char, picture: &mut Picture) {
    picture.add(Shape::filled(circle_path(x, y, BADGE), Colour::WHITE).outlined(COVERED, 1.5));
    picture.add(Text::centred(x, y + 4.0, letter).sized(11.0));
}
