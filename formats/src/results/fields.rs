//! The fields of a record: one list that JSON Lines, CSV and Parquet all follow.

use std::borrow::Cow;
use std::sync::LazyLock;

use mpscl_model::{Placement, Tag};
use mpscl_proto::wire::Provenance;
use serde::{Serialize, Serializer};

use super::record::Record;

/// The type of a column's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Integer,
    Real,
    Flag,
}

/// One field of one record.
#[derive(Debug, Serialize)]
#[serde(untagged)]
#[allow(missing_docs, reason = "the variants are the types of JSON")]
pub enum Value<'a> {
    Null,
    Text(Cow<'a, str>),
    Integer(i64),
    Real(f64),
    Flag(bool),
    /// A list in JSON, and that list's JSON text in the flat formats.
    Placements(Placements<'a>),
    /// Likewise.
    Sensors(&'a [usize]),
}

impl<'a> From<&'a Tag> for Value<'a> {
    fn from(tag: &'a Tag) -> Self {
        match *tag {
            Tag::Text(ref value) => text(value),
            Tag::Number(number) if number.fract() == 0.0 && number.abs() <= WHOLE_UP_TO => {
                Self::Integer(number as i64)
            }
            Tag::Number(number) => Self::Real(number),
        }
    }
}

/// Beyond this, a float that looks whole may have been rounded.
const WHOLE_UP_TO: f64 = (1u64 << 53) as f64;

#[derive(Debug)]
pub struct Placements<'a>(&'a [Placement]);

impl Serialize for Placements<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            sensor: usize,
            #[serde(skip_serializing_if = "Option::is_none")]
            line: Option<&'a str>,
            start: f64,
            end: f64,
        }
        serializer.collect_seq(self.0.iter().map(|placement| Fields {
            sensor: placement.sensor,
            line: placement.line.as_deref(),
            start: placement.start,
            end: placement.end,
        }))
    }
}

enum Source {
    Result(fn(&Record) -> Value<'_>),
    Parameter,
    Provenance(fn(&Provenance) -> Option<Value<'_>>),
}

/// Which batches have a column for a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Always,
    Rules,
    Programs,
}

pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    /// Whether a JSON line has the field even when it is null.
    pub core: bool,
    pub group: Group,
    source: Source,
}

impl Field {
    pub fn value<'a>(&self, record: &'a Record) -> Value<'a> {
        let value = match self.source {
            Source::Result(read) => Some(read(record)),
            Source::Parameter => self.parameter(record),
            Source::Provenance(read) => record.provenance.as_ref().and_then(read),
        };
        value.unwrap_or(Value::Null)
    }

    fn parameter<'a>(&self, record: &'a Record) -> Option<Value<'a>> {
        let (_, value) = record
            .parameters
            .iter()
            .find(|(key, _)| *key == self.name)?;
        match self.kind {
            Kind::Integer => value.parse().ok().map(Value::Integer),
            Kind::Real => value.parse().ok().map(Value::Real),
            Kind::Text | Kind::Flag => Some(text(value)),
        }
    }
}

/// The name of a tag's column. One that a field has, or that this rule could give another tag, gets `tag_` before it.
pub fn tag_column(name: &str) -> Cow<'_, str> {
    let bare = name.trim_start_matches("tag_");
    match ALL.iter().any(|field| field.name == bare) {
        true => format!("tag_{name}").into(),
        false => name.into(),
    }
}

impl Record {
    /// The fields of its JSON line: the core ones, null if need be, and the others that have a value.
    #[doc(hidden)]
    pub fn fields(&self) -> impl Iterator<Item = (Cow<'_, str>, Value<'_>)> {
        let fields = ALL.iter().filter_map(|field| {
            let value = field.value(self);
            (field.core || !matches!(value, Value::Null)).then_some((field.name.into(), value))
        });
        let tags = self.tags.iter();
        fields.chain(tags.map(|(name, tag)| (tag_column(name), tag.into())))
    }
}

