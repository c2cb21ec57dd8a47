//! The state behind `trifid.Simulation`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::{PyBytes, PyDict};
use trifid::Options;
use trifid::analysis::time_in_myr;
use trifid::bindings::{self, Particles, RunInMemory, run_for_particle_count, run_in_thread_pool};
use trifid::units;

use crate::arrays::Vectors;
use crate::edits::{self, Edit, EditedArrays};
use crate::errors::{Result, bad_input};
use crate::field::PythonField;
use crate::messages::with_messages;
use crate::snapshot::{Snapshot, list_parameters, to_history_arrays};

/// Each method is atomic, and releases the GIL while it computes.
#[pyclass(frozen, module = "trifid._core")]
pub struct Run {
    state: Mutex<State>,
    field: Arc<PythonField>,
}

struct State {
    run: RunInMemory,
    /// Whether the simulation calls the Python field. A simulation restored from a checkpoint does not until `attach_field`.
    has_field: bool,
    /// A copy of the particles, which serves all reads until the next change.
    snapshot: Option<Py<Snapshot>>,
}

#[derive(FromPyObject)]
enum ParticleSource<'py> {
    Snapshot(Bound<'py, Snapshot>),
    Table(Vectors<'py>),
    File(PathBuf, Option<String>, Option<String>),
}

impl Run {
    fn new(
        py: Python<'_>,
        threads: Option<usize>,
        make: impl FnOnce(&Options) -> std::result::Result<RunInMemory, trifid::Error> + Send,
    ) -> Result<Self> {
        let run = with_messages(py, |messages| {
            let mut options = Options::default();
            options.messages = messages.clone();
            Ok(run_in_thread_pool(threads, || make(&options))?)
        })?;
        Ok(Self::from_run(run))
    }

    fn from_run(run: RunInMemory) -> Self {
        Self { state: Mutex::new(State { run, has_field: false, snapshot: None }), field: Arc::default() }
    }

    fn with_state<T>(&self, py: Python<'_>, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        if self.field.is_calling() {
            return Err(
                PyRuntimeError::new_err("a potential cannot use its own simulation in the middle of a step").into()
            );
        }
        work(&mut self.state.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner))
    }

    /// `needs_rollback` is true if the core cannot undo a failed `work` by itself. `work` adds `added_count` particles.
    fn change_state<T: Send>(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        needs_rollback: bool,
        added_count: usize,
        work: impl FnOnce(&mut RunInMemory) -> Result<T> + Send,
    ) -> Result<T> {
        let run_with_field = |run: &mut RunInMemory, has_field: bool| {
            if !has_field && self.field.is_set() {
                self.attach_field(run);
                self.field.check()?;
            }
            let outcome = work(run);
            // The field's exception is the cause of any failure that follows it.
            self.field.check().and(outcome)
        };
        self.with_state(py, |State { run, has_field, snapshot }| {
            *snapshot = None;
            let particle_count = run.simulation.particles().len() + added_count;
            let run_atomically = || {
                if !needs_rollback && !self.field.is_set() {
                    return Ok(run_with_field(run, *has_field));
                }
                let outcome = run.run_transaction(|run| run_with_field(run, *has_field));
                *has_field = outcome.is_ok() && self.field.is_set();
                Ok(outcome)
            };
            py.detach(|| run_for_particle_count(threads, particle_count, run_atomically))?
        })
    }

    fn attach_field(&self, run: &mut RunInMemory) {
        let field = self.field.clone();
        run.simulation.set_vectorised_field(move |positions, time, fields| field.fill(positions, time, fields));
    }
}

