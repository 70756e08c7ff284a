//! The most weight for each number of sensors: what one more buys.

use mpscl_formats::text::{count, counted, printable};
use mpscl_model::{Answer, Status};

use super::figures::{figure, percent, rounded_like, rounded_up};
use super::headline::{cover, sensors_cover};
use super::paint::{COVERED, LEFT_OUT};
use crate::chart::{Axis, LinePlot, Point, Series, Style, Trace};
use crate::dataset::differ;
use crate::drawing::Picture;
use crate::table::Table;

/// One algorithm's answers with at most 1, 2, 3 and more sensors, as people read them.
#[derive(Clone, Copy, Debug)]
pub struct CurveView<'a> {
    name: &'a str,
    total_weight: f64,
    algorithm: &'a str,
    answers: &'a [Answer],
}

impl<'a> CurveView<'a> {
    /// `answers` begin with that for one sensor. `total_weight` is the instance's.
    pub fn new(
        name: &'a str,
        total_weight: f64,
        algorithm: &'a str,
        answers: &'a [Answer],
    ) -> Self {
        Self {
            name,
            total_weight,
            algorithm,
            answers,
        }
    }

    /// The answer in a sentence, and a row for each number of sensors.
    pub fn text(&self) -> String {
        let (name, algorithm) = (printable(self.name), printable(self.algorithm));
        let table = self.table().text();
        format!(
            "{}\n{name}: weight against sensors ({algorithm})\n\n{table}",
            self.headline()
        )
    }

    /// For each number of sensors, what they cover and what the last of them adds.
    pub fn table(&self) -> Table {
        let is_open = |answer: &Answer| answer.status != Status::Optimal && answer.bound.is_some();
        let has_bounds = self.answers.iter().any(is_open);
        let share = |weight: Option<f64>| weight.map(|it| percent(it, self.total_weight));
        let weight = |weight| figure(rounded_like(self.total_weight, weight));
        let row = |(sensors, answer): (usize, &Answer)| {
            let gain = self.gain(sensors);
            let cells = [
                Some(count(sensors as u64)),
                answer.weight.map(weight),
                share(answer.weight),
                gain.map(weight),
                share(gain),
                Some(answer.status.to_string()),
            ];
            let bound = has_bounds.then(|| answer.bound.map(rounded_up).map(figure));
            cells.into_iter().chain(bound).map(Table::cell).collect()
        };
        let header = [
            "Sensors",
            "Weight",
            "Share",
            "Adds",
            "Adds share",
            "Status",
            "Bound",
        ];
        let rows = (1..).zip(self.answers).map(row).collect();
        let mut table = Table::new(&header[..6 + usize::from(has_bounds)], 0, rows);
        let said = (1..)
            .zip(self.answers)
            .filter_map(|(it, answer)| Some((it, answer.message.as_ref()?)));
        let mut said: Vec<_> = said.collect();
        said.dedup_by_key(|(sensors, _)| self.answers[*sensors - 1].status);
        let note = |(sensors, message)| format!("With {}: {message}", counted(sensors, "sensor"));
        table.notes = said.into_iter().map(note).collect();
        table
    }

    /// The share covered as a line, and what each further sensor adds as columns.
    pub fn picture(&self) -> Picture {
        let shares = |weight: &dyn Fn(usize) -> Option<f64>| -> Vec<(f64, f64)> {
            let whole = self.total_weight.max(f64::MIN_POSITIVE);
            let share = |sensors| Some((sensors as f64, weight(sensors)? / whole));
            (1..=self.answers.len()).filter_map(share).collect()
        };
        let point = |(x, y)| Point {
            x,
            y,
            interval: None,
        };
        let covered = shares(&|sensors| self.weight(sensors))
            .into_iter()
            .map(point);
        let series = |name: &str, colour, trace| Series {
            name: name.to_owned(),
            style: Style::plain(colour),
            trace,
        };
        let gains = Trace::Columns(shares(&|sensors| self.gain(sensors)));
        let plot = LinePlot {
            title: format!("{} ({})", self.name, self.algorithm),
            x: Axis::ordinal("Sensors", self.answers.len()),
            y: Axis::percent("Share of the weight"),
            series: vec![
                series("added by the last sensor", LEFT_OUT, gains),
                series("covered", COVERED, Trace::Joined(covered.collect())),
            ],
        };
        plot.picture()
    }

    fn weight(&self, sensors: usize) -> Option<f64> {
        match sensors {
            0 => Some(0.0),
            _ => self.answers[sensors - 1].weight,
        }
    }

    fn gain(&self, sensors: usize) -> Option<f64> {
        let (weight, before) = (self.weight(sensors)?, self.weight(sensors - 1)?);
        Some(if differ(weight, before) {
            weight - before
        } else {
            0.0
        })
    }

    fn headline(&self) -> String {
        let plans = || (1..=self.answers.len()).filter_map(|it| Some((it, self.weight(it)?)));
        let most = plans().map(|(_, weight)| weight).fold(0.0, f64::max);
        let enough = plans().find(|&(_, weight)| !differ(weight, most));
        let (Some((first, least)), Some((last, most))) = (plans().next(), enough) else {
            return "No number of sensors has a plan.".to_owned();
        };
        let mut sentence = format!(
            "{} {}",
            sensors_cover(first),
            percent(least, self.total_weight)
        );
        if last > first {
            let share = percent(most, self.total_weight);
            sentence += &format!(", and {} {} {share}", count(last as u64), cover(last));
        }
        let further = &self.answers[last..];
        let proved = further.iter().all(|it| it.status == Status::Optimal);
        match self.gain(last) {
            _ if !further.is_empty() && proved => sentence + "; more add nothing.",
            Some(gain) if last > first => {
                format!(
                    "{sentence}; the last adds {}.",
                    percent(gain, self.total_weight)
                )
            }
            _ => sentence + ".",
        }
    }
}
