//! Box plots, a row for each algorithm.

use super::axis::Axis;
use super::frame::{self, AXIS_HEIGHT, Frame, MARGIN, TOP};
use super::style::Style;
use crate::drawing::{Mark, Picture, Shape, Text};
use crate::label::{self, px};

const LABEL_ROOM: f64 = 180.0;

/// One algorithm's distribution.
pub struct Spread {
    pub name: String,
    pub style: Style,
    /// The least value, the three quartiles and the greatest.
    pub quartiles: [f64; 5],
    pub mean: f64,
}

pub struct BoxPlot {
    pub title: String,
    pub x: Axis,
    pub rows: Vec<Spread>,
}

impl BoxPlot {
    pub fn picture(&self) -> Picture {
        let names: Vec<String> = self
            .rows
            .iter()
            .map(|row| label::fit(&row.name, LABEL_ROOM))
            .collect();
        let widest = names
            .iter()
            .map(|name| label::width(name))
            .fold(0.0, f64::max);
        let height = (30.0 * self.rows.len() as f64).max(250.0);
        let frame = Frame::new(MARGIN + widest + 8.0, height, &self.x);
        let pitch = height / self.rows.len() as f64;
        let mut picture = frame::titled(&self.title);
        frame.horizontal_axis(&self.x, &mut picture);
        for (index, (row, name)) in self.rows.iter().zip(names).enumerate() {
            let y = px(TOP + (index as f64 + 0.5) * pitch);
            picture.add(Text::ending(frame.left - 8.0, y + 4.0, name));
            picture.add(self.draw(&frame, row, y));
        }
        picture.height = frame.bottom + AXIS_HEIGHT;
        picture
    }

    fn draw(&self, frame: &Frame, row: &Spread, y: f64) -> Mark {
        let [least, lower, median, upper, greatest] =
            row.quartiles.map(|value| frame.x(&self.x, value));
        let whiskers = format!("M{least} {y}v-5v10v-5H{lower}M{greatest} {y}v-5v10v-5H{upper}");
        let colour = row.style.colour;
        let quartiles = format!("M{lower} {y}v-10H{upper}v20H{lower}z");
        let shapes = [
            Shape::line(whiskers, colour, 1.3),
            Shape::filled(quartiles, colour.tint(0.2)).outlined(colour, 1.3),
            Shape::line(format!("M{median} {y}v-10v20"), colour, 2.5),
            row.style.markers([(frame.x(&self.x, row.mean), y)]),
        ];
        Mark::Series(shapes.map(Mark::from).into())
    }
}
