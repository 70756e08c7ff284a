//! Results as the columns of a data frame.

use std::collections::HashMap;

use mpscl_formats::{Record, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::errors::failed;

/// A list for each field that any result has.
#[derive(Default)]
pub struct Frame {
    places: HashMap<String, usize>,
    columns: Vec<Column>,
    rows: usize,
}

struct Column {
    name: String,
    cells: Vec<Py<PyAny>>,
    /// Most columns repeat themselves, and then their cells share one object.
    last: Option<Repeatable>,
}

enum Repeatable {
    Text(String),
    Integer(i64),
    Real(u64),
}

impl Frame {
    pub fn add(&mut self, py: Python, record: &Record) -> PyResult<()> {
        let mut next = 0;
        for (name, value) in record.fields() {
            // Fields come in the same order in row after row.
            if self
                .columns
                .get(next)
                .is_none_or(|column| column.name != name)
            {
                next = self.place_of(&name);
            }
            self.columns[next].set(py, self.rows, value)?;
            next += 1;
        }
        self.rows += 1;
        Ok(())
    }

    fn place_of(&mut self, name: &str) -> usize {
        *self.places.entry(name.to_owned()).or_insert_with(|| {
            self.columns.push(Column {
                name: name.to_owned(),
                cells: Vec::new(),
                last: None,
            });
            self.columns.len() - 1
        })
    }

    pub fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let dict = PyDict::new(py);
        for mut column in self.columns {
            column.cells.resize_with(self.rows, || py.None());
            dict.set_item(column.name, PyList::new(py, column.cells)?)?;
        }
        Ok(dict)
    }
}

impl Column {
    fn set(&mut self, py: Python, row: usize, value: Value) -> PyResult<()> {
        let is_repeat = match (&self.last, &value) {
            (Some(Repeatable::Text(last)), Value::Text(text)) => last == text,
            (Some(Repeatable::Integer(last)), Value::Integer(number)) => last == number,
            (Some(Repeatable::Real(last)), Value::Real(number)) => *last == number.to_bits(),
            _ => false,
        };
        let cell = match self.cells.last().filter(|_| is_repeat) {
            Some(cell) => cell.clone_ref(py),
            None => {
                let cell;
                (cell, self.last) = match value {
                    Value::Null => (py.None(), None),
                    Value::Flag(flag) => (flag.into_py_any(py)?, None),
                    Value::Text(text) => (
                        (&*text).into_py_any(py)?,
                        Some(Repeatable::Text(text.into())),
                    ),
                    Value::Integer(number) => {
                        (number.into_py_any(py)?, Some(Repeatable::Integer(number)))
                    }
                    Value::Real(number) => (
                        number.into_py_any(py)?,
                        Some(Repeatable::Real(number.to_bits())),
                    ),
                    list => (
                        serde_json::to_string(&list)
                            .map_err(failed)?
                            .into_py_any(py)?,
                        None,
                    ),
                };
                cell
            }
        };
        self.cells.resize_with(row, || py.None());
        self.cells.push(cell);
        Ok(())
    }
}
