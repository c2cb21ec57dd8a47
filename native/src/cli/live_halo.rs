//! Replaces a snapshot's static halo, which no other code can read, by particles.

use anyhow::{Context, Result, ensure};
use trifid_core::particles::{Body, Kind};
use trifid_core::units::MSUN;
use trifid_core::{Backend, Parameters, Particles, Simulation};

use crate::limits;
use crate::numbers::format_rounded;
use crate::particle_file::{Input, find_max_id};

/// A run conserves the baryons' mass unless gas falls in, so a larger relative difference means another galaxy.
const BARYON_MASS_TOLERANCE: f64 = 0.2;

/// The keys for the particle counts of the paper's galaxy and of a custom one.
const BARYON_COUNT_KEYS: [&str; 7] = [
    "galaxy.disk_particles",
    "galaxy.bulge_particles",
    "galaxy.gas_particles",
    "disk.particles",
    "thick_disk.particles",
    "bulge.particles",
    "gas_disk.particles",
];

pub fn has_static_halo(parameters: &Parameters) -> bool {
    parameters.get("halo.kind").is_ok_and(|kind| kind == "static")
}

/// Adds the particles of the live halo that `parameters` describe, and sets `halo.kind` to `live`. `count` defaults to
/// `halo.particles`.
pub fn add_live_halo(
    particles: &mut Particles,
    parameters: &mut Parameters,
    count: Option<u64>,
    input: &Input,
) -> Result<()> {
    parameters.set("halo.kind", "live")?;
    let count = count.unwrap_or(parameters.get("halo.particles")?.parse()?);
    ensure!(count > 0, "halo.particles is 0, so the static halo has no particles; give --halo-particles");
    limits::check_run_size(count.saturating_add(particles.len() as u64), 0)?;
    parameters.set("halo.particles", &count.to_string())?;
    let simulation = build_model(parameters).context("cannot sample the static halo; --halo-particles 0 omits it")?;
    let (model, halo) = (simulation.particles(), &simulation.particles().dark_matter);

    let first_id = find_max_id(particles).checked_add(count).context("no IDs are left for the halo")? - count + 1;
    for (body, id) in halo.iter().zip(first_id..) {
        particles.dark_matter.push(Body::new(id, body.mass, body.position, body.velocity));
    }
    let mass = format_rounded(halo.iter().map(|body| body.mass).sum::<f64>() / MSUN);
    input.log_info(format!(
        "wrote its static halo as {count} particles, {mass} Msun in all; --halo-particles sets their number"
    ));
    let (expected, actual) = (sum_baryon_mass(model), sum_baryon_mass(particles));
    if (actual - expected).abs() > BARYON_MASS_TOLERANCE * expected {
        input.log_info(format!(
            "warning: that halo is in equilibrium with {} Msun of stars and gas, but the snapshot has {} Msun, so its \
             centre will readjust",
            format_rounded(expected / MSUN),
            format_rounded(actual / MSUN)
        ));
    }
    Ok(())
}

fn build_model(parameters: &Parameters) -> Result<Simulation> {
    let mut model = parameters.without_extensions();
    // Every other model has the static halo of the paper's galaxy.
    if model.get("initial.model")? != "custom-galaxy" {
        model.set("initial.model", "galaxy")?;
    }
    for key in ["gravity.enabled", "companion.enabled", "second_companion.enabled"] {
        model.set(key, "false")?;
    }
    // The halo depends on the other components' masses, and not on their particles.
    for key in BARYON_COUNT_KEYS {
        if model.get(key)? != "0" {
            model.set(key, "100")?;
        }
    }
    Ok(Simulation::new(model, Backend::best())?)
}

fn sum_baryon_mass(particles: &Particles) -> f64 {
    [Kind::Gas, Kind::Stars, Kind::Clouds]
        .iter()
        .flat_map(|kind| particles.bodies(*kind).iter())
        .map(|body| body.mass)
        .sum()
}
