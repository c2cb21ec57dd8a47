//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};
use trifid::ErrorKind;

create_exception!(
    trifid,
    SimulationError,
    PyRuntimeError,
    "A step failed. The simulation has the state that it had before that step."
);

/// Lets `?` propagate both `trifid::Error` and `PyErr`.
pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl From<trifid::Error> for Error {
    fn from(error: trifid::Error) -> Self {
        let message = error.to_string();
        Self(if error.kind() == ErrorKind::BadInput {
            PyValueError::new_err(message)
        } else {
            SimulationError::new_err(message)
        })
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

/// Converts the error of a file write, whose failure is an `OSError` in Python.
pub fn from_write_error(error: trifid::Error) -> Error {
    match error.kind() {
        ErrorKind::Failed => PyOSError::new_err(error.to_string()).into(),
        _ => error.into(),
    }
}

pub fn bad_input(cause: impl ToString) -> Error {
    PyValueError::new_err(cause.to_string()).into()
}
