//! Instances as JSON that reads back to the same numbers, bit for bit.

use std::collections::BTreeMap;
use std::io::{self, Write};

use mpscl_model::{Minimised, Problem, Zone};
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use crate::item::Item;
use crate::results::Value;

/// Writes instances, one a line.
pub struct InstanceWriter<W> {
    out: W,
    as_array: bool,
    has_begun: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<f64>,
    positions: &'a [f64],
    weights: &'a [f64],
    velocities: &'a [f64],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    sensor_names: &'a [String],
    #[serde(flatten)]
    rules_and_question: Map<String, Json>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    tags: BTreeMap<&'a str, Value<'a>>,
}

/// The keys that have a value.
fn present<const N: usize>(entries: [(&str, Json); N]) -> Map<String, Json> {
    let entries = entries.into_iter().filter(|(_, value)| !value.is_null());
    entries
        .map(|(key, value)| (key.to_owned(), value))
        .collect()
}

fn zone(zone: &Zone) -> Option<Map<String, Json>> {
    let Zone { line, from, to, .. } = zone;
    let keys = present([
        ("line", json!(line)),
        ("from", json!(from)),
        ("to", json!(to)),
    ]);
    (!keys.is_empty()).then_some(keys)
}

fn rules_and_question(problem: &Problem) -> Map<String, Json> {
    let (rules, question) = (problem.rules(), problem.question());
    let lines = rules.lines.as_ref().map(|lines| {
        let points = 0..lines.of_points().len();
        points.map(|point| lines.name_of(point)).collect::<Vec<_>>()
    });
    let zones = (rules.zones.as_ref()).map(|zones| zones.iter().map(zone).collect::<Vec<_>>());
    let turnarounds = match rules.turnarounds_on(None) {
        None if !rules.turnarounds.is_empty() => {
            let lists = rules.turnarounds.iter();
            lists
                .filter_map(|(line, list)| Some((line.as_deref()?, json!(list))))
                .collect()
        }
        only => json!(only),
    };
    present([
        ("lines", json!(lines)),
        ("circumference", json!(rules.circumference)),
        ("required", json!(rules.required)),
        ("zones", json!(zones)),
        ("turnarounds", turnarounds),
        (
            "minimise",
            json!(question.minimised().map(Minimised::as_str)),
        ),
        ("cover", json!(question.cover())),
        ("sensor_limit", json!(question.sensor_limit())),
    ])
}

impl<W: Write> InstanceWriter<W> {
    /// Writes JSON Lines.
    pub fn lines(out: W) -> Self {
        Self {
            out,
            as_array: false,
            has_begun: false,
        }
    }

    /// Writes one JSON array.
    pub fn array(out: W) -> Self {
        Self {
            as_array: true,
            ..Self::lines(out)
        }
    }

    /// Adds an instance, with its rules, question and tags.
    pub fn write(&mut self, item: &Item) -> io::Result<()> {
        let problem = item.problem();
        let has_period = problem.question().minimised() != Some(Minimised::Period);
        let instance = problem.instance();
        let line = Line {
            name: &item.name,
            period: has_period.then_some(instance.period()),
            positions: instance.positions(),
            weights: instance.weights(),
            velocities: instance.velocities(),
            sensor_names: item.sensor_names(),
            rules_and_question: rules_and_question(&problem),
            tags: (item.tags().iter())
                .map(|(name, tag)| (name.as_str(), tag.into()))
                .collect(),
        };
        if self.as_array {
            self.out
                .write_all(if self.has_begun { b",\n" } else { b"[\n" })?;
        }
        self.has_begun = true;
        serde_json::to_writer(&mut self.out, &line)?;
        if !self.as_array {
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    /// Closes the array, if it is one, and hands the writer back.
    pub fn finish(mut self) -> io::Result<W> {
        if self.as_array {
            self.out
                .write_all(if self.has_begun { b"\n]\n" } else { b"[]\n" })?;
        }
        self.out.flush()?;
        Ok(self.out)
    }
}
