//! Instances as JSON and JSON Lines.

use std::fmt;
use std::io::{self, BufRead};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use mpscl_model::{Instance, Minimised, Problem, Question};
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use super::rules::{Entries, WrittenRules};
use crate::encoding::{open_text, read_text};
use crate::error::ReadError;
use crate::file::InputFile;
use crate::item::Item;
use crate::options::ReadOptions;
use crate::text::{quoted, suggest};

const KEYS: [&str; 15] = [
    "name",
    "period",
    "positions",
    "weights",
    "velocities",
    "sensor_names",
    "lines",
    "circumference",
    "required",
    "zones",
    "turnarounds",
    "tags",
    "minimise",
    "cover",
    "sensor_limit",
];

/// An instance as it stands in a file.
#[derive(Default)]
struct Written {
    name: Option<String>,
    period: Option<f64>,
    positions: Option<Vec<f64>>,
    weights: Option<Vec<f64>>,
    velocities: Option<Vec<f64>>,
    sensor_names: Option<Vec<String>>,
    rules: WrittenRules,
    tags: Option<Entries>,
    minimise: Option<String>,
    cover: Option<serde_json::Value>,
    sensor_limit: Option<usize>,
}

// By hand, so that an error names its key and a mistyped key gets a suggestion.
impl<'de> Visitor<'de> for Written {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an instance: an object with `period`, `positions` and `velocities`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        fn fill<'de, T: Deserialize<'de>, A: MapAccess<'de>>(
            field: &mut Option<T>,
            map: &mut A,
        ) -> Result<(), A::Error> {
            if field.is_some() {
                return Err(de::Error::custom("the key stands twice"));
            }
            map.next_value().map(|value| *field = value)
        }
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "name" => fill(&mut self.name, &mut map),
                "period" => fill(&mut self.period, &mut map),
                "positions" => fill(&mut self.positions, &mut map),
                "weights" => fill(&mut self.weights, &mut map),
                "velocities" => fill(&mut self.velocities, &mut map),
                "sensor_names" => fill(&mut self.sensor_names, &mut map),
                "lines" => fill(&mut self.rules.lines, &mut map),
                "circumference" => fill(&mut self.rules.circumference, &mut map),
                "required" => fill(&mut self.rules.required, &mut map),
                "zones" => fill(&mut self.rules.zones, &mut map),
                "turnarounds" => fill(&mut self.rules.turnarounds, &mut map),
                "tags" => fill(&mut self.tags, &mut map),
                "minimise" | "minimize" => fill(&mut self.minimise, &mut map),
                "cover" => fill(&mut self.cover, &mut map),
                "sensor_limit" => fill(&mut self.sensor_limit, &mut map),
                _ => Err(de::Error::custom(format!(
                    "unknown key; {}",
                    suggest(&key, KEYS)
                ))),
            }
            .map_err(|error| de::Error::custom(format!("{}: {error}", quoted(&key))))?;
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Written {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl Written {
    fn question(&self) -> Result<Question> {
        let Some(what) = &self.minimise else {
            ensure!(self.cover.is_none(), "`cover` needs `minimise`");
            return Ok(self
                .sensor_limit
                .map(Question::with_at_most)
                .unwrap_or_default());
        };
        ensure!(
            self.sensor_limit.is_none(),
            "`sensor_limit` cannot be given with `minimise`"
        );
        let cover = match &self.cover {
            None => Ok(1.0),
            Some(serde_json::Value::String(text)) => Question::parse_cover(text),
            Some(other) => Question::parse_cover(&other.to_string()),
        };
        Ok(Question::minimise(
            what.parse().context("`minimise`")?,
            cover.context("`cover`")?,
        )?)
    }

    fn validate(mut self, default_name: String, options: &ReadOptions) -> Result<Item> {
        let question = options.asking.question(self.question()?, options.naming)?;
        // The shortest period is the answer, and any stands in for it.
        let stand_in = (question.minimised() == Some(Minimised::Period)).then_some(1.0);
        let instance = Instance::new(
            self.positions.take().context("`positions` is missing")?,
            self.weights.take(),
            self.velocities.take().context("`velocities` is missing")?,
            self.period.or(stand_in).context("`period` is missing")?,
        )?;
        self.complete(instance, question, default_name)
    }

    /// Adds the other keys to the points, the speeds and the period.
    fn complete(
        self,
        instance: Instance,
        question: Question,
        default_name: String,
    ) -> Result<Item> {
        let sensor_names = self.sensor_names.unwrap_or_default();
        let (names, sensors) = (sensor_names.len(), instance.velocities().len());
        ensure!(
            names == 0 || names == sensors,
            "`sensor_names` has {names} entries and `velocities` has {sensors}; they must match"
        );
        let name = self.name.filter(|name| !name.trim().is_empty());
        let name = name.unwrap_or(default_name);
        ensure!(!name.contains('\0'), "`name` holds a NUL character");
        let problem = Problem::new(instance, self.rules.read()?)?.asking(question);
        let tags = self
            .tags
            .unwrap_or_default()
            .into_tags()
            .context("`tags`")?;
        Ok(Item::with_sensor_names(name, problem, sensor_names).with_tags(tags))
    }
}

/// An instance whose numbers are in memory, with its other keys from a JSON object.
pub fn item_with_keys(
    instance: Instance,
    keys: &str,
    default_name: &str,
) -> Result<Item, ReadError> {
    let written: Written = serde_json::from_str(keys).map_err(|error| {
        // Nobody has seen this text, so a place in it would not help.
        let message = explain(&error);
        ReadError::new(
            message
                .rsplit_once(" at line ")
                .map_or(&*message, |(cause, _)| cause),
        )
    })?;
    let question = written.question().map_err(ReadError::new)?;
    let item = written.complete(instance, question, default_name.to_owned());
    item.map_err(ReadError::new)
}

/// Reads one instance, an array of them, or several one after another.
pub fn read_document(file: &InputFile, options: &ReadOptions) -> Result<Vec<Item>> {
    let text = read_text(&file.path)?;
    let parsed = if text.trim_start().starts_with('[') {
        serde_json::from_str(&text)
    } else {
        let values = serde_json::Deserializer::from_str(&text).into_iter();
        values.collect()
    };
    let written: Vec<Written> = parsed.map_err(|error| anyhow!(explain(&error)))?;
    ensure!(!written.is_empty(), "the file holds no instance");
    let (stem, alone) = (file.stem(), written.len() == 1);
    let validate = |(written, place): (Written, u64)| match alone {
        true => written.validate(stem.clone(), options),
        false => written
            .validate(format!("{stem}-{place}"), options)
            .with_context(|| format!("instance {place}")),
    };
    written.into_iter().zip(1..).map(validate).collect()
}

/// Reads an instance from each line that is not blank, one at a time.
pub fn read_lines(
    file: Arc<InputFile>,
    options: Arc<ReadOptions>,
) -> Box<dyn Iterator<Item = Result<Item>> + Send> {
    let lines = match open_text(&file.path) {
        Ok(text) => text.split(b'\n').zip(1u64..),
        Err(error) => return Box::new(std::iter::once(Err(error.context(file.label.clone())))),
    };
    let stem = file.stem();
    Box::new(lines.filter_map(move |(line, number)| {
        parse_line(line, format!("{stem}-{number}"), &options)
            .with_context(|| format!("{}: line {number}", file.label))
            .transpose()
    }))
}

fn parse_line(
    line: io::Result<Vec<u8>>,
    default_name: String,
    options: &ReadOptions,
) -> Result<Option<Item>> {
    let line =
        String::from_utf8(line?).map_err(|_| anyhow!("not UTF-8; save the file as UTF-8"))?;
    // Files that were joined end to end keep their byte-order marks.
    let line = line.trim_start_matches('\u{FEFF}');
    if line.trim().is_empty() {
        return Ok(None);
    }
    let written: Written = serde_json::from_str(line)
        .map_err(|error| anyhow!(explain(&error).replace(" at line 1 column ", " at column ")))?;
    written.validate(default_name, options).map(Some)
}

/// The parser's complaint, in a user's terms.
pub fn explain(error: &serde_json::Error) -> String {
    error
        .to_string()
        .replace("expected usize", "expected a whole number")
        .replace("expected f64", "expected a number")
        .replace(
            "expected value",
            "not JSON, which has no NaN, Infinity or comments: expected a value",
        )
}
