//! The files that `--plot` writes.

use std::path::{Path, PathBuf};

use anyhow::Result;
use mpscl_analysis::Picture;
use mpscl_formats::Inputs;

use super::curves::curves;
use crate::exit::{note, refuse};
use crate::output::destination::Destination;

/// More pictures than this are a sweep's, and belong in a report.
const MOST_PLOTS: usize = 1000;

/// The pictures of one run, numbered if there are several.
pub struct Plots {
    path: PathBuf,
    several: bool,
    drawn: usize,
}

impl Plots {
    /// Refuses now what would otherwise go wrong after a long solve.
    pub fn new(path: PathBuf, inputs: &Inputs, algorithms: usize) -> Result<Self> {
        // This also keeps a slip of the hand from drawing over the input.
        if !has_extension(&path, "svg") && !has_extension(&path, "pdf") {
            refuse!(
                "--plot writes SVG or PDF, so {} must end in .svg or .pdf",
                path.display()
            );
        }
        let plots = curves(inputs).take(MOST_PLOTS + 1).count() * algorithms;
        if plots > MOST_PLOTS {
            refuse!(
                "--plot would write more than {MOST_PLOTS} files; choose fewer instances, or use `submit` and `report`"
            );
        }
        Destination::open(Some(&path))?;
        Ok(Self {
            path,
            several: plots > 1,
            drawn: 0,
        })
    }

    pub fn save(&mut self, picture: &Picture) -> Result<()> {
        let path = self.next_path();
        save_plot(&path, picture)?;
        note!("Drew {}", path.display());
        Ok(())
    }

    pub fn skip(&mut self) {
        let path = self.next_path();
        note!(
            "warning: {} is not drawn: the memory limit left no plan",
            path.display()
        );
    }

    fn next_path(&mut self) -> PathBuf {
        self.drawn += 1;
        if !self.several {
            return self.path.clone();
        }
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{}.", self.drawn));
        name.push(self.path.extension().unwrap_or_default());
        self.path.with_file_name(name)
    }
}

/// As PDF if the name says so, and otherwise as SVG.
pub fn save_plot(path: &Path, picture: &Picture) -> Result<()> {
    match has_extension(path, "pdf") {
        true => Destination::save(path, &picture.pdf()),
        false => Destination::save(path, &(picture.svg() + "\n")),
    }
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
