//! Particles at one time, which never change: the state behind `trifid.Snapshot`.

use std::path::PathBuf;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use trifid::analysis::time_in_myr;
use trifid::{History, ImportOptions, Parameters, RunFolder};

use crate::arrays::{self, to_number_array};
use crate::errors::{Result, from_write_error};
use crate::messages::with_messages;
use crate::{analysis, particle_arrays};

#[pyclass(frozen, module = "trifid._core")]
pub struct Snapshot(pub trifid::Snapshot);

#[pymethods]
impl Snapshot {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, units: Option<String>, columns: Option<String>) -> Result<Self> {
        with_messages(py, |messages| {
            let mut options = ImportOptions::default();
            (options.units, options.columns, options.messages) = (units, columns, messages.clone());
            Ok(Self(trifid::Snapshot::import(path, &options)?))
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        // A private thread pool, since the global one would not survive a fork.
        py.detach(|| trifid::bindings::run_in_thread_pool(None, || self.0.write(path))).map_err(from_write_error)
    }

    fn time(&self) -> f64 {
        time_in_myr(self.0.time)
    }

    fn count(&self, kind: &str) -> Result<usize> {
        Ok(self.0.particles.bodies(arrays::parse_kind(kind)?).len())
    }

    fn parameters(&self) -> Result<Vec<(String, String)>> {
        Ok(list_parameters(self.0.parameters()?))
    }

    fn list_array_names(&self, kind: &str) -> Result<Vec<&'static str>> {
        Ok(particle_arrays::list_names(&self.0, arrays::parse_kind(kind)?))
    }

    fn make_array<'py>(&self, py: Python<'py>, kind: &str, name: &str) -> Result<Bound<'py, PyAny>> {
        particle_arrays::make_array(py, &self.0, arrays::parse_kind(kind)?, name)
    }

    /// One of the report's measurements, by its name in `analysis.rs`.
    #[pyo3(signature = (name, kind, radius, rings, run_directory=None))]
    fn measure<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        kind: &str,
        radius: Option<f64>,
        rings: usize,
        run_directory: Option<PathBuf>,
    ) -> Result<Bound<'py, PyDict>> {
        analysis::measure(py, &self.0, name, arrays::parse_kind(kind)?, radius, rings, run_directory.as_deref())
    }

    /// Surface densities in Msun/kpc^2, row by row from the lowest. `frame` has the width and the smoothing length.
    fn map(
        &self,
        py: Python<'_>,
        kind: &str,
        is_edge_on: bool,
        pixels: usize,
        frame: (Option<f64>, Option<f64>),
    ) -> Result<Py<PyAny>> {
        let kind = arrays::parse_kind(kind)?;
        let values = py.detach(|| analysis::compute_map(&self.0, kind, is_edge_on, pixels, frame))?;
        Ok(values.into_pyarray(py).into_any().unbind())
    }
}

/// The keys and their values.
pub fn list_parameters(parameters: &Parameters) -> Vec<(String, String)> {
    parameters.entries().into_iter().map(|entry| (entry.key(), entry.value)).collect()
}

pub fn to_history_arrays<'py>(py: Python<'py>, history: &History) -> Result<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for name in history.names() {
        columns.set_item(name, to_number_array(py, history.column(name)?.iter().copied()))?;
    }
    Ok(columns)
}

/// The paths of a run's snapshots, and its history.
#[pyfunction]
pub fn read_run_directory(py: Python<'_>, path: PathBuf) -> Result<(Vec<PathBuf>, Bound<'_, PyDict>)> {
    let directory = RunFolder::open(path)?;
    Ok((directory.snapshot_paths().to_vec(), to_history_arrays(py, &directory.history()?)?))
}
