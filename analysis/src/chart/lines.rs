//! Plots with a line for each algorithm.

use std::fmt::Write;

use maud::{Markup, html};

use super::axis::Axis;
use super::frame::{self, AXIS_HEIGHT, Frame, MARGIN, WIDTH};
use super::style::Style;
use crate::label::{self, px};

const HEIGHT: f64 = 250.0;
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
    pub fn svg(&self) -> String {
        let frame = Frame::new(Frame::room_for(&self.y), HEIGHT, &self.x);
        let (legend, bottom) = self.legend(frame.bottom + AXIS_HEIGHT + 12.0);
        let content = html! {
            (frame.horizontal_axis(&self.x))
            (frame.vertical_axis(&self.y))
            @for (index, series) in self.series.iter().enumerate() {
                g data-series="" { (self.draw(&frame, index, series)) }
            }
            (legend)
        };
        frame::document(&self.title, bottom + MARGIN, content)
    }

    fn draw(&self, frame: &Frame, index: usize, series: &Series) -> Markup {
        let style = series.style;
        // Each series has a place of its own from 0 to 1, so that markers do not hide each other.
        let slot = (index as f64 + 0.5) / self.series.len() as f64;
        let (points, shift) = match &series.trace {
            Trace::Rising { values, rise } => {
                let marked = (values.len() as f64 * (0.2 + 0.6 * slot)) as usize;
                return self.staircase(frame, style, values, *rise, marked);
            }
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
        html! {
            path d=(bars) fill="none" stroke=(style.colour) opacity="0.7" {}
            @if matches!(series.trace, Trace::Joined(_)) { (style.line(&format!("M{}", corners.join("L")))) }
            (style.markers(points.iter().map(place)))
        }
    }

    /// Steps of less than a pixel are merged, so the drawing's size does not grow with the batch.
    fn staircase(
        &self,
        frame: &Frame,
        style: Style,
        values: &[f64],
        rise: f64,
        marked: usize,
    ) -> Markup {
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
        html! { (style.line(&path)) (style.markers([marker])) }
    }

    /// The legend from the baseline `y` down, and its last baseline.
    fn legend(&self, mut y: f64) -> (Markup, f64) {
        let mut x = MARGIN;
        let mut entries = Vec::new();
        for series in &self.series {
            let name = label::fit(&series.name, WIDTH - 2.0 * MARGIN - LEGEND_SAMPLE);
            let width = LEGEND_SAMPLE + label::width(&name);
            if x > MARGIN && x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, y + LEGEND_ROW);
            }
            entries.push(html! {
                (series.style.line(&format!("M{} {}h26", px(x), y - 4.0)))
                (series.style.markers([(x + 13.0, y - 4.0)]))
                text x=(px(x + LEGEND_SAMPLE)) y=(y) { (name) }
            });
            x += width + 10.0;
        }
        (html! { @for entry in entries { (entry) } }, y)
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
