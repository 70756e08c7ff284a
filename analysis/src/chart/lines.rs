//! Plots with a line for each algorithm.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::axis::Axis;
use super::frame::{self, AXIS_HEIGHT, Frame, MARGIN, WIDTH};
use super::style::Style;
use crate::drawing::{Colour, Mark, Picture, Shape, Text, box_path};
use crate::label::{self, px};

const HEIGHT: f64 = 250.0;
/// More markers than this would hide their line.
const MOST_MARKED: usize = 50;
/// Markers of a cloud that are closer than this, in pixels, are drawn as one.
const CLOUD_GRAIN: f64 = 2.0;
const LEGEND_ROW: f64 = 19.0;
const LEGEND_SAMPLE: f64 = 32.0;

/// A value, and the interval round it.
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
}

pub enum Trace {
    /// Markers with error bars, joined by a line.
    Joined(Vec<Point>),
    /// Markers with error bars, side by side at each category.
    Apart(Vec<Point>),
    /// A staircase over the whole axis: from 0, it rises by `rise` at each of the sorted values.
    Rising { values: Vec<f64>, rise: f64 },
    /// A column from 0 to each value, at places that are 1 apart.
    Columns(Vec<(f64, f64)>),
    /// A marker for each pair, over the line on which the two are equal.
    Cloud(Vec<(f64, f64)>),
}

pub struct Series {
    pub name: String,
    pub style: Style,
    pub trace: Trace,
}

pub struct LinePlot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl LinePlot {
    pub fn picture(&self) -> Picture {
        let frame = Frame::new(Frame::room_for(&self.y), HEIGHT, &self.x);
        let mut picture = frame::titled(&self.title);
        frame.horizontal_axis(&self.x, &mut picture);
        frame.vertical_axis(&self.y, &mut picture);
        for (index, series) in self.series.iter().enumerate() {
            let shapes = self.draw(&frame, index, series).into_iter();
            picture.add(Mark::Series(shapes.map(Mark::from).collect()));
        }
        picture.height = self.legend(frame.bottom + AXIS_HEIGHT + 12.0, &mut picture) + MARGIN;
        picture
    }

    fn draw(&self, frame: &Frame, index: usize, series: &Series) -> Vec<Shape> {
        let style = series.style;
        // Each series has a place of its own from 0 to 1, so that markers do not hide each other.
        let slot = (index as f64 + 0.5) / self.series.len() as f64;
        let (points, shift) = match &series.trace {
            Trace::Rising { values, rise } => {
                let marked = (values.len() as f64 * (0.2 + 0.6 * slot)) as usize;
                return self.staircase(frame, style, values, *rise, marked);
            }
            Trace::Columns(values) => return vec![self.columns(frame, style, values)],
            Trace::Cloud(pairs) => return self.cloud(frame, style, pairs),
            Trace::Joined(points) => (points, 0.0),
            Trace::Apart(points) => (points, 0.6 * (slot - 0.5)),
        };
        let place = |point: &Point| (frame.x(&self.x, point.x + shift), frame.y(&self.y, point.y));
        let bar = |point: &Point| {
            let (low, high) = point.interval?;
            let (low, high) = (frame.y(&self.y, low), frame.y(&self.y, high));
            Some(format!("M{} {low}h-3h6h-3V{high}h-3h6", place(point).0))
        };
        let bars: String = points.iter().filter_map(bar).collect();
        let corners: Vec<String> = points
            .iter()
            .map(place)
            .map(|(x, y)| format!("{x} {y}"))
            .collect();
        let mut shapes = vec![Shape::line(bars, style.colour.tint(0.7), 1.0)];
        if matches!(series.trace, Trace::Joined(_)) && !corners.is_empty() {
            shapes.push(style.line(format!("M{}", corners.join("L"))));
        }
        if points.len() <= MOST_MARKED {
            shapes.push(style.markers(points.iter().map(place)));
        }
        shapes
    }

