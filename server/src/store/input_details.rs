//! What an input has beyond a plain instance, and its columns in the table `inputs`.

use super::sql::{Fields, Value, values};
use crate::error::{Error, Result};
use mpscl_proto::wire::{self, question, tag};
use std::collections::BTreeMap;

pub(super) const COLUMNS: &str = "features, minimised, cover, sensor_limit, tags, problem_bytes";

#[derive(Default)]
pub(crate) struct Details {
    pub features: Vec<String>,
    pub question: Option<wire::Question>,
    pub tags: BTreeMap<String, wire::Tag>,
    /// The size of a stored problem with features.
    pub problem_bytes: Option<u64>,
}

impl Details {
    pub(super) fn sensor_limit(&self) -> Option<u64> {
        match self.question?.kind? {
            question::Kind::SensorLimit(limit) => Some(limit),
            _ => None,
        }
    }

    /// In the order of [`COLUMNS`].
    pub(super) fn values(&self) -> [Value<'static>; 6] {
        let (minimised, cover, sensor_limit) =
            match self.question.and_then(|question| question.kind) {
                Some(question::Kind::FewestSensors(cover)) => (Some("sensors"), Some(cover), None),
                Some(question::Kind::ShortestPeriod(cover)) => (Some("period"), Some(cover), None),
                Some(question::Kind::SensorLimit(limit)) => (None, None, Some(limit)),
                None => (None, None, None),
            };
        let tags = self.tags.iter().filter_map(|(name, tag)| {
            let value: serde_json::Value = match tag.kind.clone()? {
                tag::Kind::Number(number) => number.into(),
                tag::Kind::Text(text) => text.into(),
            };
            Some((name.clone(), value))
        });
        let tags =
            (!self.tags.is_empty()).then(|| serde_json::Value::Object(tags.collect()).to_string());
        values![
            join(&self.features),
            minimised,
            cover,
            sensor_limit,
            tags,
            self.problem_bytes
        ]
    }

    pub(super) fn read(row: &mut Fields) -> Result<Self> {
        let features = split(row.take()?);
        let (minimised, cover, sensor_limit): (Option<String>, _, Option<u64>) =
            (row.take()?, row.take()?, row.take()?);
        let kind = match (minimised.as_deref(), cover) {
            (Some("sensors"), Some(cover)) => Some(question::Kind::FewestSensors(cover)),
            (Some("period"), Some(cover)) => Some(question::Kind::ShortestPeriod(cover)),
            (None, None) => sensor_limit.map(question::Kind::SensorLimit),
            _ => return Err(Error::damaged("an input has an unknown question")),
        };
        let tags: BTreeMap<String, serde_json::Value> = match row.take::<Option<String>>()? {
            Some(json) => serde_json::from_str(&json).map_err(Error::damaged)?,
            None => BTreeMap::new(),
        };
        let tags = tags.into_iter().map(|(name, value)| {
            let text = || value.as_str().map(|text| tag::Kind::Text(text.into()));
            (
                name,
                wire::Tag {
                    kind: value.as_f64().map(tag::Kind::Number).or_else(text),
                },
            )
        });
        Ok(Self {
            features,
            question: kind.map(|kind| wire::Question { kind: Some(kind) }),
            tags: tags.collect(),
            problem_bytes: row.take()?,
        })
    }

    /// About how much the tags add to a message.
    pub(super) fn tag_bytes(&self) -> u64 {
        let sizes = self
            .tags
            .iter()
            .map(|(name, tag)| name.len() + prost::Message::encoded_len(tag) + 8);
        sizes.sum::<usize>() as u64
    }
}

/// Features, as a column holds them.
pub(super) fn join(features: &[String]) -> Option<String> {
    (!features.is_empty()).then(|| features.join(" "))
}

pub(super) fn split(column: Option<String>) -> Vec<String> {
    column
        .iter()
        .flat_map(|names| names.split(' '))
        .map(String::from)
        .collect()
}
