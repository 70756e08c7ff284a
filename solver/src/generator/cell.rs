//! One cell of a sweep's grid: validated parameters with their defaults filled in.

use std::fmt::Write;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use mpscl_model::{Question, advice, printable};

const MOST_POINTS: f64 = 1e8;
const MOST_SENSORS: f64 = 1e6;
const WEIGHTS: [&str; 3] = ["integer", "unit", "real"];
const FAMILIES: [&str; 5] = [
    "uniform",
    "saturated",
    "clustered",
    "few-speeds",
    "partition",
];

/// The sum that each triple of a 3-Partition instance must reach.
pub(super) const GROUP_SUM: usize = 31;
pub(super) const GROUP_POINTS: usize = 2 * GROUP_SUM + 2;

/// A grid key or value that describes no instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", printable(.0))]
pub struct RecipeError(pub(super) String);

/// The parameters of a generated instance.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(super) family: Family,
    pub(super) points: usize,
    pub(super) sensors: usize,
    pub(super) v_min: f64,
    pub(super) v_max: f64,
    pub(super) length: f64,
    pub(super) period: f64,
    pub(super) weights: &'static str,
    /// Every key that matters to the family, in a fixed order and spelling. It seeds the draws.
    text: Arc<str>,
    pub(super) shape: Shape,
    pub(super) question: Question,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Family {
    Uniform,
    Saturated { saturation: f64 },
    Clustered { clusters: usize },
    FewSpeeds { speeds: usize },
    Partition { groups: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Line,
    Ring,
    /// So many lines, which share the length equally.
    Lines(usize),
}

impl Cell {
    /// The keys of a grid.
    pub const KEYS: &'static [&'static str] = &[
        "family",
        "points",
        "sensors",
        "v_min",
        "v_max",
        "length",
        "period",
        "weights",
        "saturation",
        "clusters",
        "speeds",
        "groups",
        "shape",
        "lines",
    ];

    /// Validates keys and their values as text. `None` is a cell that a grid leaves out, because
    /// `v_min` is above `v_max`.
    ///
    /// `points` and `sensors` are required, except by the `partition` family, which takes only
    /// `groups`. The defaults are `family` uniform, `v_min` 5, `v_max` 50, `length` 500, `period` 1,
    /// `weights` integer, `saturation` 2.5, `clusters` 15, `speeds` 3 and `groups` 5. `shape` may be
    /// `ring`, or `lines` may be above 1; neither is a parameter of one bare line.
    pub fn new(parameters: &[(&str, &str)]) -> Result<Option<Self>, RecipeError> {
        let mut reader = Reader {
            given: parameters,
            text: String::with_capacity(128),
        };
        let cell = reader.cell().map_err(RecipeError)?;
        Ok((cell.v_min <= cell.v_max).then_some(cell))
    }

    /// The keys that matter to the cell's family, with their values.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        let taken: Vec<_> = pairs(&self.text).collect();
        let value = |key| {
            taken
                .iter()
                .find(|(given, _)| *given == key)
                .map(|(_, value)| (*value).to_owned())
        };
        Self::KEYS
            .iter()
            .filter_map(|&key| Some((key, value(key)?)))
            .collect()
    }

    /// How many points its instances have.
    pub fn points(&self) -> usize {
        self.points
    }

    /// How many sensors its instances have.
    pub fn sensors(&self) -> usize {
        self.sensors
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn name(&self) -> String {
        let family = match self.family {
            Family::Uniform => String::new(),
            Family::Saturated { saturation } => format!("saturated{saturation}-"),
            Family::Clustered { clusters } => format!("clustered{clusters}-"),
            Family::FewSpeeds { speeds } => format!("few-speeds{speeds}-"),
            Family::Partition { groups } => return format!("partition{groups}"),
        };
        let Self {
            points,
            sensors,
            v_min,
            v_max,
            length,
            period,
            weights,
            ..
        } = self;
        let length = if *length == 500.0 {
            String::new()
        } else {
            format!("-l{length}")
        };
        let period = if *period == 1.0 {
            String::new()
        } else {
            format!("-t{period}")
        };
        let shape = match self.shape {
            Shape::Line => String::new(),
            Shape::Ring => "ring-".to_owned(),
            Shape::Lines(lines) => format!("lines{lines}-"),
        };
        format!("{shape}{family}n{points}-m{sensors}-v{v_min}-{v_max}{length}{period}-{weights}")
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.question == other.question
    }
}

impl Eq for Cell {}

impl Hash for Cell {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split(' ').filter_map(|pair| pair.split_once('='))
}

/// Takes values from what was given, and spells out each one that it takes.
struct Reader<'a> {
    given: &'a [(&'a str, &'a str)],
    text: String,
}

