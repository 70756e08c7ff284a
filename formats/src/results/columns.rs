//! Which columns a CSV or Parquet file has.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;

use mpscl_model::{Tag, Tags};
use mpscl_proto::wire;

use super::fields::{ALL, Field, Group, Kind, Value, tag_column};
use super::record::Record;
use crate::text::quoted;

/// The columns of a flat file. The default is for our own algorithms on plain instances without tags.
///
/// Those come first in every file. The columns of rules and questions, of users' programs and of tags follow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Columns {
    rules: bool,
    programs: bool,
    tags: BTreeMap<String, Kind>,
}

impl Columns {
    /// The columns for a batch's results, but for those of its tags.
    pub fn for_batch(batch: &wire::Batch) -> Self {
        let mut algorithms = batch.algorithms.iter();
        Self {
            rules: !batch.features.is_empty(),
            programs: algorithms.any(|algorithm| algorithm.program_digest.is_some()),
            ..Self::default()
        }
    }

    /// The same, with the columns of rules and questions.
    pub fn with_rules(self) -> Self {
        Self {
            rules: true,
            ..self
        }
    }

    /// Makes room for the tags of one instance. A column is of numbers as long as all its values are.
    pub fn add_tags(&mut self, tags: &Tags) {
        for (name, tag) in tags {
            let kind = self.tags.entry(name.clone()).or_insert(Kind::Integer);
            *kind = match (*kind, Value::from(tag)) {
                (Kind::Integer, Value::Integer(_)) => Kind::Integer,
                (Kind::Text, _) | (_, Value::Text(_)) => Kind::Text,
                _ => Kind::Real,
            };
        }
    }

    fn has(&self, field: &Field) -> bool {
        match field.group {
            Group::Always => true,
            Group::Rules => self.rules,
            Group::Programs => self.programs,
        }
    }

    pub(super) fn header(&self) -> impl Iterator<Item = (Cow<'_, str>, Kind)> {
        let fields = ALL.iter().filter(|field| self.has(field));
        let tags = self.tags.iter();
        (fields.map(|field| (field.name.into(), field.kind)))
            .chain(tags.map(|(name, &kind)| (tag_column(name), kind)))
    }

    /// A value for each column. It refuses a record of which a field would be lost.
    pub(super) fn row<'a>(
        &'a self,
        record: &'a Record,
    ) -> io::Result<impl Iterator<Item = Value<'a>>> {
        let is_lost =
            |field: &&Field| !self.has(field) && !matches!(field.value(record), Value::Null);
        let lost_field = ALL.iter().find(is_lost).map(|field| field.name);
        let mut tags = record.tags.keys().map(String::as_str);
        if let Some(name) = lost_field.or_else(|| tags.find(|&name| !self.tags.contains_key(name)))
        {
            let name = quoted(name);
            return Err(io::Error::other(format!(
                "a result has {name}, and the file has no column for it"
            )));
        }
        let tags = self
            .tags
            .iter()
            .map(|(name, kind)| match (record.tags.get(name), kind) {
                (None, _) => Value::Null,
                (Some(Tag::Number(number)), Kind::Real) => Value::Real(*number),
                (Some(Tag::Number(number)), Kind::Text) => Value::Text(number.to_string().into()),
                (Some(tag), _) => tag.into(),
            });
        let fields = ALL.iter().filter(|field| self.has(field));
        Ok(fields.map(|field| field.value(record)).chain(tags))
    }
}
