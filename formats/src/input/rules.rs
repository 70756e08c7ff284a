//! The rules and tags of an instance in JSON.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Context, Result, anyhow, bail, ensure};
use mpscl_model::{Rules, Tag, Tags, Zone};
use mpscl_proto::limits::{MAX_NAME_BYTES, MAX_TAGS};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;

use crate::text::{quoted, suggest};

/// The keys of the rules, as they stand in a file.
#[derive(Default)]
pub struct WrittenRules {
    pub lines: Option<Vec<Value>>,
    pub circumference: Option<f64>,
    pub required: Option<Vec<Value>>,
    pub zones: Option<Vec<Json>>,
    pub turnarounds: Option<Json>,
}

/// A value in which an object keeps a key that stands twice, so that it can be refused.
#[derive(serde::Deserialize)]
#[serde(untagged)]
pub enum Json {
    Object(Entries),
    Other(Value),
}

#[derive(Default)]
pub struct Entries(Vec<(String, Value)>);

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl Entries {
    /// The entries that are not null.
    fn unique(self) -> Result<BTreeMap<String, Value>> {
        let mut map = BTreeMap::new();
        for (key, value) in self.0 {
            ensure!(!map.contains_key(&key), "{} stands twice", quoted(&key));
            map.insert(key, value);
        }
        map.retain(|_, value| !value.is_null());
        Ok(map)
    }

    pub fn into_tags(self) -> Result<Tags> {
        let entries = self.unique()?;
        ensure!(entries.len() <= MAX_TAGS, "there are more than {MAX_TAGS}");
        let read = |(name, value): (String, Value)| {
            ensure!(!name.trim().is_empty(), "a tag has no name");
            // It heads a column, where no format could escape one.
            ensure!(
                !name.contains(char::is_control),
                "the name {} holds a control character",
                quoted(&name)
            );
            let tag = storable(&name).and_then(|()| tag(value));
            let tag = tag.with_context(|| quoted(&name))?;
            Ok((name, tag))
        };
        entries.into_iter().map(read).collect()
    }
}

impl WrittenRules {
    /// Whether they fit the instance is for `Problem::new` to say.
    pub fn read(self) -> Result<Rules> {
        let mut rules = Rules::default();
        rules.lines = each("lines", self.lines, line_name)?;
        rules.circumference = self.circumference;
        rules.required = each("required", self.required, flag)?;
        rules.zones = each("zones", self.zones, zone)?;
        if let Some(written) = self.turnarounds {
            let lists = turnarounds(written, rules.lines.is_some());
            rules.turnarounds = lists.context("`turnarounds`")?;
        }
        Ok(rules)
    }
}

fn each<W, T, C: FromIterator<T>>(
    key: &str,
    list: Option<Vec<W>>,
    read: fn(W) -> Result<T>,
) -> Result<Option<C>> {
    let located = |(index, value)| read(value).with_context(|| format!("`{key}[{index}]`"));
    list.map(|list| list.into_iter().enumerate().map(located).collect())
        .transpose()
}

fn mismatch(expected: &str, found: &Value) -> anyhow::Error {
    anyhow!(
        "expected {expected}, and found {}",
        quoted(&found.to_string())
    )
}

fn storable(text: &str) -> Result<()> {
    ensure!(!text.contains('\0'), "it holds a NUL character");
    ensure!(
        text.len() <= MAX_NAME_BYTES,
        "it is longer than {MAX_NAME_BYTES} bytes"
    );
    Ok(())
}

/// Roads are often numbered.
fn line_name(value: Value) -> Result<String> {
    match value {
        Value::String(name) => storable(&name).map(|()| name),
        Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
        other => Err(mismatch("the name of a line", &other)),
    }
}

fn flag(value: Value) -> Result<bool> {
    match (&value, value.as_f64()) {
        (Value::Bool(flag), _) => Ok(*flag),
        (_, Some(0.0)) => Ok(false),
        (_, Some(1.0)) => Ok(true),
        _ => Err(mismatch("true or false", &value)),
    }
}

fn number(value: &Value) -> Result<f64> {
    value.as_f64().ok_or_else(|| mismatch("a number", value))
}

fn tag(value: Value) -> Result<Tag> {
    match value {
        Value::String(text) => storable(&text).map(|()| Tag::Text(text)),
        Value::Bool(flag) => Ok(Tag::Text(flag.to_string())),
        // A seed or an id would lose its last digits as a float.
        Value::Number(whole) if whole.as_i128().is_some_and(|it| it.abs() > 1 << 53) => {
            Ok(Tag::Text(whole.to_string()))
        }
        Value::Number(_) => number(&value).map(Tag::Number),
        other => Err(mismatch("a number or a text", &other)),
    }
}

fn zone(written: Json) -> Result<Zone> {
    let mut zone = Zone::default();
    let entries = match written {
        Json::Object(entries) => entries.unique()?,
        Json::Other(Value::Null) => return Ok(zone),
        Json::Other(other) => bail!(mismatch(
            "null, or an object with `line`, `from` and `to`",
            &other
        )),
    };
    for (key, value) in entries {
        match key.as_str() {
            "line" => line_name(value).map(|name| zone.line = Some(name)),
            "from" => number(&value).map(|from| zone.from = Some(from)),
            "to" => number(&value).map(|to| zone.to = Some(to)),
            _ => Err(anyhow!(
                "unknown key; {}",
                suggest(&key, ["line", "from", "to"])
            )),
        }
        .with_context(|| quoted(&key))?;
    }
    Ok(zone)
}

fn turnarounds(written: Json, has_lines: bool) -> Result<BTreeMap<Option<String>, Vec<f64>>> {
    let positions = |value: Value| match value {
        Value::Array(list) => list.iter().map(number).collect(),
        other => Err(mismatch("a list of positions", &other)),
    };
    match written {
        Json::Object(entries) => {
            let of_line = |(line, list): (String, Value)| {
                let list = positions(list).with_context(|| quoted(&line))?;
                Ok((Some(line), list))
            };
            entries.unique()?.into_iter().map(of_line).collect()
        }
        Json::Other(_) if has_lines => {
            bail!(r#"with `lines`, give a list for each line, as in {{"A": [0, 1.5]}}"#)
        }
        Json::Other(list) => Ok([(None, positions(list)?)].into()),
    }
}
