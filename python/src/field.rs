//! An external field that a Python function computes, on the threads of a step.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use pyo3::prelude::*;
use trifid::Vec3;
use trifid::units::MYR;

use crate::arrays::{self, Numbers, Vectors};
use crate::errors::{Result, bad_input};

/// No lock is held while Python runs.
#[derive(Default)]
pub struct PythonField {
    function: Mutex<Option<Py<PyAny>>>,
    /// The core has no exceptions: it gets NaNs, which fail its step, and the exception is stored here.
    exception: Mutex<Option<PyErr>>,
    caller: Mutex<Option<ThreadId>>,
}

fn lock<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl PythonField {
    pub fn replace(&self, function: Option<Py<PyAny>>) -> Option<Py<PyAny>> {
        std::mem::replace(&mut lock(&self.function), function)
    }

    pub fn is_set(&self) -> bool {
        lock(&self.function).is_some()
    }

    /// Whether the current thread is executing the Python function.
    pub fn is_calling(&self) -> bool {
        *lock(&self.caller) == Some(thread::current().id())
    }

    /// Returns any exception that the Python function has raised since the last call of `check`.
    pub fn check(&self) -> Result<()> {
        lock(&self.exception).take().map_or(Ok(()), |exception| Err(exception.into()))
    }

    pub fn fill(&self, positions: &[Vec3], time: f64, fields: &mut [(Vec3, f64)]) {
        if lock(&self.exception).is_none() {
            *lock(&self.caller) = Some(thread::current().id());
            let outcome = Python::attach(|py| self.call(py, positions, time, fields));
            *lock(&self.caller) = None;
            let Err(exception) = outcome else { return };
            *lock(&self.exception) = Some(exception.into());
        }
        fields.fill((Vec3::ZERO * f64::NAN, f64::NAN));
    }

    fn call(&self, py: Python<'_>, positions: &[Vec3], time: f64, fields: &mut [(Vec3, f64)]) -> Result<()> {
        let Some(function) = lock(&self.function).as_ref().map(|function| function.clone_ref(py)) else {
            return Ok(());
        };
        let result = function.bind(py).call1((arrays::to_vector_array(py, positions.iter().copied())?, time / MYR))?;
        let (accelerations, potentials): (Vectors, Numbers) = result.extract()?;
        let (accelerations, potentials) = (arrays::read_vectors(&accelerations)?, potentials.as_array());
        if [accelerations.len(), potentials.len()] != [fields.len(); 2] {
            return Err(bad_input("the potential must give a row for each position"));
        }
        fields
            .iter_mut()
            .zip(accelerations.into_iter().zip(potentials))
            .for_each(|(field, (a, phi))| *field = (a, *phi));
        Ok(())
    }
}