impl Reader<'_> {
    fn cell(&mut self) -> Result<Cell, String> {
        for (index, (key, _)) in self.given.iter().enumerate() {
            if !Cell::KEYS.contains(key) {
                return Err(format!(
                    "unknown grid key `{key}`; {}",
                    advice(key, Cell::KEYS)
                ));
            }
            if self.given[..index]
                .iter()
                .any(|(earlier, _)| earlier == key)
            {
                return Err(format!("`{key}` is given twice"));
            }
        }
        let family_name = self.word("family", &FAMILIES)?;
        let family = match family_name {
            "saturated" => Family::Saturated {
                saturation: self.number("saturation", Some(2.5), 0.0..=1e6)?,
            },
            "clustered" => Family::Clustered {
                clusters: self.count("clusters", Some(15.0), 1.0..=1e6)?,
            },
            "few-speeds" => Family::FewSpeeds {
                speeds: self.count("speeds", Some(3.0), 1.0..=1e6)?,
            },
            "partition" => Family::Partition {
                groups: self.count("groups", Some(5.0), 1.0..=1e5)?,
            },
            _ => Family::Uniform,
        };
        let mut cell = self.cell_of(family)?;
        let has_shape = !matches!(family, Family::Partition { .. });
        if has_shape {
            cell.shape = self.shape()?;
            cell.text = self.text.as_str().into();
        }
        if let Some((key, _)) = self
            .given
            .iter()
            .filter(|(key, _)| !(has_shape && ["shape", "lines"].contains(key)))
            .find(|(key, _)| !pairs(&cell.text).any(|(taken, _)| taken == *key))
        {
            return Err(format!(
                "`{key}` does not apply to the `{family_name}` family; give each family a [[grid]] of its own"
            ));
        }
        if let Family::Saturated { saturation } = family
            && saturation * cell.sensors as f64 >= cell.points as f64
        {
            return Err(format!(
                "`saturation` {saturation} times {} sensors must be less than the {} points",
                cell.sensors, cell.points
            ));
        }
        Ok(cell)
    }

    /// One bare line leaves no trace in the text, which seeds the draws of recipes that are stored.
    fn shape(&mut self) -> Result<Shape, String> {
        let bare = self.text.len();
        let ring = self.word("shape", &["line", "ring"])? == "ring";
        let lines = self.count("lines", Some(1.0), 1.0..=MOST_SENSORS)?;
        self.text.truncate(bare);
        match (ring, lines) {
            (false, 1) => Ok(Shape::Line),
            (false, _) => Ok(Shape::Lines(self.take("lines", lines))),
            (true, 1) => Ok((self.take("shape", "ring"), Shape::Ring).1),
            (true, _) => {
                Err("a ring cannot have `lines`; give each shape a [[grid]] of its own".to_owned())
            }
        }
    }

    fn cell_of(&mut self, family: Family) -> Result<Cell, String> {
        if let Family::Partition { groups } = family {
            let (points, sensors) = (groups * GROUP_POINTS, groups * 3);
            return Ok(Cell {
                family,
                points,
                sensors,
                v_min: 0.0,
                v_max: 0.0,
                length: 0.0,
                period: 2.0,
                weights: "unit",
                text: self.text.as_str().into(),
                shape: Shape::Line,
                question: Question::default(),
            });
        }
        Ok(Cell {
            family,
            points: self.count("points", None, 1.0..=MOST_POINTS)?,
            sensors: self.count("sensors", None, 1.0..=MOST_SENSORS)?,
            v_min: self.number("v_min", Some(5.0), 0.0..=1e9)?,
            v_max: self.number("v_max", Some(50.0), 0.0..=1e9)?,
            length: self.number("length", Some(500.0), 0.001..=1e9)?,
            period: self.number("period", Some(1.0), 0.000001..=1e9)?,
            weights: self.word("weights", &WEIGHTS)?,
            text: self.text.as_str().into(),
            shape: Shape::Line,
            question: Question::default(),
        })
    }

    fn given(&self, key: &str) -> Option<&str> {
        self.given
            .iter()
            .find(|(given, _)| *given == key)
            .map(|(_, value)| *value)
    }

    fn take<T: std::fmt::Display>(&mut self, key: &str, value: T) -> T {
        let gap = if self.text.is_empty() { "" } else { " " };
        write!(self.text, "{gap}{key}={value}").expect("a string takes any text");
        value
    }

    /// One of `valid`; the first is the default.
    fn word(&mut self, key: &str, valid: &[&'static str]) -> Result<&'static str, String> {
        let text = self.given(key).unwrap_or(valid[0]);
        let word = valid
            .iter()
            .find(|word| **word == text)
            .ok_or_else(|| format!("`{key}` cannot be `{text}`; {}", advice(text, valid)))?;
        Ok(self.take(key, *word))
    }

    fn number(
        &mut self,
        key: &str,
        default: Option<f64>,
        valid: RangeInclusive<f64>,
    ) -> Result<f64, String> {
        let value = match self.given(key) {
            None => default.ok_or_else(|| format!("the grid needs `{key}`"))?,
            Some(text) => text
                .parse()
                .ok()
                .filter(|value| valid.contains(value))
                .ok_or_else(|| {
                    format!(
                        "`{key}` is `{text}`, but must be a number from {} to {}",
                        valid.start(),
                        valid.end()
                    )
                })?,
        };
        Ok(self.take(key, value + 0.0))
    }

    fn count(
        &mut self,
        key: &str,
        default: Option<f64>,
        valid: RangeInclusive<f64>,
    ) -> Result<usize, String> {
        let value = self.number(key, default, valid)?;
        if value.fract() != 0.0 {
            return Err(format!("`{key}` is `{value}`, but must be a whole number"));
        }
        Ok(value as usize)
    }
}
