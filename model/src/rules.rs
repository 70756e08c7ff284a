//! The shape of the roads, and what planners require of a plan.

use std::collections::{BTreeMap, HashMap};

use crate::instance::Instance;
use crate::spelling::suggestion;
use crate::text::printable;

/// What makes a problem more than one bare line. The default is no rule at all.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The line of each point. One fleet serves all lines, and a sensor stays on one.
    pub lines: Option<Lines>,
    /// Makes the line a ring. Positions run from 0 to this length, which is 0 again.
    pub circumference: Option<f64>,
    /// For each point, whether every plan must cover it.
    pub required: Option<Vec<bool>>,
    /// For each sensor, where its stretch must lie.
    pub zones: Option<Vec<Zone>>,
    /// Where a sensor may turn, by line; the key is `None` without `lines`. On a line that has no
    /// entry it may turn anywhere. It may always stand still.
    pub turnarounds: BTreeMap<Option<String>, Vec<f64>>,
}

/// Where one sensor may go. The default is anywhere.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// Its line; `None` for any.
    pub line: Option<String>,
    /// The lowest position.
    pub from: Option<f64>,
    /// The highest position.
    pub to: Option<f64>,
}

impl Zone {
    /// A zone, in which each part may be left open.
    pub fn new(line: Option<String>, from: Option<f64>, to: Option<f64>) -> Self {
        Self { line, from, to }
    }

    /// Whether a position on a line lies in the zone.
    pub fn holds(&self, line: Option<&str>, position: f64) -> bool {
        (self.line.is_none() || self.line.as_deref() == line)
            && self.from.is_none_or(|from| from <= position)
            && self.to.is_none_or(|to| position <= to)
    }
}

/// The line of each point. Collect it from one name a point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lines {
    names: Vec<String>,
    indices: HashMap<String, u32>,
    of_points: Vec<u32>,
}

impl Lines {
    /// Adds a point on the named line.
    pub fn push(&mut self, name: &str) {
        let index = self.indices.get(name).copied().unwrap_or_else(|| {
            let index = self.names.len() as u32;
            self.names.push(name.to_owned());
            self.indices.insert(name.to_owned(), index);
            index
        });
        self.of_points.push(index);
    }

    /// Each line once, in the order of their first points.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// For each point, the place of its line in [`names`](Self::names).
    pub fn of_points(&self) -> &[u32] {
        &self.of_points
    }

    /// The name of a point's line.
    pub fn name_of(&self, point: usize) -> &str {
        &self.names[self.of_points[point] as usize]
    }

    /// The place of a line in [`names`](Self::names).
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name).map(|&index| index as usize)
    }
}

impl<S: AsRef<str>> FromIterator<S> for Lines {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut lines = Self::default();
        names.into_iter().for_each(|name| lines.push(name.as_ref()));
        lines
    }
}

/// Why some rules do not fit an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}{}` {cause}", index.map(|index| format!("[{index}]")).unwrap_or_default())]
#[non_exhaustive]
pub struct RuleError {
    /// The instance's key at fault, such as `zones`.
    pub key: &'static str,
    /// The point or sensor at fault, from 0, where the key lists those.
    pub index: Option<usize>,
    /// What is wrong, as the rest of a sentence about that place.
    pub cause: String,
}

fn refuse<T>(key: &'static str, index: Option<usize>, cause: String) -> Result<T, RuleError> {
    Err(RuleError { key, index, cause })
}

impl Rules {
    /// The turnarounds of a line, if a sensor cannot turn anywhere on it. In a problem they ascend.
    pub fn turnarounds_on(&self, line: Option<&str>) -> Option<&[f64]> {
        let list = self.turnarounds.get(&line.map(str::to_owned));
        list.map(Vec::as_slice)
    }

    /// The place of a named line, or 0 for the only one; or why there is no such line.
    pub(crate) fn line_index(&self, name: Option<&str>) -> Result<usize, String> {
        match (&self.lines, name) {
            (None, None) => Ok(0),
            (Some(_), None) => Err("names no line, but the instance has `lines`".to_owned()),
            (None, Some(name)) => Err(format!(
                "names the line `{}`, but the instance has no `lines`",
                printable(name)
            )),
            (Some(lines), Some(name)) => lines.index_of(name).ok_or_else(|| {
                let hint = suggestion(name, lines.names.iter().map(String::as_str))
                    .map(|near| format!("; did you mean `{}`?", printable(near)));
                format!(
                    "names the line `{}`, on which no point lies{}",
                    printable(name),
                    hint.unwrap_or_default()
                )
            }),
        }
    }

