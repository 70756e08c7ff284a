//! Sweep files: grids of generator settings, walked one recipe at a time.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use mpscl_proto::v1::SweepFile;
use mpscl_solver::{Algorithm, Cell, Recipe};
use toml::{Table, Value};

use super::file::InputFile;
use super::settings::{parse_algorithm, parse_memory_limit, parse_time_limit};
use super::text::read_text;
use super::wording::{quoted, suggest};
use crate::output::text::count;

const KEYS: [&str; 7] = [
    "name",
    "algorithms",
    "seed",
    "repeats",
    "time_limit",
    "memory_limit",
    "grid",
];
const MOST_CELLS: usize = 10_000_000;

/// Flags that override a sweep file.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Sweeps")]
pub struct SweepArgs {
    /// The generator's seed, in place of the sweep file's
    // TOML and the exports hold signed numbers.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    /// Instances for each cell, in place of the sweep file's number
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    repeats: Option<u32>,
}

impl SweepArgs {
    pub fn first_flag(&self) -> Option<&'static str> {
        self.seed
            .map(|_| "--seed")
            .or(self.repeats.map(|_| "--repeats"))
    }
}

#[derive(Default)]
pub struct Sweep {
    /// What it takes to repeat the run.
    pub file: SweepFile,
    pub name: Option<String>,
    pub algorithms: Option<Vec<Algorithm>>,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<u64>,
    /// How many instances it makes.
    pub count: u64,
    repeats: u32,
    grids: Vec<Grid>,
    /// For each grid, whether each combination is a cell that no earlier one gave.
    is_new: Vec<Vec<bool>>,
}

impl Sweep {
    pub fn read(file: &InputFile, flags: &SweepArgs) -> Result<Self> {
        let text = read_text(&file.path)?;
        let table: Table = text.parse()?;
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
        sweep.file.seed = flags.seed.unwrap_or(sweep.file.seed);
        sweep.repeats = flags.repeats.unwrap_or(sweep.repeats);
        ensure!(
            !sweep.grids.is_empty(),
            "a sweep needs a [grid] with `points` and `sensors`"
        );
        sweep.find_cells()?;
        Ok(sweep)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        match key {
            "name" => self.name = Some(scalar(value)?).filter(|name| !name.trim().is_empty()),
            "algorithms" => {
                let names = scalars(value)?;
                let algorithms = names.iter().map(|name| parse_algorithm(name));
                self.algorithms = Some(algorithms.collect::<Result<_>>()?);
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
    fn find_cells(&mut self) -> Result<()> {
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
                let fingerprint = |cell| {
                    Recipe {
                        cell,
                        seed: 0,
                        repeat: 0,
                    }
                    .fingerprint()
                };
                Ok(grid
                    .cell(index)?
                    .is_some_and(|cell| seen.insert(fingerprint(cell))))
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
        self.count = seen.len() as u64 * u64::from(self.repeats);
        Ok(())
    }

    /// Each cell's repeats in turn.
    pub fn recipes(self: Arc<Self>) -> impl Iterator<Item = Recipe> + Send {
        let (seed, repeats) = (self.file.seed, self.repeats);
        let sizes: Vec<_> = self.is_new.iter().map(Vec::len).enumerate().collect();
        sizes
            .into_iter()
            .flat_map(|(grid, size)| (0..size).map(move |index| (grid, index)))
            .filter_map(move |(grid, index)| {
                let cell = self.is_new[grid][index].then(|| self.grids[grid].cell(index))?;
                cell.expect("every cell was validated")
            })
            .flat_map(move |cell| {
                (0..repeats).map(move |repeat| Recipe {
                    cell: cell.clone(),
                    seed,
                    repeat,
                })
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
