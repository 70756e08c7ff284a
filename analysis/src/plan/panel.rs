//! Lines one under another. Each has a panel: its weights, its stretches, and its own axis.

use mpscl_formats::text::counted;
use mpscl_model::Coverage;

use super::bars::Bars;
use super::figures::{figure, percent};
use super::lanes::{self, Lanes};
use super::paint::{COVERED, LEFT_OUT, MARGIN, RULE, TURNAROUND, WIDTH, diamond, wedge};
use super::scale::{Scale, round_values};
use super::view::{Line, PlanView};
use crate::drawing::{Colour, Picture, Shape, Text, box_path};
use crate::label::{self, px};

/// Beyond this many lines, a panel is a strip, and its stretches share one lane.
const MOST_ROOMY: usize = 8;
/// More lines than this would make the picture grow without bound.
const MOST_DRAWN: usize = 150;

struct Panel<'a> {
    plan: &'a PlanView<'a>,
    line: &'a Line<'a>,
    bars: &'a Bars,
    /// The weight at the top of every panel, so that bars can be compared across lines.
    tallest: f64,
    bars_height: f64,
    compact: bool,
}

/// Draws below what the picture has, and makes it longer.
pub fn draw(plan: &PlanView, coverage: &Coverage, picture: &mut Picture) {
    let lines = plan.lines(coverage);
    let (compact, drawn) = (lines.len() > MOST_ROOMY, to_draw(&lines));
    let left = MARGIN + name_width(plan, &lines, compact).clamp(64.0, 190.0) + 15.0;
    let mut bars: Vec<Option<Bars>> = lines.iter().map(|_| None).collect();
    for &index in &drawn {
        let scale = Scale::new(lines[index].ends, left, WIDTH - 2.0 * MARGIN);
        bars[index] = Some(Bars::new(scale, if compact { 5.0 } else { 2.5 }));
    }
    for point in 0..coverage.covered.len() {
        if let Some(bars) = &mut bars[plan.line_of(point)] {
            bars.add(plan, coverage, point);
        }
    }
    let tallest = Bars::tallest(bars.iter().flatten());
    let bars_height = match lines.len() {
        1 => 200.0,
        2..=3 => 110.0,
        _ if compact => 30.0,
        _ => 70.0,
    };
    for (line, bars) in lines.iter().zip(&bars) {
        let Some(bars) = bars else { continue };
        let panel = Panel {
            plan,
            line,
            bars,
            tallest,
            bars_height,
            compact,
        };
        panel.draw(picture);
    }
    let mut title = plan.position_title();
    if drawn.len() < lines.len() {
        let rest = counted(lines.len() - drawn.len(), "more line");
        title += &format!(". Not drawn: {rest}, on which the least is covered");
    }
    let title = label::fit(&title, WIDTH - left - 2.0 * MARGIN);
    let middle = left.midpoint(WIDTH - 2.0 * MARGIN);
    picture.add(Text::centred(middle, picture.height + 12.0, title).muted());
    picture.height += 24.0;
}

fn to_draw(lines: &[Line]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by(|&a, &b| {
        let (a, b) = (&lines[a], &lines[b]);
        (b.covered.total_cmp(&a.covered)).then(b.weight.total_cmp(&a.weight))
    });
    order.truncate(MOST_DRAWN);
    order
}

/// The room that the longest name in the left margin needs.
fn name_width(plan: &PlanView, lines: &[Line], compact: bool) -> f64 {
    let named = |line: &&Line| !compact && line.stretches.len() <= lanes::MOST_NAMED;
    let sensors = lines.iter().filter(named).flat_map(|line| {
        let placed = line.stretches.iter().map(|(it, _)| &it.sensor);
        placed.chain(&line.idle)
    });
    let names = sensors.map(|&sensor| plan.sensor_label(sensor));
    let total = figure(plan.instance().total_weight().round());
    let widths = names.chain([total]).map(|name| label::width(&name));
    widths.fold(0.0, f64::max)
}

