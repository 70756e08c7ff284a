//! Reads the properties of GeoJSON features into rows, one feature at a time, under a row of their names.

use std::collections::HashMap;
use std::fmt;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::limits::Rows;
use super::row::{Origin, Row, RowBuilder};
use crate::file::InputFile;

/// The columns that a point's coordinates get, so that the rows can go back on a map.
const COORDINATES: [&str; 2] = ["longitude", "latitude"];

#[derive(Deserialize)]
struct Feature {
    properties: Option<Map<String, Value>>,
    geometry: Option<Geometry>,
}

#[derive(Deserialize)]
struct Geometry {
    #[serde(default)]
    coordinates: Value,
}

struct Table {
    rows: Rows,
    builder: RowBuilder,
    columns: HashMap<String, usize>,
    features: u32,
}

pub fn read(file: &InputFile, text: String) -> Result<Vec<Row>> {
    let text = with_null_for_nan(text);
    let mut table = Table {
        rows: Rows::of(file)?,
        builder: RowBuilder::default(),
        columns: HashMap::new(),
        features: 0,
    };
    let mut json = serde_json::Deserializer::from_str(&text);
    let read = de::Deserializer::deserialize_map(&mut json, &mut table).and_then(|()| json.end());
    read.context("not a GeoJSON FeatureCollection")?;
    ensure!(
        !table.columns.is_empty(),
        "it has no features with properties"
    );
    for (name, &column) in &table.columns {
        table.builder.push(column, name, Origin::Text)?;
    }
    let mut rows = table.rows.finish();
    rows.splice(..0, table.builder.finish(0));
    Ok(rows)
}

/// Python writes a missing number as `NaN`, which is no JSON.
fn with_null_for_nan(text: String) -> String {
    if !text.contains("NaN") {
        return text;
    }
    let (mut mended, mut in_string, mut is_escaped) =
        (String::with_capacity(text.len()), false, false);
    for part in text.split_inclusive("NaN") {
        for byte in part.bytes() {
            in_string ^= byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
        }
        match part.strip_suffix("NaN").filter(|_| !in_string) {
            Some(before) => mended.extend([before, "null"]),
            None => mended.push_str(part),
        }
    }
    mended
}

impl Table {
    fn add(&mut self, feature: Feature) -> Result<()> {
        let mut cells = feature.properties.unwrap_or_default();
        if let Some(Value::Array(point)) = feature.geometry.map(|geometry| geometry.coordinates)
            && !cells.keys().any(|key| {
                COORDINATES
                    .iter()
                    .any(|name| key.eq_ignore_ascii_case(name))
            })
        {
            let degrees = point.into_iter().take_while(Value::is_number);
            cells.extend(COORDINATES.map(str::to_owned).into_iter().zip(degrees));
        }
        for (name, value) in cells {
            let next = self.columns.len();
            let column = *self.columns.entry(name).or_insert(next);
            match value {
                Value::Null => {}
                Value::Number(number) => self.builder.push_number(column, &number)?,
                Value::String(text) => self.builder.push(column, &text, Origin::Text)?,
                other => self
                    .builder
                    .push(column, &other.to_string(), Origin::Text)?,
            }
        }
        self.features += 1;
        self.rows.push(self.builder.finish(self.features))
    }
}

/// Visits the collection as a map, and then its `features` as a list.
impl<'de> Visitor<'de> for &mut Table {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object with a list of `features`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "features" => map.next_value_seed(&mut *self)?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while let Some(feature) = features.next_element()? {
            self.add(feature).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for &mut Table {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, features: D) -> Result<(), D::Error> {
        features.deserialize_seq(self)
    }
}