/// Every field, in order.
pub static ALL: LazyLock<Vec<Field>> = LazyLock::new(|| {
    use Kind::{Flag, Integer, Real, Text};
    let column = |name, kind, core, source| Field {
        name,
        kind,
        core,
        group: Group::Always,
        source,
    };
    let core = |name, kind, read| column(name, kind, true, Source::Result(read));
    let optional = |name, kind, read| column(name, kind, false, Source::Result(read));
    let parameter = |name, kind| column(name, kind, false, Source::Parameter);
    let provenance = |name, kind, read| column(name, kind, false, Source::Provenance(read));
    let always = [
        core("batch", Integer, |r| r.batch.map_or(Value::Null, integer)),
        core("instance", Text, |r| text(&r.instance)),
        core("algorithm", Text, |r| text(&r.algorithm)),
        core("status", Text, |r| text(r.status.as_str())),
        core("weight", Real, |r| real(r.weight)),
        core("bound", Real, |r| real(r.bound)),
        core("seconds", Real, |r| Value::Real(r.seconds)),
        core("placements", Text, |r| {
            Value::Placements(Placements(&r.plan.placements))
        }),
        core("message", Text, |r| {
            r.message.as_deref().map_or(Value::Null, text)
        }),
        parameter("family", Text),
        parameter("points", Integer),
        parameter("sensors", Integer),
        parameter("v_min", Real),
        parameter("v_max", Real),
        parameter("length", Real),
        parameter("period", Real),
        parameter("weights", Text),
        parameter("saturation", Real),
        parameter("clusters", Integer),
        parameter("speeds", Integer),
        parameter("groups", Integer),
        parameter("seed", Integer),
        optional("repeat", Integer, |r| {
            r.repeat
                .map_or(Value::Null, |repeat| integer(repeat.into()))
        }),
        optional("imported", Flag, |r| Value::Flag(r.imported)),
        optional("reused", Flag, |r| Value::Flag(r.reused)),
        provenance("version", Text, |p| known(&p.machine.as_ref()?.version)),
        provenance("host", Text, |p| known(&p.machine.as_ref()?.host)),
        provenance("cpu_model", Text, |p| known(&p.machine.as_ref()?.cpu_model)),
        provenance("time_limit_seconds", Real, |p| {
            Some(Value::Real(p.usage?.limits?.seconds))
        }),
        provenance("memory_limit_bytes", Integer, |p| {
            Some(integer(p.usage?.limits?.memory_bytes))
        }),
        provenance("cpu_seconds", Real, |p| {
            p.usage?.cpu_seconds.map(Value::Real)
        }),
        provenance("peak_memory_bytes", Integer, |p| {
            p.usage?.peak_memory_bytes.map(integer)
        }),
        provenance("attempt", Integer, |p| Some(integer(p.attempt.into()))),
        provenance("finished_at", Real, |p| Some(Value::Real(p.finished_at))),
        optional("optimum", Real, |r| real(r.optimum)),
        optional("share", Real, |r| real(r.share)),
    ];
    let rules = [
        parameter("shape", Text),
        parameter("lines", Integer),
        optional("minimised", Text, |r| {
            r.question
                .minimised()
                .map_or(Value::Null, |what| text(what.as_str()))
        }),
        optional("cover", Real, |r| real(r.question.cover())),
        optional("value", Real, |r| real(r.value)),
        optional("value_bound", Real, |r| real(r.value_bound)),
        optional("sensor_limit", Integer, |r| {
            r.question
                .sensor_limit()
                .map_or(Value::Null, |limit| integer(limit as u64))
        }),
        optional("convoy", Text, |r| match r.plan.convoy.as_slice() {
            [] => Value::Null,
            convoy => Value::Sensors(convoy),
        }),
    ];
    let programs = [provenance("program_digest", Text, |p| {
        known(p.program_digest.as_ref()?)
    })];
    let only = |group| move |field| Field { group, ..field };
    (always.into_iter())
        .chain(rules.map(only(Group::Rules)))
        .chain(programs.map(only(Group::Programs)))
        .collect()
});

fn text(value: &str) -> Value<'_> {
    Value::Text(value.into())
}

/// CSV cannot tell empty text from none, so no format does.
fn known(value: &str) -> Option<Value<'_>> {
    (!value.is_empty()).then(|| text(value))
}

fn real(value: Option<f64>) -> Value<'static> {
    value.map_or(Value::Null, Value::Real)
}

fn integer(value: u64) -> Value<'static> {
    Value::Integer(value.try_into().unwrap_or(i64::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_tag_takes_the_column_of_a_field_or_of_another_tag() {
        assert_eq!(
            ["alpha", "seed", "tag_seed", "tag_alpha"].map(tag_column),
            ["alpha", "tag_seed", "tag_tag_seed", "tag_alpha"]
        );
    }

    #[test]
    fn every_grid_key_is_a_column() {
        for &key in mpscl_solver::Cell::KEYS {
            assert!(ALL.iter().any(|column| column.name == key), "{key}");
        }
    }
}