impl Panel<'_> {
    fn draw(&self, picture: &mut Picture) {
        let lanes = Lanes::new(self.plan, self.line, &self.bars.scale, self.compact);
        self.caption(picture.height + 16.0, picture);
        let headroom = if self.compact { 22.0 } else { 30.0 };
        let marks = self.plan.rules().required.as_ref().map_or(0.0, |_| 6.0);
        let top = picture.height + headroom + marks;
        let base = top + self.bars_height;
        let lanes_top = base + if self.compact { 1.0 } else { 10.0 };
        picture.add(lanes.bands(top, lanes_top));
        self.weights(base, picture);
        lanes.draw(lanes_top, picture);
        let turnarounds = self.plan.rules().turnarounds_on(self.line.name);
        let gap = turnarounds.map_or(if self.compact { 0.0 } else { 4.0 }, |_| 8.0);
        let axis = lanes_top + lanes.height() + gap;
        let wedges = self.bars.scale.spaced(turnarounds.unwrap_or_default(), 3.0);
        let wedges: String = wedges.into_iter().map(|x| wedge(x, axis)).collect();
        picture.add(Shape::filled(wedges, TURNAROUND));
        self.axis(axis, picture);
        picture.height = axis + 27.0;
    }

    fn caption(&self, y: f64, picture: &mut Picture) {
        let (line, scale) = (self.line, &self.bars.scale);
        let weight = self.plan.weight_title();
        let title = match self.bars.summed_over() {
            Some(bin) => format!("{weight}, summed over lengths of {}", self.plan.length(bin)),
            None => weight,
        };
        let Some(name) = line.name else {
            let title = label::fit(&title, scale.right - scale.left);
            return picture.add(Text::starting(scale.left - 8.0, y, title).muted());
        };
        // A bare number would run into the figures beside it.
        let word = if name.parse::<f64>().is_ok() {
            "Line "
        } else {
            ""
        };
        let name = label::fit(&format!("{word}{name}"), 240.0);
        let share = percent(line.covered, line.weight);
        let covered = label::fit(
            &format!("{share} of {} covered", self.plan.weight(line.weight)),
            260.0,
        );
        let after_name = MARGIN + 1.15 * label::width(&name) + 10.0;
        let room = scale.right - after_name - label::width(&covered) - 8.0;
        picture.add(Text::starting(after_name, y, covered));
        picture.add(Text::starting(MARGIN, y, name).bold());
        picture.add(Text::ending(scale.right + 8.0, y, label::fit(&title, room)).muted());
    }

    fn weights(&self, base: f64, picture: &mut Picture) {
        let scale = &self.bars.scale;
        let least_step = self.tallest * (33.0 / self.bars_height).min(0.4);
        let mut ticks = round_values(0.0, self.tallest, least_step);
        if self.compact {
            ticks.drain(..ticks.len().saturating_sub(1));
        }
        for (weight, text) in ticks {
            let y = base - weight / self.tallest * self.bars_height;
            picture.add(self.rule(y, RULE));
            let text = label::fit(&text, scale.left - 14.0 - MARGIN / 2.0);
            picture.add(Text::ending(scale.left - 14.0, y + 4.0, text));
        }
        let [mut covered, mut left_out, mut required] = [const { String::new() }; 3];
        for bar in self.bars.columns(self.tallest, self.bars_height) {
            let (x, top) = (
                bar.centre - bar.width / 2.0,
                base - bar.covered - bar.left_out,
            );
            covered += &box_path(x, base - bar.covered, bar.width, bar.covered);
            left_out += &box_path(x, top, bar.width, bar.left_out);
            if bar.required {
                required += &diamond(bar.centre, top - 6.0);
            }
        }
        picture.add(Shape::filled(covered, COVERED));
        picture.add(Shape::filled(left_out, LEFT_OUT));
        picture.add(Shape::filled(required, Colour::INK));
    }

    fn axis(&self, y: f64, picture: &mut Picture) {
        let scale = &self.bars.scale;
        picture.add(self.rule(y, Colour::INK));
        let mut ticks = String::new();
        for (position, text) in scale.ticks() {
            let (x, half) = (scale.x(position), label::width(&text) / 2.0 + 2.0);
            ticks += &format!("M{} {}v5", px(x), px(y));
            if (half..WIDTH - half).contains(&x) {
                picture.add(Text::centred(x, y + 18.0, text));
            }
        }
        picture.add(Shape::line(ticks, Colour::INK, 1.0));
    }

    fn rule(&self, y: f64, colour: Colour) -> Shape {
        let Scale { left, right, .. } = self.bars.scale;
        let path = format!("M{} {}H{}", px(left - 8.0), px(y), px(right + 8.0));
        Shape::line(path, colour, 1.0)
    }
}
