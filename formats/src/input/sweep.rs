//! Sweep files: grids of generator settings, walked one cell at a time.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use mpscl_model::{Minimised, Question};
use mpscl_solver::{Algorithm, Cell, Recipe};
use toml::{Table, Value};

use super::settings::{parse_algorithm, parse_memory_limit, parse_time_limit};
use crate::asking::curve;
use crate::encoding::read_text;
use crate::file::InputFile;
use crate::item::Series;
use crate::options::ReadOptions;
use crate::text::{count, quoted, suggest};

const KEYS: [&str; 9] = [
    "name",
    "algorithms",
    "seed",
    "repeats",
    "time_limit",
    "memory_limit",
    "minimise",
    "cover",
    "grid",
];
const MOST_CELLS: usize = 10_000_000;
/// Stores and exports hold signed numbers.
const GREATEST_SEED: u64 = i64::MAX as u64;

/// A sweep file as it was typed: what it takes to repeat a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepFile {
    /// Its path, as given.
    pub path: String,
    /// Its text.
    pub text: String,
    /// The seed in force.
    pub seed: u64,
}

#[derive(Default)]
pub struct Sweep {
    pub file: SweepFile,
    pub name: Option<String>,
    pub algorithms: Option<Vec<Algorithm>>,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<u64>,
    /// How many instances it makes, with each point of a curve as one.
    pub count: u64,
    /// The most points, and the most sensors, of any cell.
    pub largest: (usize, usize),
    repeats: u32,
    minimise: Option<Minimised>,
    cover: Option<f64>,
    question: Question,
    grids: Vec<Grid>,
    /// For each grid, whether each combination is a cell that no earlier one gave.
    is_new: Vec<Vec<bool>>,
}

impl Sweep {
    pub fn read(file: &InputFile, options: &ReadOptions) -> Result<Self> {
        let text = read_text(&file.path)?;
        let table: Table = text.parse().map_err(|error| syntax_error(&text, &error))?;
        let mut sweep = Self {
            file: SweepFile {
                path: file.label.clone(),
                text,
                seed: 1,
            },
            repeats: 1,
            ..Self::default()
        };
        for (key, value) in &table {
            sweep.set(key, value).with_context(|| quoted(key))?;
        }
        sweep.file.seed = options.seed.unwrap_or(sweep.file.seed);
        sweep.repeats = options.repeats.unwrap_or(sweep.repeats);
        let naming = options.naming;
        ensure!(
            sweep.repeats > 0,
            "{} must be 1 or more",
            naming.of("repeats")
        );
        ensure!(
            sweep.file.seed <= GREATEST_SEED,
            "the seed must be at most {GREATEST_SEED}"
        );
        ensure!(
            !sweep.grids.is_empty(),
            "a sweep needs a [grid] with `points` and `sensors`"
        );
        let own = match sweep.minimise.or(options.asking.minimise) {
            Some(what) => Question::minimise(what, sweep.cover.unwrap_or(1.0))?,
            None if sweep.cover.is_some() => bail!("`cover` needs `minimise`"),
            None => Question::default(),
        };
        sweep.question = options.asking.question(own, naming)?;
        sweep.find_cells(options.asking.curve)?;
        Ok(sweep)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        match key {
            "name" => self.name = Some(scalar(value)?).filter(|name| !name.trim().is_empty()),
            "algorithms" => {
                let names = scalars(value)?;
                let algorithms = names.iter().map(|name| parse_algorithm(name));
                self.algorithms = Some(algorithms.collect::<Result<_, _>>()?);
            }
            "seed" => {
                self.file.seed = scalar(value)?
                    .parse()
                    .ok()
                    .context("must be a whole number, 0 or more")?
            }
            "repeats" => {
                let repeats = scalar(value)?.parse().ok().filter(|&repeats| repeats > 0);
                self.repeats = repeats
                    .with_context(|| format!("must be a whole number from 1 to {}", u32::MAX))?;
            }
            "time_limit" => self.time_limit = Some(parse_time_limit(&scalar(value)?)?),
            "memory_limit" => self.memory_limit = Some(parse_memory_limit(&scalar(value)?)?),
            "minimise" | "minimize" => {
                ensure!(self.minimise.is_none(), "the key stands in both spellings");
                self.minimise = Some(scalar(value)?.parse()?);
            }
            "cover" => self.cover = Some(Question::parse_cover(&scalar(value)?)?),
            "grid" => {
                self.grids = one_or_many(value)
                    .iter()
                    .map(Grid::parse)
                    .collect::<Result<_>>()?
            }
            _ if Cell::KEYS.contains(&key) => bail!("this key belongs under [grid]"),
            _ => bail!("unknown key; {}", suggest(key, KEYS)),
        }
        Ok(())
    }

