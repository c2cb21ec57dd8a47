//! A test problem's gas beside its known solution.

mod closed_forms;
mod evrard;
mod sedov;
pub(super) mod shear_wave;
mod sod;
mod solution;

use anyhow::Result;
use trifid_core::particles::Gas;
use trifid_core::units::{self, G};
use trifid_core::{Parameters, Vec3};

use solution::{Geometry, Solution, State};

/// The number of intervals in the line of a solution.
const POINT_COUNT: u32 = 500;
/// More particles than this are sampled at even intervals for the chart.
const MAX_PLOTTED_PARTICLES: usize = 2500;

pub(super) struct Comparison {
    pub coordinate: &'static str,
    pub description: &'static str,
    /// Whether the density and the pressure span decades.
    pub is_logarithmic: bool,
    /// The coordinate and the state of a sample of the particles.
    pub measured: Vec<(f64, State)>,
    /// The known solution at evenly spaced coordinates.
    pub expected: Vec<(f64, State)>,
    /// The mean absolute difference from the solution, over all particles in its range.
    pub errors: State,
}

/// The latest time at which the run should be compared with its solution, if its initial model has one.
pub(super) fn find_max_comparison_time(parameters: &Parameters) -> Result<Option<f64>> {
    Ok(match &*parameters.get("initial.model")? {
        "sod" => Some(0.2),
        "noh" => Some(0.6),
        "evrard" => compute_evrard_units(parameters).map(|[length, _, speed]| Some(0.8 * length / speed))?,
        "gresho" | "sedov" => Some(f64::INFINITY),
        _ => None,
    })
}

fn compute_evrard_units(parameters: &Parameters) -> Result<[f64; 3]> {
    let (mass, radius) =
        (parse_quantity(parameters, "evrard.mass", "Msun")?, parse_quantity(parameters, "evrard.radius", "kpc")?);
    Ok([radius, mass / radius.powi(3), (G * mass / radius).sqrt()])
}

fn parse_quantity(parameters: &Parameters, key: &str, unit: &str) -> Result<f64> {
    Ok(units::parse(&parameters.get(key)?, unit)?)
}

fn compute_solution(parameters: &Parameters, time: f64, gamma: f64) -> Result<Solution> {
    Ok(match &*parameters.get("initial.model")? {
        "sod" => sod::compute_solution(time, gamma),
        "noh" => closed_forms::compute_noh_solution(time, gamma),
        "gresho" => closed_forms::compute_gresho_solution(),
        "sedov" => {
            let density = parse_quantity(parameters, "sedov.density", "cm^-3")? / parameters.number_density(1.0);
            sedov::compute_solution(time, gamma, parse_quantity(parameters, "sedov.energy", "erg")?, density)
        }
        _ => {
            let units @ [length, _, speed] = compute_evrard_units(parameters)?;
            evrard::compute_solution(
                time * speed / length,
                gamma,
                parse_quantity(parameters, "evrard.thermal_energy", "")?,
                units,
            )
        }
    })
}

impl Comparison {
    /// Compares `gas` with the solution at `time`, which must be positive. [`find_max_comparison_time`] must be `Some`
    /// for the model.
    pub fn new(gas: &Gas, time: f64, parameters: &Parameters) -> Result<Self> {
        let gamma = parse_quantity(parameters, "gas.gamma", "")?;
        let Solution { geometry, units: [length, density, speed], description, range, evaluate } =
            compute_solution(parameters, time, gamma)?;
        let states = gas.iter().map(|particle| {
            let Vec3 { x, y, .. } = particle.body.position;
            let (coordinate, direction) = match geometry {
                Geometry::Planar => (x, Vec3::new(1.0, 0.0, 0.0)),
                Geometry::Cylindrical => (x.hypot(y), Vec3::new(-y, x, 0.0)),
                Geometry::Spherical => (particle.body.position.length(), particle.body.position),
            };
            let velocity = particle.body.velocity.dot(direction) / (direction.length() + f64::MIN_POSITIVE);
            let pressure = (gamma - 1.0) * particle.density * particle.internal_energy;
            (coordinate / length, [particle.density / density, velocity / speed, pressure / (density * speed * speed)])
        });
        let mut measured = Vec::from_iter(states.filter(|(coordinate, _)| range.contains(coordinate)));
        measured.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sum_errors = |quantity: usize| {
            measured.iter().map(|(x, state)| (state[quantity] - evaluate(*x)[quantity]).abs()).sum::<f64>()
        };
        let coordinates = (0..=POINT_COUNT)
            .map(|point| range.start + (range.end - range.start) * f64::from(point) / f64::from(POINT_COUNT));
        Ok(Self {
            coordinate: if geometry == Geometry::Planar { "x" } else { "Radius" },
            description,
            is_logarithmic: range.start > 0.0,
            errors: [0, 1, 2].map(|quantity| sum_errors(quantity) / measured.len() as f64),
            expected: coordinates.map(|coordinate| (coordinate, evaluate(coordinate))).collect(),
            measured: measured.iter().step_by(measured.len().div_ceil(MAX_PLOTTED_PARTICLES).max(1)).copied().collect(),
        })
    }
}
