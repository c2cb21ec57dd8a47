//! Adds the components of the multi-phase model to an imported galaxy, as the built-in galaxy has them at time zero
//! (Harfst et al. 2006, Sect. 4.1).

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::galaxy::{self, GalaxyConfig, GalaxyParameters};
use super::sampling::Population;
use crate::Particles;
use crate::particles::{Body, Component, GasParticle, Metals, Star};

/// Converts some of the disk's stars into clouds.
pub(crate) fn add_clouds(particles: &mut Particles, config: GalaxyConfig) {
    let clouds = split_disk(particles, config).clouds;
    let cloud_ids: BTreeSet<_> = clouds.body.id.iter().copied().collect();
    particles.stars = particles.stars.iter().filter(|star| !cloud_ids.contains(&star.body.id)).collect();
    clouds.iter().for_each(|cloud| particles.clouds.push(cloud));
}

/// Gives the stars of disk and bulge their ages.
pub(crate) fn add_ages(particles: &mut Particles, config: GalaxyConfig) {
    let without_clouds = GalaxyParameters { cloud_fraction: 0.0, ..config.galaxy.clone() };
    let disk = split_disk(particles, GalaxyConfig { galaxy: &without_clouds, ..config }).stars;
    let mut disk = disk.iter();
    let stars_with_ages = particles.stars.iter().map(|star| match star.component {
        Component::Disk => disk.next().unwrap_or(star),
        Component::Bulge => Star::new(star.body, Component::Bulge, -config.galaxy.bulge_age),
        Component::Formed => star,
    });
    particles.stars = stars_with_ages.collect();
}

/// Adds the sphere of diffuse gas. The gas gets `metallicity`, in solar units, if the other particles carry metals.
pub(crate) fn add_gas(particles: &mut Particles, config: GalaxyConfig, metallicity: f64) {
    let (count, mass) = (config.galaxy.gas_particles, config.galaxy.gas_mass);
    let sphere = galaxy::build_gas_sphere(
        Population { ranks: config.ranks, first_id: particles.find_first_free_id(config.ranks), count, mass },
        config,
    );
    let metals = if particles.have_metals() { Metals::SOLAR * metallicity } else { Metals::default() };
    sphere.iter().for_each(|gas| particles.gas.push(GasParticle { body: Body { metals, ..gas.body }, ..gas }));
}

/// The stars and clouds that the built-in galaxy would make of this disk's stars.
fn split_disk(particles: &Particles, config: GalaxyConfig) -> Particles {
    let disk = particles.stars.iter().filter(|star| star.component == Component::Disk);
    let mut split = Particles::default();
    galaxy::add_disk(&mut split, &disk.map(|star| star.body).collect::<Vec<Body>>(), 0, config);
    split
}
