//! `INPUT...` and the flags that say how to read it. The readers are in `mpscl_formats`.

mod question;
mod settings;
mod sweep;
mod table;

use std::path::{Path, PathBuf};

use anyhow::Result;
use mpscl_formats::{Inputs, Naming, Note, ReadOptions};
use mpscl_model::Question;

use crate::exit::{bad_input, note, refuse};
use question::QuestionArgs;
pub use settings::SolverArgs;
use sweep::SweepArgs;
use table::TableArgs;

/// The files to read, and how to read them.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct InputArgs {
    /// Instances (.json, .jsonl), sweeps (.toml) or tables (.csv, .tsv, .xlsx, .xls, .ods, .parquet, .geojson); - is standard input
    #[arg(value_name = "INPUT", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    sweep: SweepArgs,
    #[command(flatten)]
    table: TableArgs,
}

impl InputArgs {
    /// Validates every file, and says on standard error what the tables held.
    pub fn open(&self) -> Result<Inputs> {
        self.open_by_default_for(Question::default())
    }

    /// The same, asking to minimise as `question` does, unless a flag asks otherwise.
    pub fn open_by_default_for(&self, question: Question) -> Result<Inputs> {
        let mut options = ReadOptions::default();
        options.table = self.table.options();
        options.asking = self.question.asking();
        if options.asking.minimise.is_none() && question.minimised().is_some() {
            options.asking.minimise = question.minimised();
            options.asking.cover = options.asking.cover.or(question.cover());
        }
        options.seed = self.sweep.seed;
        options.repeats = self.sweep.repeats;
        options.naming = Naming::new(as_flag);
        let opened = Inputs::open(&self.paths, &options);
        match &opened {
            Ok(inputs) => print(inputs.notes()),
            Err(error) => print(error.notes()),
        }
        opened.map_err(bad_input)
    }

    /// Has the tables' rows stay in memory, to be written with a plan.
    pub fn keep_rows(&mut self) {
        self.table.keep_rows = true;
    }

    pub fn asks_for_curves(&self) -> bool {
        self.question.asking().curve
    }

    /// Takes away the last path, which is then no input, and says how many are left.
    pub fn take_last(&mut self) -> (PathBuf, usize) {
        (self.paths.pop().unwrap_or_default(), self.paths.len())
    }

    /// Refuses an output file that is one of the inputs.
    pub fn refuse_to_overwrite(&self, output: Option<&Path>) -> Result<()> {
        let mut inputs = self
            .paths
            .iter()
            .chain(&self.table.fleet)
            .chain(&self.table.turnarounds)
            .filter_map(|path| path.canonicalize().ok());
        if let Some(output) = output.and_then(|path| path.canonicalize().ok())
            && output.is_file()
            && inputs.any(|input| input == output)
        {
            refuse!("{} is an input; write to another file", output.display());
        }
        Ok(())
    }
}

fn as_flag(keyword: &str, value: Option<&str>) -> String {
    let flag = format!("--{}", keyword.replace('_', "-"));
    match value {
        Some(value) => format!("{flag} {value}"),
        None => flag,
    }
}

fn print(notes: &[Note]) {
    for note in notes {
        let prefix = if note.is_warning() { "warning: " } else { "" };
        note!("{prefix}{note}");
    }
}
