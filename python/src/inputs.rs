//! Files and instances in memory as the inputs of a run.

use std::path::PathBuf;

use mpscl_formats::{Note, ReadError, SolveOptions};
use pyo3::prelude::*;

use crate::errors::{invalid, warn};
use crate::instance::{Item, NAMELESS};
use crate::settings::{self, Settings};

/// Validated instances, with the limits that were given for them.
#[pyclass(frozen, module = "mpscl._native")]
pub struct Inputs {
    pub inputs: mpscl_formats::Inputs,
    pub options: SolveOptions,
}

#[pymethods]
impl Inputs {
    #[staticmethod]
    fn open(py: Python, paths: Vec<PathBuf>, settings: Settings) -> PyResult<Self> {
        let parsed = settings::parse(&settings)?;
        let opened = py.detach(|| mpscl_formats::Inputs::open(&paths, &parsed.read));
        Self::noted(py, opened, parsed.solve)
    }

    #[staticmethod]
    fn of(py: Python, items: Vec<Py<Item>>, settings: Settings) -> PyResult<Self> {
        let parsed = settings::parse(&settings)?;
        let checked = |(item, place): (&Py<Item>, u64)| {
            item.get().asked(&parsed.read.asking)?;
            let mut item = item.get().item.clone();
            // As in a file of several.
            if item.name == NAMELESS && items.len() > 1 {
                item.name = format!("{NAMELESS}-{place}");
            }
            Ok(item)
        };
        let items = items
            .iter()
            .zip(1..)
            .map(checked)
            .collect::<PyResult<_>>()?;
        let taken = mpscl_formats::Inputs::from_items_with("python", items, &parsed.read);
        Self::noted(py, taken, parsed.solve)
    }

    fn items(&self, py: Python) -> PyResult<Vec<Item>> {
        let items = self.inputs.items().map(|item| {
            py.check_signals()?;
            item.map(Item::from).map_err(invalid)
        });
        items.collect()
    }
}

impl Inputs {
    fn noted(
        py: Python,
        read: Result<mpscl_formats::Inputs, ReadError>,
        options: SolveOptions,
    ) -> PyResult<Self> {
        match &read {
            Ok(inputs) => tell(py, inputs.notes())?,
            Err(error) => tell(py, error.notes())?,
        }
        let inputs = read.map_err(invalid)?;
        Ok(Self { inputs, options })
    }
}

fn tell(py: Python, notes: &[Note]) -> PyResult<()> {
    for note in notes {
        if note.is_warning() {
            warn(py, note)?;
        } else {
            let logger = py
                .import("logging")?
                .call_method1("getLogger", ("mpscl",))?;
            logger.call_method1("info", (note.to_string(),))?;
        }
    }
    Ok(())
}
