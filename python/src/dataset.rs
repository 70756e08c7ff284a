//! The comparison of a batch's algorithms.

use mpscl_analysis::{Comparison, Paired, Report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{failed, invalid};

/// Results that are ready to be compared.
#[pyclass(frozen, module = "mpscl._native")]
pub struct Dataset(pub mpscl_analysis::Dataset);

#[pymethods]
impl Dataset {
    /// The table in each of its forms. Results that contradict each other are an error.
    fn table<'py>(
        &self,
        py: Python<'py>,
        by: Vec<String>,
        against: Option<&str>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let keys: Vec<_> = by.iter().map(String::as_str).collect();
        let comparison = Comparison::new(&self.0, &keys).map_err(invalid)?;
        if let Err(error) = comparison.check_consistency() {
            return Err(failed(format!(
                "{error}\n{}",
                comparison.faults().join("\n")
            )));
        }
        let (mut table, csv) = match against {
            None => (comparison.table(), comparison.csv()),
            Some(baseline) => {
                let paired = Paired::new(&self.0, baseline, &keys).map_err(invalid)?;
                (paired.table(), paired.csv())
            }
        };
        table.notes.extend_from_slice(comparison.faults());
        let forms = PyDict::new(py);
        forms.set_item("text", table.text())?;
        forms.set_item("markdown", table.markdown())?;
        forms.set_item("latex", table.latex())?;
        forms.set_item("csv", csv)?;
        forms.set_item("header", table.header)?;
        forms.set_item("rows", table.rows)?;
        forms.set_item("notes", table.notes)?;
        Ok(forms)
    }

    /// The name and the SVG of each plot of the report.
    fn plots(&self, against: Option<&str>) -> PyResult<Vec<(String, String)>> {
        let report = match against {
            Some(baseline) => Report::against(&self.0, &[], baseline),
            None => Report::new(&self.0, &[]),
        };
        let report = report.map_err(invalid)?;
        let figures = report.figures();
        Ok(figures
            .map(|figure| (figure.name.clone(), figure.picture.svg()))
            .collect())
    }
}
