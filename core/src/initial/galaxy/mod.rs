//! The paper's galaxy (Harfst et al. 2006, Sect. 4.1): a disk, bulge and halo after Kuijken & Dubinski 1995, with part
//! of the disk converted into clouds and a sphere of gas around it.
//!
//! Throughout, Psi is the potential of all three components. It is zero at the halo's edge, not at infinity.

mod bulge;
mod disk;
mod disk_layer;
mod disk_velocities;
mod equilibrium;
pub(crate) mod halo;
mod multipoles;
mod parameters;
mod potential;
pub(crate) mod presets;
mod spheroid;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use super::lattice;
use super::sampling::Population;
use crate::comm::Ranks;
use crate::external::StaticHalo;
use crate::gravity::GravityParameters;
use crate::math::rng::{Purpose, Rng};
use crate::parameters::error::ParameterError;
use crate::particles::{Body, Cloud, Component, Gas, GasParticle, Star};
use crate::sph::GasParameters;
use crate::{Particles, Vec3};
use disk_velocities::DiskVelocities;
use equilibrium::Equilibrium;
use halo::{HaloKind, HaloParameters};
pub(crate) use parameters::GalaxyParameters;
use spheroid::{Sampler, Spheroid};

/// The parameters from which one galaxy is drawn.
#[derive(Clone, Copy)]
pub(crate) struct GalaxyConfig<'a> {
    /// The ranks, each of which draws a part of the particles.
    pub ranks: Ranks,
    pub galaxy: &'a GalaxyParameters,
    pub halo: &'a HaloParameters,
    pub gas: &'a GasParameters,
    pub gravity: &'a GravityParameters,
    /// The value of `run.seed`.
    pub seed: u64,
    /// The value of `clouds.inactivity_time`.
    pub inactivity_time: f64,
    /// The value of `resolution.clouds_per_particle`.
    pub clouds_per_particle: f64,
}

pub(super) fn build_static_halo(config: GalaxyConfig) -> Result<StaticHalo, ParameterError> {
    Ok(Equilibrium::solve(config.galaxy, config.halo)?.build_static_halo())
}

pub(super) fn build(config: GalaxyConfig, first_id: u64) -> Result<Particles, ParameterError> {
    draw(&Equilibrium::solve(config.galaxy, config.halo)?, config, first_id)
}

/// The particles and the static halo from one solution of the equilibrium, which is most of the work.
pub(super) fn build_in_static_halo(config: GalaxyConfig) -> Result<(Particles, StaticHalo), ParameterError> {
    let model = Equilibrium::solve(config.galaxy, config.halo)?;
    Ok((draw(&model, config, 1)?, model.build_static_halo()))
}

fn draw(model: &Equilibrium, config: GalaxyConfig, first_id: u64) -> Result<Particles, ParameterError> {
    let (galaxy, seed) = (config.galaxy, config.seed);

    // The halo is numbered last, so that the rest is the same whether it is live or static.
    let mut next_id = first_id;
    let mut allocate_population = |count: usize, mass: f64| {
        let (first_id, count) = (next_id, if mass > 0.0 { count } else { 0 });
        next_id += count as u64;
        Population { ranks: config.ranks, first_id, count, mass }
    };
    let disk = allocate_population(galaxy.disk_particles, model.masses.disk);
    let bulge = allocate_population(galaxy.bulge_particles, model.masses.bulge);
    let gas = allocate_population(galaxy.gas_particles, galaxy.gas_mass);
    let halo = allocate_population(config.halo.particles, model.masses.halo);

    let mut particles = Particles { gas: build_gas_sphere(gas, config), ..Particles::default() };
    if disk.count > 0 {
        let velocities = DiskVelocities::new(galaxy, &model.potential)?;
        let bodies = disk.draw(seed, |rng| {
            let position = model.potential.disk.draw_position(&model.potential, rng)?;
            Some((position, velocities.draw(position, rng)?))
        })?;
        add_disk(&mut particles, &bodies, disk.local_range().start, config);
    }
    let old_counts = particles.counts();
    for body in draw_spheroid(bulge, &model.bulge, model, seed)? {
        particles.stars.push(Star::new(body, Component::Bulge, -galaxy.bulge_age));
    }
    if config.halo.kind == HaloKind::Live {
        particles.dark_matter = draw_spheroid(halo, &model.halo, model, seed)?.into_iter().collect();
    }
    particles.redistribute_additions(config.ranks, old_counts);
    Ok(particles)
}

fn draw_spheroid(
    population: Population,
    spheroid: &impl Spheroid,
    model: &Equilibrium,
    seed: u64,
) -> Result<Vec<Body>, ParameterError> {
    let sampler = Sampler::new(spheroid, &model.potential);
    population.draw(seed, |rng| sampler.draw(rng))
}

/// Makes clouds of evenly spaced disk particles, and stars of the others. Harfst et al. 2006, Sect. 4.1, take every
/// fifth. The `bodies` are the disk's particles from `first_index` on.
pub(super) fn add_disk(particles: &mut Particles, bodies: &[Body], first_index: usize, config: GalaxyConfig) {
    let count_clouds = |count: usize| libm::round(count as f64 * config.galaxy.cloud_fraction);
    for (index, &body) in (first_index..).zip(bodies) {
        let draw_uniform = |purpose| Rng::new(config.seed, body.id, 0, purpose).uniform();
        if count_clouds(index + 1) > count_clouds(index) {
            let cloud = Cloud::new(body, config.inactivity_time * draw_uniform(Purpose::Inactivity));
            particles.clouds.push(Cloud { multiplicity: config.clouds_per_particle, ..cloud });
        } else {
            let age = config.galaxy.disk_age * draw_uniform(Purpose::InitialAge);
            particles.stars.push(Star::new(body, Component::Disk, -age));
        }
    }
}

pub(super) fn build_gas_sphere(population: Population, config: GalaxyConfig) -> Gas {
    let galaxy = config.galaxy;
    // The lattice is rotated at random: if it were aligned with the z axis, its columns would each fall onto one point
    // of the disk.
    let [a, b, c, _] = Rng::new(config.seed, 0, 0, Purpose::InitialPhaseSpace).tetrahedron();
    let axes = [a + b, a + c, b + c].map(|axis| axis / axis.length());
    let points = lattice::generate_unit_sphere(population.count, population.local_range()).map(|site| {
        let point = Vec3::from(axes.map(|axis| axis.dot(site)));
        (point * galaxy.gas_radius, Vec3::new(-point.y, point.x, 0.0) * galaxy.gas_rotation)
    });
    let internal_energy = config.gas.internal_energy(galaxy.gas_temperature);
    population.make_centred_bodies(points).into_iter().map(|body| GasParticle::new(body, internal_energy)).collect()
}