    fn columns(&self, frame: &Frame, style: Style, values: &[(f64, f64)]) -> Shape {
        let pitch = frame.x(&self.x, 2.0) - frame.x(&self.x, 1.0);
        let (width, base) = ((0.7 * pitch).clamp(0.5, 14.0), frame.y(&self.y, 0.0));
        let column = |&(x, y): &(f64, f64)| {
            let top = frame.y(&self.y, y);
            box_path(frame.x(&self.x, x) - width / 2.0, top, width, base - top)
        };
        Shape::filled(values.iter().map(column).collect::<String>(), style.colour)
    }

    fn cloud(&self, frame: &Frame, style: Style, pairs: &[(f64, f64)]) -> Vec<Shape> {
        let place = |&(x, y): &(f64, f64)| (frame.x(&self.x, x), frame.y(&self.y, y));
        let [(left, bottom), (right, top)] = [f64::MIN, f64::MAX].map(|end| place(&(end, end)));
        let mut taken = BTreeSet::new();
        let apart = |&(x, y): &(f64, f64)| {
            taken.insert(((x / CLOUD_GRAIN) as i32, (y / CLOUD_GRAIN) as i32))
        };
        vec![
            style.dots(pairs.iter().map(place).filter(apart)),
            Shape::line(
                format!("M{left} {bottom}L{right} {top}"),
                Colour::MUTED,
                1.0,
            ),
        ]
    }

    /// Steps of less than a pixel are merged, so the drawing's size does not grow with the batch.
    fn staircase(
        &self,
        frame: &Frame,
        style: Style,
        values: &[f64],
        rise: f64,
        marked: usize,
    ) -> Vec<Shape> {
        let mut last = (frame.x(&self.x, f64::NEG_INFINITY), frame.y(&self.y, 0.0));
        let mut path = format!("M{} {}", last.0, last.1);
        let mut marker = last;
        for (index, &value) in values.iter().enumerate() {
            let next = (
                frame.x(&self.x, value),
                frame.y(&self.y, (index + 1) as f64 * rise),
            );
            if index == marked {
                marker = next;
            }
            if next.0 - last.0 >= 1.0 {
                let _ = write!(path, "V{}H{}", last.1, next.0);
                last.0 = next.0;
            }
            last.1 = next.1;
        }
        let _ = write!(path, "V{}H{}", last.1, frame.x(&self.x, f64::INFINITY));
        vec![style.line(path), style.markers([marker])]
    }

    /// Draws the legend from the baseline `y` down, and returns its last baseline.
    fn legend(&self, mut y: f64, picture: &mut Picture) -> f64 {
        let mut x = MARGIN;
        for series in &self.series {
            let name = label::fit(&series.name, WIDTH - 2.0 * MARGIN - LEGEND_SAMPLE);
            let width = LEGEND_SAMPLE + label::width(&name);
            if x > MARGIN && x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, y + LEGEND_ROW);
            }
            let (style, middle) = (series.style, [(x + 13.0, y - 4.0)]);
            match series.trace {
                Trace::Columns(_) => picture.add(Shape::filled(
                    box_path(x + 8.0, y - 10.0, 11.0, 11.0),
                    style.colour,
                )),
                Trace::Cloud(_) => picture.add(style.dots(middle)),
                _ => {
                    picture.add(style.line(format!("M{} {}h26", px(x), y - 4.0)));
                    picture.add(style.markers(middle));
                }
            }
            picture.add(Text::starting(x + LEGEND_SAMPLE, y, name));
            x += width + 10.0;
        }
        y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot(name: &str, steps: u32) -> String {
        let values: Vec<f64> = (1..=steps).map(f64::from).collect();
        let (x, y) = (
            Axis::seconds("x", values.clone()),
            Axis::count("y", values.len()),
        );
        let trace = Trace::Rising { values, rise: 1.0 };
        let series = vec![Series {
            name: name.to_owned(),
            style: Style::for_each([name])[0],
            trace,
        }];
        LinePlot {
            title: "title".to_owned(),
            x,
            y,
            series,
        }
        .picture()
        .svg()
    }

    #[test]
    fn a_staircase_of_many_steps_stays_small() {
        assert!(plot("exact", 200_000).len() < 10_000);
    }

    #[test]
    fn markup_in_a_name_stays_text() {
        assert!(plot("<b>x</b>", 1).contains("&lt;b&gt;x&lt;/b&gt;"));
    }
}
