//! A plan's parts in the user's own names and units, where those are known.

use mpscl_formats::TableSource;
use mpscl_formats::text::{count, printable};
use mpscl_model::{Coverage, Placement};

use super::figures::{figure, percent, roughly, rounded_like};
use super::view::{PlanView, has_plan};
use crate::label;

/// In pixels: a heading may be a whole sentence, and more text follows it.
const NAME_ROOM: f64 = 330.0;

impl PlanView<'_> {
    fn unit(&self) -> Option<&str> {
        self.table?.unit()
    }

    /// A title with the positions' unit, unless it names that already.
    pub(super) fn with_unit(&self, title: &str) -> String {
        let mut words = title.split(|c: char| !c.is_alphanumeric());
        match self.unit() {
            Some(unit) if !words.any(|word| word.eq_ignore_ascii_case(unit)) => {
                format!("{title} ({unit})")
            }
            _ => title.to_owned(),
        }
    }

    pub(super) fn position_title(&self) -> String {
        let name = self.table.map(TableSource::position_name);
        self.with_unit(name.filter(|it| !it.is_empty()).unwrap_or("Position"))
    }

    pub(super) fn weight_title(&self) -> String {
        let name = self.table.and_then(TableSource::weight_name);
        label::fit(
            name.filter(|it| !it.is_empty()).unwrap_or("Weight"),
            NAME_ROOM,
        )
    }

    pub(super) fn length(&self, length: f64) -> String {
        match self.unit() {
            Some(unit) => format!("{} {unit}", figure(length)),
            None => figure(length),
        }
    }

    /// Where the rows are segments, the length of the pieces that the instance's points stand for.
    pub(super) fn piece_length(&self) -> Option<f64> {
        self.table?.piece_length()
    }

    /// Parts of segments have weights with no end of digits, so all are cut where the total's sixth is.
    pub(super) fn weight(&self, weight: f64) -> String {
        let total = self.instance().total_weight();
        figure(
            self.piece_length()
                .map_or(weight, |_| rounded_like(total, weight)),
        )
    }

    pub(super) fn speed(&self, sensor: usize) -> String {
        let typed = self.table.and_then(|table| table.speed(sensor));
        typed.unwrap_or_else(|| figure(self.instance().velocities()[sensor]))
    }

    /// The speed for a sentence, in which a bare number would not say what it is.
    fn named_speed(&self, sensor: usize) -> String {
        let typed = self.table.and_then(|table| table.speed(sensor));
        typed.unwrap_or_else(|| format!("speed {}", self.speed(sensor)))
    }

    /// A time in the period's unit, as minutes if those are known. `round` is applied to what is shown.
    pub(super) fn time(&self, time: f64, round: fn(f64) -> f64) -> String {
        match self.table.and_then(TableSource::minutes) {
            Some(minutes) => format!("{} min", figure(round(time * minutes))),
            None => figure(round(time)),
        }
    }

    /// What a picture says of a stretch.
    pub(super) fn stretch_label(&self, placement: &Placement) -> String {
        let speed = self.named_speed(placement.sensor);
        match placement.start == placement.end {
            true => format!("at {}", figure(placement.start)),
            false => format!(
                "{} to {}, {speed}",
                figure(placement.start),
                figure(placement.end)
            ),
        }
    }

    /// The convoy's speed, and how often it passes each point, if there is one.
    pub(super) fn convoy_pace(&self) -> Option<(String, String)> {
        let convoy = &self.answer.plan.convoy;
        let velocity = |sensor: usize| self.instance().velocities()[sensor];
        let &slowest = convoy
            .iter()
            .min_by(|&&a, &&b| velocity(a).total_cmp(&velocity(b)))?;
        let interval = self.rules().circumference? / velocity(slowest) / convoy.len() as f64;
        Some((self.named_speed(slowest), self.time(interval, roughly)))
    }

    /// The sensor's name, or else its index, as in results.
    pub(super) fn sensor_label(&self, sensor: usize) -> String {
        match self
            .sensor_names
            .get(sensor)
            .filter(|name| !name.is_empty())
        {
            Some(name) => printable(name).into_owned(),
            None => format!("sensor {sensor}"),
        }
    }

    pub(super) fn summary(&self, coverage: &Coverage) -> String {
        if !has_plan(self.answer) {
            return "No plan".to_owned();
        }
        let total = self.instance().total_weight();
        let (covered, share) = (
            self.weight(coverage.weight),
            percent(coverage.weight, total),
        );
        let weight = format!(
            "Covers weight {covered} of {} ({share})",
            self.weight(total)
        );
        match self.piece_length() {
            Some(piece) => format!(
                "{weight}, with segments judged in pieces of up to {}",
                self.length(piece)
            ),
            None => {
                let covered = coverage.covered.iter().filter(|&&covered| covered).count();
                let [covered, all] = [covered, coverage.covered.len()].map(|it| count(it as u64));
                format!("{weight} and {covered} of {all} points")
            }
        }
    }
}
