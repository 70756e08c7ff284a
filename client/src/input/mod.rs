//! `INPUT...` and the flags that say how to read it. The readers are in `mpscl_formats`.

mod settings;
mod sweep;
mod table;

use std::path::{Path, PathBuf};

use anyhow::Result;
pub use mpscl_formats::text::suggest;
pub use mpscl_formats::{InputFile, Item, open_text, parse_memory_limit};
use mpscl_formats::{Naming, Note, ReadOptions};
use mpscl_proto::v1;

use crate::exit::{bad_input, note, refuse};
use crate::output::terminal::wrapped;
pub use settings::SolverArgs;
use sweep::SweepArgs;
use table::TableArgs;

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

impl InputArgs {
    /// Validates every file, and says on standard error what the tables held.
    pub fn open(&self) -> Result<Inputs> {
        let mut options = ReadOptions::default();
        options.table = self.table.options();
        options.seed = self.sweep.seed;
        options.repeats = self.sweep.repeats;
        options.naming = Naming::new(as_flag);
        let opened = mpscl_formats::Inputs::open(&self.paths, &options);
        match &opened {
            Ok(inputs) => print(inputs.notes()),
            Err(error) => print(error.notes()),
        }
        opened.map(Inputs).map_err(bad_input)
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
        note!("{}", wrapped(&format!("{prefix}{note}")));
    }
}

/// The library's inputs, with the types that the upload takes.
#[derive(Clone)]
pub struct Inputs(mpscl_formats::Inputs);

impl std::ops::Deref for Inputs {
    type Target = mpscl_formats::Inputs;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Inputs {
    pub fn items(&self) -> impl Iterator<Item = Result<Item>> + Send + use<> {
        self.0.items().map(|item| Ok(item?))
    }

    pub fn sweep_files(&self) -> Vec<v1::SweepFile> {
        let files = self.0.sweep_files().into_iter();
        files
            .map(|file| v1::SweepFile {
                path: file.path,
                text: file.text,
                seed: file.seed,
            })
            .collect()
    }
}
