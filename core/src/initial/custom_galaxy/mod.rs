//! A galaxy in equilibrium, from the physical parameters of its halo, bulge, stellar disks and gas disk.
//!
//! The equilibrium is that in the softened gravity which the particles will feel.

mod components;
mod disk_potential;
mod eddington;
mod flattening;
mod gas_disk;
pub(crate) mod parameters;
mod scales;
mod spheres;
mod stellar_disk;
#[cfg(test)]
mod tests;

use super::galaxy::halo::HaloKind;
use super::galaxy::{self, GalaxyConfig, GalaxyParameters};
use super::sampling::Population;
use crate::Particles;
use crate::external::StaticHalo;
use crate::parameters::error::ParameterError;
use crate::particles::{Component, GasParticle, Kind, Star};
pub(crate) use components::Components;
use components::{DISK_SECTIONS, ExponentialDisk};
use disk_potential::DiskPotential;
use eddington::IsotropicSphere;
use gas_disk::GasDisk;
use spheres::Shells;
use stellar_disk::StellarDisk;

pub(super) fn build_static_halo(components: &Components) -> Result<StaticHalo, ParameterError> {
    components.check()?;
    Ok(Shells::new(components).build_static_halo(components))
}

/// The `config` gives the seed, the gas's and the clouds' parameters, and the kind of halo.
pub(super) fn build(components: &Components, config: GalaxyConfig, first_id: u64) -> Result<Particles, ParameterError> {
    components.check()?;
    let (gravity, is_live) = (config.gravity, config.halo.kind == HaloKind::Live);
    if components.counts() == [0; 3] && !is_live {
        let problem = "the custom galaxy has no particles; give `disk.mass`, `bulge.mass` or `gas_disk.mass`";
        return Err(ParameterError::bad_value("initial.model", problem));
    }
    if is_live && config.halo.particles == 0 {
        return Err(ParameterError::bad_value(
            "halo.particles",
            "must be above 0 for a live halo; for a galaxy without a halo, set `halo.kind` to `none`",
        ));
    }
    let shells = Shells::new(components);
    let (halo, bulge, disks) =
        (shells.build_halo(components), shells.build_bulge(components), shells.build_disks(components));
    let (softening, dark_softening) = (gravity.softening, gravity.softening_of(Kind::DarkMatter));
    let mixed_softening = softening.max(dark_softening);
    let mut spheres = alloc::vec![(&bulge, softening)];
    spheres
        .extend((config.halo.kind != HaloKind::None).then_some((&halo, if is_live { mixed_softening } else { 0.0 })));

    // The halo is numbered last, as in the paper's galaxy.
    let mut next_id = first_id;
    let mut allocate_population = |count: usize, mass: f64| {
        next_id += count as u64;
        Population { ranks: config.ranks, first_id: next_id - count as u64, count, mass }
    };
    let mut disk_potential = components
        .all_disks()
        .next()
        .map(|_| DiskPotential::new(components, &shells.compute_potential(&spheres), softening));
    let mut particles = match &mut disk_potential {
        Some(potential) => draw_disks(components, potential, config, &mut allocate_population)?,
        None => Particles::default(),
    };
    let old_counts = particles.counts();
    if components.bulge.mass > 0.0 {
        spheres.push((&disks, softening));
        let sphere =
            IsotropicSphere::new(&shells, &bulge, &shells.compute_potential(&spheres), disk_potential.as_ref());
        for body in sphere.draw(
            allocate_population(components.bulge.particles, components.bulge.mass),
            0.5,
            f64::INFINITY,
            config.seed,
        ) {
            particles.stars.push(Star::new(body, Component::Bulge, -components.bulge.age));
        }
    }
    if is_live {
        let potential =
            shells.compute_potential(&[(&halo, dark_softening), (&bulge, mixed_softening), (&disks, mixed_softening)]);
        let (sphere, population) = (
            IsotropicSphere::new(&shells, &halo, &potential, disk_potential.as_ref()),
            allocate_population(config.halo.particles, halo.mass()),
        );
        // The angular momentum of a circular orbit at the refined radius.
        let radius = components.dark_halo.refined_radius.min(components.dark_halo.virial_radius());
        let refined_momentum =
            if radius > 0.0 { radius * libm::sqrt(radius * potential.at(radius).slope.abs()) } else { f64::INFINITY };
        particles.dark_matter =
            sphere.draw(population, config.halo.streaming, refined_momentum, config.seed).into_iter().collect();
    }
    particles.redistribute_additions(config.ranks, old_counts);
    Ok(particles)
}

fn draw_disks(
    components: &Components,
    potential: &mut DiskPotential,
    config: GalaxyConfig,
    allocate_population: &mut impl FnMut(usize, f64) -> Population,
) -> Result<Particles, ParameterError> {
    let mut particles = Particles::default();
    let (gas, softening) = (&components.gas_disk, config.gravity.softening);
    if gas.mass > 0.0 {
        let internal_energy = config.gas.internal_energy(gas.temperature);
        let disk = GasDisk::new(
            ExponentialDisk::from_gas_disk(gas),
            (config.gas.gamma - 1.0) * internal_energy,
            softening,
            potential,
        )?;
        let bodies = disk.draw(allocate_population(gas.particles, gas.mass), potential, config.seed);
        particles.gas = bodies.into_iter().map(|body| GasParticle::new(body, internal_energy)).collect();
    }
    for (section, disk) in DISK_SECTIONS.into_iter().zip(&components.disks).filter(|(_, disk)| disk.mass > 0.0) {
        let stars = StellarDisk::new(section, disk, components, potential)?;
        let (population, old_counts) = (allocate_population(disk.particles, disk.mass), particles.counts());
        let bodies = population.draw(config.seed, |rng| Some(stars.draw(rng)))?;
        let galaxy =
            GalaxyParameters { disk_age: disk.age, cloud_fraction: disk.cloud_fraction, ..config.galaxy.clone() };
        galaxy::add_disk(
            &mut particles,
            &bodies,
            population.local_range().start,
            GalaxyConfig { galaxy: &galaxy, ..config },
        );
        particles.redistribute_additions(config.ranks, old_counts);
    }
    Ok(particles)
}