    /// Validates every combination, and marks those that an overlap or a repeated value repeats.
    fn find_cells(&mut self, as_curves: bool) -> Result<()> {
        let size = self
            .grids
            .iter()
            .map(Grid::size)
            .fold(0, usize::saturating_add);
        ensure!(
            size <= MOST_CELLS,
            "the grid has more than {} cells",
            count(MOST_CELLS as u64)
        );
        let mut seen = HashSet::new();
        for (grid, number) in self.grids.iter().zip(1..) {
            let is_new = (0..grid.size()).map(|index| {
                let Some(cell) = grid.cell(index)? else {
                    return Ok(false);
                };
                let (points, sensors) = self.largest;
                self.largest = (points.max(cell.points()), sensors.max(cell.sensors()));
                let questions = if as_curves {
                    curve(cell.sensors()).len()
                } else {
                    1
                };
                let recipe = Recipe {
                    cell,
                    seed: 0,
                    repeat: 0,
                };
                let is_new = seen.insert(recipe.fingerprint());
                if is_new {
                    let instances = u64::from(self.repeats).saturating_mul(questions as u64);
                    self.count = self.count.saturating_add(instances);
                }
                Ok(is_new)
            });
            let is_new = is_new
                .collect::<Result<_>>()
                .with_context(|| match self.grids.len() {
                    1 => "[grid]".to_owned(),
                    _ => format!("[[grid]] number {number}"),
                })?;
            self.is_new.push(is_new);
        }
        ensure!(
            !seen.is_empty(),
            "the grid has no cell: `v_min` is above `v_max` in each"
        );
        Ok(())
    }

    /// Each cell in turn.
    pub fn series(self: Arc<Self>) -> impl Iterator<Item = Series> + Send {
        let (seed, repeats, question) = (self.file.seed, self.repeats, self.question);
        let sizes: Vec<_> = self.is_new.iter().map(Vec::len).enumerate().collect();
        sizes
            .into_iter()
            .flat_map(|(grid, size)| (0..size).map(move |index| (grid, index)))
            .filter_map(move |(grid, index)| {
                let cell = self.is_new[grid][index].then(|| self.grids[grid].cell(index))?;
                cell.expect("every cell was validated")
            })
            .map(move |cell| Series {
                first: Recipe {
                    cell,
                    seed,
                    repeat: 0,
                }
                .asking(question)
                .into(),
                count: repeats,
            })
    }
}

/// Keys with their values, in the order of `Cell::KEYS` whatever the file's.
struct Grid(Vec<(&'static str, Vec<String>)>);

impl Grid {
    fn parse(value: &Value) -> Result<Self> {
        let table = value.as_table().context("write it as a [grid] section")?;
        if let Some(key) = table.keys().find(|key| !Cell::KEYS.contains(&key.as_str())) {
            ensure!(
                !KEYS.contains(&key.as_str()),
                "{} belongs above the first [grid]",
                quoted(key)
            );
            bail!(
                "unknown key {}; {}",
                quoted(key),
                suggest(key, Cell::KEYS.iter().copied())
            );
        }
        let axes = Cell::KEYS.iter().filter_map(|&key| {
            let values = scalars(table.get(key)?).with_context(|| quoted(key));
            Some(values.map(|values| (key, values)))
        });
        axes.collect::<Result<_>>().map(Self)
    }

    fn size(&self) -> usize {
        self.0
            .iter()
            .map(|(_, values)| values.len())
            .fold(1, usize::saturating_mul)
    }

    /// The combination with this number; the last key varies fastest.
    fn cell(&self, mut index: usize) -> Result<Option<Cell>> {
        let mut settings = Vec::with_capacity(self.0.len());
        for (key, values) in self.0.iter().rev() {
            settings.push((*key, values[index % values.len()].as_str()));
            index /= values.len();
        }
        Ok(Cell::new(&settings)?)
    }
}

/// The parser's complaint on one line. Its own form spans several, and repeats the file's text raw.
fn syntax_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let cause = error.message().trim().replace('\n', "; ");
    let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
        return anyhow!("not TOML: {cause}");
    };
    let start = before.rfind('\n').map_or(0, |newline| newline + 1);
    anyhow!(
        "line {}, column {}: not TOML: {cause}, in {}",
        before.split('\n').count(),
        before[start..].chars().count() + 1,
        quoted(text[start..].lines().next().unwrap_or_default())
    )
}

fn one_or_many(value: &Value) -> &[Value] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn scalars(value: &Value) -> Result<Vec<String>> {
    let values = one_or_many(value);
    ensure!(!values.is_empty(), "the list is empty");
    values.iter().map(scalar).collect()
}

fn scalar(value: &Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        _ => bail!(
            "expected a number or a text, and found a value of type {}",
            value.type_str()
        ),
    }
}
