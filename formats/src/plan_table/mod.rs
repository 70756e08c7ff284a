//! Gives plans back as the user's own rows, with the sensor that covers each.

mod cell;
mod cover;
mod rows;
mod stretches;
mod write;

use std::io;
use std::path::Path;

use mpscl_model::Answer;

use crate::item::Item;
use crate::output_file::OutputFile;
use cell::Solved;

/// A CSV file or an xlsx workbook of plans. The workbook has a second sheet, with the stretches.
///
/// An instance that was read with [`TableOptions::keep_rows`](crate::TableOptions::keep_rows) gives its table's
/// rows in their order, and any other its points.
pub struct PlanTable {
    file: OutputFile,
    is_workbook: bool,
    plans: Vec<Solved>,
}

impl PlanTable {
    /// Starts a file that ends in `.csv` or `.xlsx`. It appears only with [`finish`](Self::finish).
    pub fn create(path: &Path) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "csv" && extension != "xlsx" {
            return Err(io::Error::other("its name must end in .csv or .xlsx"));
        }
        Ok(Self {
            file: OutputFile::create(path)?,
            is_workbook: extension == "xlsx",
            plans: Vec::new(),
        })
    }

    /// Refuses, before any solve, so many rows as a workbook cannot hold.
    pub fn check_rows(&self, rows: u64) -> io::Result<()> {
        match self.is_workbook {
            true => write::check_sheet(rows),
            false => Ok(()),
        }
    }

    /// Adds an algorithm's answer. If it has no plan, no sensor covers its rows.
    pub fn add(&mut self, item: &Item, algorithm: &str, answer: &Answer) {
        self.plans.push(Solved {
            item: item.clone(),
            algorithm: algorithm.to_owned(),
            answer: answer.clone(),
        });
    }

    /// Writes the file.
    pub fn finish(mut self) -> io::Result<()> {
        match self.is_workbook {
            true => write::workbook(&self.plans, &mut self.file)?,
            false => write::csv(&self.plans, &mut self.file)?,
        }
        self.file.finish()
    }
}
