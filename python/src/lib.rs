//! The module `trifid._core`: the bindings of Trifid's library, with NumPy arrays.
//!
//! The Python code beside it checks the arguments and converts their units. Numbers are passed in kpc, km/s, Msun and Myr.

#![cfg(feature = "module")]

mod analysis;
mod arrays;
mod edits;
mod errors;
mod field;
mod gravity;
mod messages;
mod particle_arrays;
mod picture;
mod run;
mod snapshot;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;
    use trifid::units::{self, MSUN};

    #[pymodule_export]
    use super::errors::SimulationError;
    #[pymodule_export]
    use super::gravity::gravity;
    #[pymodule_export]
    use super::picture::{RenderSettings, encode_png, write_png};
    #[pymodule_export]
    use super::run::Run;
    #[pymodule_export]
    use super::snapshot::{Snapshot, read_run_directory};

    #[pymodule_export]
    const G: f64 = units::G * MSUN;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn initialise(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        trifid::bindings::Caller::Python.register();
        Ok(())
    }

    /// A quantity such as `3 Gyr`, as a multiple of `unit`.
    #[pyfunction]
    fn convert(text: &str, unit: &str) -> PyResult<f64> {
        let parse = |text: &str| units::parse(text, unit).map_err(|error| PyValueError::new_err(error.to_string()));
        Ok(parse(text)? / parse(&format!("1 {unit}"))?)
    }

    /// The names and descriptions of the scenarios.
    #[pyfunction]
    fn scenarios() -> Vec<(&'static str, &'static str)> {
        trifid::scenario::all().iter().map(|scenario| (scenario.name, scenario.summary)).collect()
    }

    /// A value of a parameter, with its unit: the default, or the largest if the default is `auto`.
    #[pyfunction]
    fn example_value(key: &str) -> PyResult<String> {
        let defaults = trifid::Parameters::default();
        let value = defaults.get(key).map_err(|error| PyValueError::new_err(error.to_string()))?;
        let find_largest = || {
            let entry = defaults.entries().into_iter().find(|entry| entry.key() == key)?;
            Some(entry.allowed.rsplit_once(" to ")?.1.to_owned())
        };
        Ok((value == "auto").then(find_largest).flatten().unwrap_or(value))
    }

    /// Runs a command of the command line, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| trifid::bindings::main_in_interpreter(&program, arguments))
    }
}
