//! Lays out a plan's picture: the answer, a legend, and the lines or the ring.

use mpscl_formats::text::{printable, wrap};
use mpscl_model::Coverage;

use super::paint::{COVERED, LEFT_OUT, MARGIN, TURNAROUND, WIDTH, ZONE, diamond, wedge};
use super::view::{PlanView, has_plan};
use super::{panel, ring};
use crate::drawing::{Colour, Picture, Shape, Text, box_path};
use crate::error::Error;
use crate::label::{self, FONT_SIZE};

const TITLE_SIZE: f64 = 16.0;
const ROOM: f64 = WIDTH - 2.0 * MARGIN;
/// How many lines, and characters in each, say why there is no plan.
const REASON: (usize, usize) = (3, 115);

impl PlanView<'_> {
    /// The weights along each line or round the ring, and each sensor's stretch.
    pub fn picture(&self) -> Result<Picture, Error> {
        let coverage = self.coverage()?;
        let mut picture = self.heading(&coverage);
        self.legend(&mut picture);
        match self.rules().circumference {
            Some(length) => ring::draw(self, &coverage, length, &mut picture),
            None => panel::draw(self, &coverage, &mut picture),
        }
        Ok(picture)
    }

    /// The [`picture`](Self::picture) as an `<svg>` element.
    pub fn svg(&self) -> Result<String, Error> {
        Ok(self.picture()?.svg())
    }

    fn heading(&self, coverage: &Coverage) -> Picture {
        let name = label::fit(self.name, ROOM / 2.0);
        let (status, summary) = (self.answer.status, self.summary(coverage));
        let title = match self.headline(coverage) {
            Some(headline) => format!("{}: {headline}", label::fit(self.name, 180.0)),
            None => name.clone(),
        };
        let mut lines = vec![format!("{summary}: {status} ({})", self.algorithm)];
        if let Some(reason) = self
            .answer
            .message
            .as_ref()
            .filter(|_| !has_plan(self.answer))
        {
            let reason = wrap(&printable(reason), REASON.1);
            lines.extend(reason.lines().take(REASON.0).map(str::to_owned));
        }
        let title = label::fit(&title, ROOM * FONT_SIZE / TITLE_SIZE);
        let mut heading = vec![Text::starting(MARGIN, 28.0, title).sized(TITLE_SIZE)];
        let mut y = 30.0;
        for line in lines {
            y += 18.0;
            heading.push(Text::starting(MARGIN, y, label::fit(&line, ROOM)));
        }
        Picture::new(format!("Plan for {name}"), WIDTH, heading, y + 6.0)
    }

    fn legend(&self, picture: &mut Picture) {
        let rules = self.rules();
        let square: fn(f64, f64) -> String = |x, y| box_path(x - 5.5, y - 5.5, 11.0, 11.0);
        let entries = [
            (true, "covered", square, COVERED),
            (true, "left out", square, LEFT_OUT),
            (rules.required.is_some(), "required", diamond, Colour::INK),
            (rules.zones.is_some(), "zone", square, ZONE),
            (
                !rules.turnarounds.is_empty(),
                "turnaround",
                |x, y| wedge(x, y + 3.0),
                TURNAROUND,
            ),
        ];
        let (mut x, y) = (MARGIN, picture.height + 14.0);
        for (_, meaning, outline, colour) in entries.into_iter().filter(|entry| entry.0) {
            picture.add(Shape::filled(outline(x + 5.5, y - 4.5), colour));
            picture.add(Text::starting(x + 16.0, y, meaning));
            x += label::width(meaning) + 30.0;
        }
        picture.height += 24.0;
    }
}
