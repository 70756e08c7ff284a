//! The file that `--output` writes.

use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_formats::text::count;
use mpscl_formats::{Inputs, Item, PlanTable};
use mpscl_model::Answer;

use crate::exit::{bad_input, note, refuse};

/// The plans are held until the last is solved. More than this are a sweep's, and belong in a store.
const MOST_PLANS: u64 = 10_000;

/// The user's rows, with the sensors of one run.
pub struct Rows {
    path: PathBuf,
    table: PlanTable,
}

impl Rows {
    /// Refuses now what would otherwise go wrong after a long solve.
    pub fn new(path: PathBuf, inputs: &Inputs, algorithms: usize) -> Result<Self> {
        if inputs.count().saturating_mul(algorithms as u64) > MOST_PLANS {
            refuse!(
                "--output takes at most {} plans; choose fewer instances, or use `submit` and `results`",
                count(MOST_PLANS)
            );
        }
        let rows = inputs
            .items()
            .flatten()
            .filter_map(|item| Some(item.table()?.rows() * algorithms));
        let table = PlanTable::create(&path)
            .and_then(|table| table.check_rows(rows.sum::<usize>() as u64).map(|()| table));
        let table = table
            .with_context(|| format!("cannot write {}", path.display()))
            .map_err(bad_input)?;
        Ok(Self { path, table })
    }

    pub fn add(&mut self, item: &Item, algorithm: &str, answer: &Answer) {
        self.table.add(item, algorithm, answer);
    }

    pub fn finish(self) -> Result<()> {
        self.table
            .finish()
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        note!("Wrote {}", self.path.display());
        Ok(())
    }
}
