//! The arrays of one kind of particle: one for each field that snapshots store, and some that are derived from those.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use trifid::Snapshot;
use trifid::particles::field::ColumnValues;
use trifid::particles::{Component, Kind, Metals};
use trifid::units::MYR;

use crate::arrays::{to_number_array, to_vector_array};
use crate::errors::{Result, bad_input};

const DERIVED_ARRAYS: &[(Kind, &str)] = &[
    (Kind::Gas, "temperature"),
    (Kind::Clouds, "radius"),
    (Kind::Stars, "age"),
    (Kind::Stars, "is_bulge"),
    (Kind::Stars, "is_new"),
];

/// The members of `Metals` have the names of their elements, except for the total.
fn to_array_name(field_name: &str) -> &str {
    if field_name == "total" { "metallicity" } else { field_name }
}

pub fn list_names(snapshot: &Snapshot, kind: Kind) -> Vec<&'static str> {
    let mut names = Vec::new();
    snapshot.particles.visit_columns(kind, &mut |name, dataset, _| {
        names.extend((!dataset.is_checkpoint_only).then_some(to_array_name(name)));
    });
    names.extend(DERIVED_ARRAYS.iter().filter(|(owner, _)| *owner == kind).map(|(_, name)| name));
    names
}

/// A new array, in the units of the Python package.
pub fn make_array<'py>(py: Python<'py>, snapshot: &Snapshot, kind: Kind, name: &str) -> Result<Bound<'py, PyAny>> {
    let particles = &snapshot.particles;
    let to_array = |values: &mut dyn Iterator<Item = f64>| to_number_array(py, values).into_any();
    let select_stars = |component| {
        Vec::from_iter(particles.stars.iter().map(|star| star.component == component)).into_pyarray(py).into_any()
    };
    Ok(match (kind, name) {
        (Kind::Gas, "temperature") => {
            let parameters = snapshot.parameters()?;
            to_array(&mut particles.gas.iter().map(|gas| parameters.gas_temperature(gas.internal_energy)))
        }
        (Kind::Clouds, "radius") => {
            let parameters = snapshot.parameters()?;
            to_array(&mut particles.clouds.iter().map(|cloud| parameters.cloud_radius(&cloud)))
        }
        (Kind::Stars, "age") => {
            to_array(&mut particles.stars.iter().map(|star| (snapshot.time - star.formation_time) / MYR))
        }
        (Kind::Stars, "is_bulge") => select_stars(Component::Bulge),
        (Kind::Stars, "is_new") => select_stars(Component::Formed),
        _ => match find_uniform_metal_fraction(snapshot, kind, name) {
            Some(fraction) => to_array(&mut std::iter::repeat_n(fraction, particles.bodies(kind).len())),
            None => copy_stored_array(py, snapshot, kind, name)?,
        },
    })
}

/// In a run without chemistry the particles store no metals, and all baryons have those of `stars.metallicity`.
fn find_uniform_metal_fraction(snapshot: &Snapshot, kind: Kind, name: &str) -> Option<f64> {
    let solar_fraction = match name {
        _ if kind == Kind::DarkMatter => return None,
        "metallicity" => Metals::SOLAR.total,
        "oxygen" => Metals::SOLAR.oxygen,
        "iron" => Metals::SOLAR.iron,
        _ => return None,
    };
    Some(snapshot.parameters().ok()?.uniform_metallicity(&snapshot.particles)? * solar_fraction)
}

fn copy_stored_array<'py>(py: Python<'py>, snapshot: &Snapshot, kind: Kind, name: &str) -> Result<Bound<'py, PyAny>> {
    let mut column = None;
    snapshot.particles.visit_columns(kind, &mut |field_name, dataset, copy_column| {
        if to_array_name(field_name) == name {
            column = Some((copy_column(), dataset.unit.python_unit));
        }
    });
    let (values, unit) = column.ok_or_else(|| bad_input(format!("{} particles have no `{name}`", kind.name())))?;
    Ok(match values {
        ColumnValues::Id(ids) => ids.into_pyarray(py).into_any(),
        ColumnValues::Real(values) | ColumnValues::NonNegative(values) => {
            // Another code's gas has no density until it has been in a simulation.
            let convert = |value: f64| if name == "density" && value == 0.0 { f64::NAN } else { value / unit };
            to_number_array(py, values.into_iter().map(convert)).into_any()
        }
        ColumnValues::Vector(vectors) => {
            to_vector_array(py, vectors.into_iter().map(|vector| vector / unit))?.into_any()
        }
        ColumnValues::Component(components) => {
            Vec::from_iter(components.into_iter().map(|component| component as i32)).into_pyarray(py).into_any()
        }
    })
}
