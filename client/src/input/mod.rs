//! Reads `INPUT...` (JSON, JSON Lines, sweeps and tables) into named instances and recipes.
//!
//! Everything is validated when it is opened. Sweeps and JSON Lines files are then read again on
//! demand, so their size costs no memory.

mod file;
mod json;
mod names;
mod settings;
mod sweep;
mod table;
mod text;
mod wording;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use mpscl_proto::v1::SweepFile;
use mpscl_solver::{Instance, Recipe};

use crate::exit::{bad_input, refuse};
pub use file::InputFile;
use file::Kind;
pub use json::write_json_line;
use names::Renames;
pub use settings::{SolverArgs, parse_memory_limit};
use sweep::{Sweep, SweepArgs};
use table::TableArgs;
pub use text::open_text;
pub use wording::suggest;

/// The files to read, and how to read them.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct InputArgs {
    /// Instances (.json, .jsonl), sweeps (.toml) or tables (.csv, .tsv, .xlsx); - is standard input
    #[arg(value_name = "INPUT", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    sweep: SweepArgs,
    #[command(flatten)]
    table: TableArgs,
}

/// An instance with its name, which no other instance of the same inputs has.
#[derive(Clone)]
pub struct Item {
    pub name: String,
    pub source: Source,
}

/// An instance, or how to make it.
#[derive(Clone)]
pub enum Source {
    Recipe(Recipe),
    Explicit {
        instance: Arc<Instance>,
        /// One for each velocity, or none.
        sensor_names: Vec<String>,
    },
}

impl Item {
    /// The instance, generated now if it is a recipe.
    pub fn instance(&self) -> Arc<Instance> {
        match &self.source {
            Source::Recipe(recipe) => Arc::new(recipe.generate()),
            Source::Explicit { instance, .. } => Arc::clone(instance),
        }
    }

    /// A name for each sensor, or none.
    pub fn sensor_names(&self) -> &[String] {
        match &self.source {
            Source::Recipe(_) => &[],
            Source::Explicit { sensor_names, .. } => sensor_names,
        }
    }
}

type Items = Box<dyn Iterator<Item = Result<Item>> + Send>;

/// What one file holds.
#[derive(Clone)]
enum Part {
    Loaded(Arc<[Item]>),
    Lines(Arc<InputFile>),
    Sweep(Arc<Sweep>),
}

impl Part {
    fn items(self) -> Items {
        match self {
            Self::Loaded(items) => Box::new((0..items.len()).map(move |i| Ok(items[i].clone()))),
            Self::Lines(file) => json::read_lines(file),
            Self::Sweep(sweep) => Box::new(sweep.recipes().map(|recipe| {
                Ok(Item {
                    name: recipe.name(),
                    source: Source::Recipe(recipe),
                })
            })),
        }
    }
}

/// Validated inputs. A clone is cheap.
#[derive(Clone)]
pub struct Inputs {
    parts: Vec<Part>,
    renames: Arc<Renames>,
    count: u64,
    first_stem: String,
}

impl InputArgs {
    /// Validates every file, and says on standard error what the tables held.
    pub fn open(&self) -> Result<Inputs> {
        self.validate().map_err(bad_input)
    }

    /// Refuses an output file that is one of the inputs.
    pub fn refuse_to_overwrite(&self, output: Option<&Path>) -> Result<()> {
        let mut inputs = self
            .paths
            .iter()
            .chain(&self.table.fleet)
            .filter_map(|path| path.canonicalize().ok());
        if let Some(output) = output.and_then(|path| path.canonicalize().ok())
            && output.is_file()
            && inputs.any(|input| input == output)
        {
            refuse!("{} is an input; write to another file", output.display());
        }
        Ok(())
    }

    fn validate(&self) -> Result<Inputs> {
        let files = self.paths.iter().map(|path| InputFile::open(path));
        let files = files.collect::<Result<Vec<_>>>()?;
        let holds = |kinds: &[Kind]| files.iter().any(|file| kinds.contains(&file.kind));
        for (flag, applies, target) in [
            (
                self.table.first_flag(),
                holds(&[Kind::Delimited, Kind::Workbook]),
                "table",
            ),
            (self.sweep.first_flag(), holds(&[Kind::Sweep]), "sweep file"),
        ] {
            if let Some(flag) = flag {
                ensure!(applies, "{flag} applies to a {target}, and no input is one");
            }
        }
        let first_stem = files.first().map(InputFile::stem).unwrap_or_default();
        let parts = files.into_iter().map(|file| {
            let label = file.label.clone();
            self.read(file).context(label)
        });
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let (count, renames) = match parts.as_slice() {
            // A sweep's names are unique as they are, and it may be too long to walk twice.
            [Part::Sweep(sweep)] => (sweep.count, Renames::new()),
            _ => names::make_unique(parts.iter().cloned().flat_map(Part::items))?,
        };
        Ok(Inputs {
            parts,
            renames: Arc::new(renames),
            count,
            first_stem,
        })
    }

    fn read(&self, file: InputFile) -> Result<Part> {
        Ok(match file.kind {
            Kind::Json => Part::Loaded(json::read_document(&file)?.into()),
            Kind::JsonLines => Part::Lines(Arc::new(file)),
            Kind::Sweep => Part::Sweep(Arc::new(Sweep::read(&file, &self.sweep)?)),
            Kind::Delimited | Kind::Workbook => {
                Part::Loaded(table::read(&file, &self.table)?.into())
            }
        })
    }
}

impl Inputs {
    /// How many instances there are: at least one.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The instances in the order given. An error means that a file changed since it was opened.
    pub fn items(&self) -> impl Iterator<Item = Result<Item>> + Send + use<> {
        let renames = Arc::clone(&self.renames);
        let items = self.parts.clone().into_iter().flat_map(Part::items);
        items.zip(0..).map(move |(item, index)| {
            let mut item = item?;
            if let Some(name) = renames.get(&index) {
                item.name.clone_from(name);
            }
            Ok(item)
        })
    }

    /// A name for the whole: the first sweep's, or else the first file's.
    pub fn name(&self) -> String {
        let named = self.sweeps().find_map(|sweep| sweep.name.clone());
        named.unwrap_or_else(|| self.first_stem.clone())
    }

    /// The sweep files as they were typed.
    pub fn sweep_files(&self) -> Vec<SweepFile> {
        self.sweeps().map(|sweep| sweep.file.clone()).collect()
    }

    fn sweeps(&self) -> impl Iterator<Item = &Sweep> {
        self.parts.iter().filter_map(|part| match part {
            Part::Sweep(sweep) => Some(&**sweep),
            _ => None,
        })
    }
}