    /// The same rules in one spelling, so that equal problems hash alike, if they fit the instance.
    pub(crate) fn validated(mut self, instance: &Instance) -> Result<Self, RuleError> {
        self.check_lengths(instance)?;
        self.required = self.required.filter(|flags| flags.contains(&true));
        let anywhere = Zone::default();
        self.zones = (self.zones).filter(|zones| zones.iter().any(|zone| *zone != anywhere));
        self.check_zones()?;
        self.check_ring(instance)?;
        for (line, list) in &self.turnarounds {
            if let Err(cause) = self.line_index(line.as_deref()) {
                return refuse("turnarounds", None, cause);
            }
            let limits = self.circumference.map_or(f64::MIN..=f64::MAX, |c| 0.0..=c);
            if let Some(off) = list.iter().find(|position| !limits.contains(position)) {
                let cause = match self.circumference {
                    Some(length) => format!("has {off}, off the ring from 0 to {length}"),
                    None => format!("has {off}, but positions must be finite"),
                };
                return refuse("turnarounds", None, cause);
            }
        }
        for list in self.turnarounds.values_mut() {
            for position in list.iter_mut() {
                *position = on_ring(*position + 0.0, self.circumference);
            }
            list.sort_by(f64::total_cmp);
            list.dedup();
        }
        for zone in self.zones.iter_mut().flatten() {
            (zone.from, zone.to) = (zone.from.map(|x| x + 0.0), zone.to.map(|x| x + 0.0));
        }
        Ok(self)
    }

    fn check_lengths(&self, instance: &Instance) -> Result<(), RuleError> {
        let points = ("positions", instance.positions().len());
        let sensors = ("velocities", instance.velocities().len());
        for (key, given, (other, expected)) in [
            (
                "lines",
                self.lines.as_ref().map(|lines| lines.of_points.len()),
                points,
            ),
            ("required", self.required.as_ref().map(Vec::len), points),
            ("zones", self.zones.as_ref().map(Vec::len), sensors),
        ] {
            if let Some(given) = given.filter(|&given| given != expected) {
                let cause =
                    format!("has {given} values but `{other}` has {expected}; give one for each");
                return refuse(key, None, cause);
            }
        }
        Ok(())
    }

    fn check_zones(&self) -> Result<(), RuleError> {
        for (sensor, zone) in self.zones.iter().flatten().enumerate() {
            let refuse = |cause| refuse("zones", Some(sensor), cause);
            if let Some(Err(cause)) = zone.line.as_deref().map(|name| self.line_index(Some(name))) {
                return refuse(cause);
            }
            if let Some(end) = zone
                .from
                .into_iter()
                .chain(zone.to)
                .find(|end| !end.is_finite())
            {
                return refuse(format!(
                    "has {end} for an end, which must be finite or left out"
                ));
            }
            if let Some((from, to)) = zone.from.zip(zone.to).filter(|(from, to)| from > to) {
                return refuse(format!("has `from` {from} above `to` {to}"));
            }
        }
        Ok(())
    }

    fn check_ring(&self, instance: &Instance) -> Result<(), RuleError> {
        let Some(length) = self.circumference else {
            return Ok(());
        };
        if !(length.is_finite() && length > 0.0) {
            let cause = format!("is {length}, but must be finite and positive");
            return refuse("circumference", None, cause);
        }
        for (key, given) in [
            ("lines", self.lines.is_some()),
            ("zones", self.zones.is_some()),
        ] {
            if given {
                return refuse(key, None, "cannot be given for a ring".to_owned());
            }
        }
        let positions = instance.positions();
        match positions.iter().position(|x| !(0.0..=length).contains(x)) {
            Some(point) => {
                let cause = format!("is {}, off the ring from 0 to {length}", positions[point]);
                refuse("positions", Some(point), cause)
            }
            None => Ok(()),
        }
    }
}

/// The position, with a ring's full length written as 0.
pub(crate) fn on_ring(position: f64, circumference: Option<f64>) -> f64 {
    if Some(position) == circumference {
        0.0
    } else {
        position
    }
}
