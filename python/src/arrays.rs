//! Copies between NumPy's arrays and Trifid's. No memory is shared, so neither side can change the other's.

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use trifid::Vec3;
use trifid::particles::Kind;

use crate::errors::{Result, bad_input};

pub type Vectors<'py> = PyReadonlyArray2<'py, f64>;
pub type Numbers<'py> = PyReadonlyArray1<'py, f64>;

/// The kind of particle that has this `name` in Python.
pub fn parse_kind(name: &str) -> Result<Kind> {
    match name {
        "gas" => Ok(Kind::Gas),
        "clouds" => Ok(Kind::Clouds),
        "stars" => Ok(Kind::Stars),
        "dark" => Ok(Kind::DarkMatter),
        _ => Err(bad_input(format!("`{name}` is not a kind of particle; the kinds are stars, clouds, gas and dark"))),
    }
}

pub fn iter_vectors(array: &Vectors) -> Result<impl Iterator<Item = Vec3>> {
    let array = array.as_array();
    let values = array.to_slice().filter(|_| array.ncols() == 3);
    let values =
        values.ok_or_else(|| bad_input("vectors must be the rows of a contiguous array with three columns"))?;
    Ok(values.as_chunks().0.iter().map(|&row| Vec3::from(row)))
}

pub fn read_vectors(array: &Vectors) -> Result<Vec<Vec3>> {
    Ok(iter_vectors(array)?.collect())
}

pub fn to_number_array<'py>(py: Python<'py>, values: impl Iterator<Item = f64>) -> Bound<'py, PyArray1<f64>> {
    Vec::from_iter(values).into_pyarray(py)
}

pub fn to_vector_array<'py>(
    py: Python<'py>,
    values: impl Iterator<Item = Vec3>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let rows = Vec::from_iter(values.map(Vec3::to_array));
    let count = rows.len();
    rows.into_flattened().into_pyarray(py).reshape([count, 3])
}