fn apply(run: &mut RunInMemory, edits: Vec<Edit>) -> Result<()> {
    edits.iter().try_for_each(|edit| edit.check(run.simulation.particles()))?;
    if edits.is_empty() {
        return Ok(());
    }
    run.simulation.edit(|particles| edits.into_iter().for_each(|edit| edit.apply(particles))).map_err(bad_input)
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn start(
        py: Python<'_>,
        source: Option<PathBuf>,
        particles: Option<ParticleSource<'_>>,
        settings: Vec<(String, String)>,
        threads: Option<usize>,
    ) -> Result<Self> {
        let particles = match particles {
            None => Particles::FromParameters,
            Some(ParticleSource::Snapshot(snapshot)) => Particles::Snapshot(Box::new(snapshot.get().0.clone())),
            Some(ParticleSource::Table(table)) => Particles::Rows(edits::read_rows(&table)?),
            Some(ParticleSource::File(path, units, columns)) => Particles::File(path, units, columns),
        };
        Self::new(py, threads, |options| {
            RunInMemory::start(&bindings::plan_run(source, particles, &settings, &options.messages)?, options)
        })
    }

    #[staticmethod]
    fn from_run_directory(py: Python<'_>, directory: PathBuf, threads: Option<usize>) -> Result<Self> {
        Self::new(py, threads, |options| RunInMemory::from_directory(&directory, options))
    }

    /// `field` is the function that the run had when `checkpoint` was called.
    #[staticmethod]
    fn from_checkpoint(
        py: Python<'_>,
        checkpoint: &[u8],
        field: Option<Py<PyAny>>,
        threads: Option<usize>,
    ) -> Result<Self> {
        let run = Self::new(py, threads, |options| RunInMemory::from_checkpoint(checkpoint.to_vec(), options))?;
        run.field.replace(field);
        Ok(run)
    }

    /// `field` is the function that this run has.
    fn copy(&self, py: Python<'_>, field: Option<Py<PyAny>>) -> Result<Self> {
        // Resuming only copies and sums the particles, so threads would gain little.
        let run =
            self.with_state(py, |State { run, .. }| Ok(py.detach(|| trifid::run_serially(|| run.try_clone()))?))?;
        let copy = Self::from_run(run);
        copy.field.replace(field);
        Ok(copy)
    }

    fn checkpoint<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        self.with_state(py, |state| Ok(PyBytes::new(py, &state.run.to_checkpoint()?)))
    }

    fn snapshot(&self, py: Python<'_>) -> Result<Py<Snapshot>> {
        self.with_state(py, |State { run, snapshot, .. }| {
            let copy = snapshot.take().map_or_else(|| Py::new(py, Snapshot(run.to_snapshot())), Ok)?;
            Ok(snapshot.insert(copy).clone_ref(py))
        })
    }

    fn time(&self, py: Python<'_>) -> Result<f64> {
        self.with_state(py, |state| Ok(time_in_myr(state.run.simulation.time())))
    }

    fn parameters(&self, py: Python<'_>) -> Result<Vec<(String, String)>> {
        self.with_state(py, |state| Ok(list_parameters(&state.run.parameters())))
    }

    fn why_unused(&self, py: Python<'_>, key: &str) -> Result<Option<String>> {
        self.with_state(py, |state| Ok(state.run.simulation.parameters().why_unused(key)))
    }

    fn parameter(&self, py: Python<'_>, key: &str) -> Result<String> {
        self.with_state(py, |state| state.run.get_parameter(key).map_err(bad_input))
    }

    /// Raises beyond `run.energy_error_limit`, and otherwise returns any warning about the energy error.
    fn check_accuracy(&self, py: Python<'_>) -> Result<Option<String>> {
        self.with_state(py, |State { run, .. }| {
            run.simulation.check_accuracy().map_err(trifid::Error::from)?;
            Ok(run.simulation.accuracy_warning())
        })
    }

    fn history<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        self.with_state(py, |state| to_history_arrays(py, state.run.parse_history()?))
    }

    /// Returns the end in the units that `step` takes, and in Myr.
    fn plan_end(&self, py: Python<'_>, until: &str) -> Result<(f64, f64)> {
        self.with_state(py, |State { run, snapshot, .. }| {
            *snapshot = None;
            let end = run.set_end_time(until)?;
            Ok((end, time_in_myr(end)))
        })
    }

    /// The length in Myr of the next step towards `end`; `None` once that is reached.
    fn next_step(&self, py: Python<'_>, end: f64) -> Result<Option<f64>> {
        self.with_state(py, |State { run, .. }| {
            let max_step = run.simulation.parameters().get("time_step.maximum").map_err(bad_input)?;
            let (now, max_step) = (run.simulation.time(), units::parse(&max_step, "Myr").map_err(bad_input)?);
            // Full steps end at multiples of `max_step`. The margin is less than a tick.
            let step_end = max_step * ((now / max_step + 1e-8).floor() + 1.0);
            Ok((!run.simulation.has_reached(end)).then(|| time_in_myr(step_end.min(run.find_next_stop(end)) - now)))
        })
    }

    /// Applies the edits and, if there is an `end`, takes a step towards it.
    fn advance(
        &self,
        py: Python<'_>,
        edits: Vec<EditedArrays<'_>>,
        end: Option<f64>,
        threads: Option<usize>,
    ) -> Result<()> {
        let edits = edits.iter().map(Edit::new).collect::<Result<Vec<_>>>()?;
        self.change_state(py, threads, !edits.is_empty(), 0, |run| {
            apply(run, edits)?;
            Ok(end.map_or(Ok(()), |end| run.step_until(end))?)
        })
    }

    /// Returns the IDs of the new particles.
    fn add(&self, py: Python<'_>, table: Vectors<'_>, threads: Option<usize>) -> Result<Vec<u64>> {
        let rows = edits::read_rows(&table)?;
        self.change_state(py, threads, true, rows.len(), |run| Ok(run.add_particles(rows)?))
    }

    fn change(&self, py: Python<'_>, settings: Vec<(String, String)>, threads: Option<usize>) -> Result<()> {
        self.change_state(py, threads, settings.len() > 1, 0, |run| {
            settings.iter().try_for_each(|(key, value)| match key.as_str() {
                "run.until" => Ok(run.set_end_time(value).map(drop)?),
                _ => run.simulation.change(key, value).map_err(bad_input),
            })
        })
    }

    /// Replaces the external field. The resulting energy change does not count as an error.
    fn set_field(&self, py: Python<'_>, field: Py<PyAny>, threads: Option<usize>) -> Result<()> {
        let mut previous_field = None;
        let outcome = self.change_state(py, threads, true, 0, |run| {
            if !self.field.is_set() {
                self.attach_field(run);
            }
            previous_field = Some(self.field.replace(Some(field)));
            run.simulation.edit(|_| {}).map_err(bad_input)
        });
        if let (Err(_), Some(previous_field)) = (&outcome, previous_field) {
            self.field.replace(previous_field);
        }
        outcome
    }
}
