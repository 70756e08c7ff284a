//! Our errors as Python's: `ValueError` for what the caller must mend, and others for the rest.

use std::fmt::Display;

use mpscl_session::Error;
use pyo3::exceptions::{PyConnectionError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(format!("{error:#}"))
}

pub fn failed(error: impl Display) -> PyErr {
    PyRuntimeError::new_err(format!("{error:#}"))
}

pub fn of_session(error: Error) -> PyErr {
    match error {
        Error::Invalid(_) | Error::NotFound(_) => invalid(error),
        Error::Unavailable(_) => PyConnectionError::new_err(error.to_string()),
        _ => failed(error),
    }
}

pub fn warn(py: Python, text: impl Display) -> PyResult<()> {
    let module = py.import("mpscl._warn")?;
    module.call_method1("warn", (text.to_string(),)).map(drop)
}
