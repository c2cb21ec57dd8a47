//! The measurements of the report, in the units of the Python package.

use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use trifid::analysis::{
    BARYONS, DiskRing, Frame, GasPhases, Map, MassSpectrum, PowerLaw, RestFrame, Rings, RotationCurve, SchmidtLaw,
    View, Viewpoint, disk_stars,
};
use trifid::bindings::{fit_schmidt_law, run_in_thread_pool};
use trifid::particles::Kind;
use trifid::units::{MSUN, MYR};
use trifid::{Snapshot, Vec3};

use crate::arrays::{to_number_array, to_vector_array};
use crate::errors::{Result, bad_input};

/// Without a `radius`, the rings reach as far as those of the report. With a `run_directory`, the Schmidt law is
/// fitted over that run's snapshots, as in the report.
pub fn measure<'py>(
    py: Python<'py>,
    snapshot: &Snapshot,
    name: &str,
    kind: Kind,
    radius: Option<f64>,
    rings: usize,
    run_directory: Option<&Path>,
) -> Result<Bound<'py, PyDict>> {
    let result = PyDict::new(py);
    let add_array = |name: &str, values: &[f64], unit: f64| {
        result.set_item(name, to_number_array(py, values.iter().map(|value| value / unit)))
    };
    let add_fit = |fit: Option<PowerLaw>| {
        result.set_item("index", fit.map_or(f64::NAN, |fit| fit.slope))?;
        result.set_item("index_error", fit.map_or(f64::NAN, |fit| fit.slope_error))
    };
    // The spectrum needs no rest frame, whose search takes far longer.
    if name == "mass_spectrum" {
        let spectrum = MassSpectrum::of(&snapshot.particles.clouds);
        add_array("mass", &spectrum.mass, MSUN)?;
        add_array("number_per_mass", &spectrum.number_per_mass, 1.0 / MSUN)?;
        add_fit(spectrum.fit)?;
        return Ok(result);
    }
    let parameters = snapshot.parameters()?;
    let frame = RestFrame::of_first_galaxy(&snapshot.particles, parameters);
    let particles = &frame.transform_copy(&snapshot.particles);
    let report_rings = Rings::of_galaxy(particles, parameters, &frame);
    let width =
        radius.map_or(report_rings.width * (report_rings.count as f64 / rings as f64), |radius| radius / rings as f64);
    let rings = Rings::new(width, rings);
    match name {
        "profile" => {
            let profile = match kind {
                Kind::Stars => DiskRing::profile(disk_stars(&particles.stars), rings),
                _ => DiskRing::profile(particles.bodies(kind).iter(), rings),
            };
            let collect_column = |get_value: fn(&DiskRing) -> f64| Vec::from_iter(profile.iter().map(get_value));
            add_array("radius", &collect_column(|ring| ring.radius), 1.0)?;
            add_array("surface_density", &collect_column(|ring| ring.surface_density), MSUN)?;
            add_array("height", &collect_column(|ring| ring.height), 1.0)?;
            result.set_item("dispersion", to_vector_array(py, profile.iter().map(|ring| ring.dispersion))?)?;
        }
        "rotation" => {
            let RotationCurve { stars, clouds, gas, .. } = RotationCurve::of(particles, rings);
            add_array("radius", &Vec::from_iter(rings.radii()), 1.0)?;
            for (name, speeds) in [("stars", stars), ("clouds", clouds), ("gas", gas)] {
                add_array(name, &Vec::from_iter(speeds.iter().map(|speed| speed.unwrap_or(f64::NAN))), 1.0)?;
            }
        }
        "schmidt_law" => {
            let law = SchmidtLaw::of(particles, snapshot.time, rings);
            add_array("cloud_density", &law.cloud_density, MSUN)?;
            add_array("formation_density", &law.formation_density, MSUN / MYR)?;
            add_fit(py.detach(|| run_directory.map_or(Ok(law.fit), |directory| fit_schmidt_law(directory, rings)))?)?;
        }
        "gas_phases" => {
            let phases = py.detach(|| run_in_thread_pool(None, || Ok(GasPhases::of(&particles.gas, parameters))))?;
            for (name, value) in [
                ("warm_fraction", phases.warm_share),
                ("disk_fraction", phases.disk_share),
                ("disk_radius", phases.disk_radius),
                ("hot_filling_factor", phases.hot_filling_factor),
                ("halo_temperature", phases.halo_temperature),
            ] {
                result.set_item(name, value)?;
            }
        }
        _ => return Err(bad_input(format!("there is no measurement `{name}`"))),
    }
    Ok(result)
}

/// The `width` is by default that of the report's maps, and the `smoothing` length a fortieth of the width.
pub fn compute_map(
    snapshot: &Snapshot,
    kind: Kind,
    is_edge_on: bool,
    pixels: usize,
    (width, smoothing): (Option<f64>, Option<f64>),
) -> Result<Vec<f64>> {
    // A map needs no parameters, so a snapshot with keys that this version lacks counts as one galaxy.
    let viewpoint =
        Viewpoint::of(&snapshot.particles, &snapshot.parameters().cloned().unwrap_or_default(), BARYONS, None);
    let width = width.unwrap_or(viewpoint.width);
    let smoothing = smoothing.unwrap_or(width / 40.0);
    if smoothing > width {
        return Err(bad_input(format!(
            "smoothing is {smoothing:?} kpc, and must be at most the width of {width:?} kpc"
        )));
    }
    let particles = viewpoint.frame.transform_copy(&snapshot.particles);
    let view = if is_edge_on { View::EdgeOn } else { View::FaceOn };
    let map = run_in_thread_pool(None, || {
        let frame = Frame::new(view, Vec3::ZERO, width / pixels as f64, pixels, pixels);
        // Another code's gas has no kernels until it has been in a simulation.
        let has_kernels = kind == Kind::Gas && particles.gas.iter().all(|gas| gas.support_radius > 0.0);
        Ok(if has_kernels {
            Map::gas_surface_density(&particles.gas, frame)
        } else {
            Map::surface_density(particles.bodies(kind), frame, smoothing)
        })
    })?;
    Ok(map.values.into_iter().map(|value| value / MSUN).collect())
}
