//! Several galaxies, on Kepler orbits around the first.
//!
//! The angles are those of Toomre & Toomre 1972: a disk's inclination to the orbit's plane, and the argument of
//! pericentre, from the line where the two planes meet. The first disk always lies in the x-y plane, and its two angles
//! rotate the orbit instead. So each companion can have an orbital plane of its own.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::custom_galaxy::{self, Components};
use super::galaxy::halo::{HaloKind, HaloParameters};
use super::galaxy::presets::{MODEL_B, MODEL_C, MODEL_D, Settings};
use super::galaxy::{self, GalaxyConfig, GalaxyParameters};
use crate::comm::Ranks;
use crate::parameters::error::ParameterError;
use crate::parameters::section::set_if_present;
use crate::particles::{Bodies, Body};
use crate::units::{G, KM_PER_S};
use crate::{Particles, Vec3};
use crate::{choices, section};

/// The limit on a companion's initial speed. Even in the richest clusters, galaxies pass each other more slowly.
const MAX_START_SPEED: f64 = 5000.0 * KM_PER_S;

choices! {
    pub(crate) enum CompanionModel {
        Same = "same",
        A = "kd95-a",
        B = "kd95-b",
        C = "kd95-c",
        D = "kd95-d",
    }
}

section! {
    /// A companion galaxy, and its orbit around the first.
    pub(crate) struct CompanionParameters in "companion" {
        /// Whether this companion galaxy exists. A companion needs `halo.kind = "live"`.
        enabled: bool = switch(false),
        /// The model from which the companion is scaled: the `same` as the first galaxy, or one of the models of
        /// Kuijken & Dubinski 1995.
        model: CompanionModel = choice(CompanionModel::Same),
        /// The companion's mass divided by that of its model. Its particle counts are multiplied by this too.
        mass_ratio: f64 = number(1.0, 1e-3..=100.0),
        /// A factor on the companion's lengths. They also grow as the square root of the mass ratio, which keeps its
        /// surface density.
        size: f64 = number(1.0, 0.05..=20.0),
        /// A further factor on the companion's particle counts. Lighter particles are heated by the other galaxy's.
        refinement: f64 = number(1.0, 0.01..=100.0),
        /// Fraction of the companion's disk particles that are molecular clouds. A copy of a custom galaxy keeps its
        /// own.
        cloud_fraction: f64 = number(0.2, 0.0..=1.0),
        /// A factor on the companion's mass of diffuse gas, which is the first galaxy's times the mass ratio times this
        /// factor. For a model of Kuijken & Dubinski, `galaxy.gas_mass` takes the place of the first galaxy's gas mass.
        gas_richness: f64 = number(1.0, 0.0..=100.0),
        /// The distance of closest approach if the galaxies were point masses. Extended galaxies pass further apart,
        /// and then lose energy.
        pericentre: f64 = quantity(10.0, "kpc", 0.01..=1e4),
        /// The eccentricity of the companion's orbit: 0 is a circle, 1 a parabola, and more a fly-by.
        eccentricity: f64 = number(1.0, 0.0..=100.0),
        /// The companion's distance at the start, on the inbound part of the orbit. If the halos overlap much, they
        /// start out of equilibrium.
        distance: f64 = quantity(100.0, "kpc", 0.01..=1e4),
        /// Angle between the spin of the companion's disk and the orbit's. Prograde disks, near 0, grow the longest
        /// tails.
        inclination: f64 = quantity(0.0, "deg", -180.0..=180.0),
        /// Angle in the orbit's plane, from the line where the companion's disk cuts that plane to the pericentre.
        argument: f64 = quantity(0.0, "deg", -360.0..=360.0),
        /// The inclination of the first galaxy's disk to this orbit.
        host_inclination: f64 = quantity(0.0, "deg", -180.0..=180.0),
        /// Angle in the orbit's plane, from the line where the first galaxy's disk cuts that plane to the pericentre.
        host_argument: f64 = quantity(0.0, "deg", -360.0..=360.0),
    }
}

/// The particle counts of one galaxy's components.
#[derive(Clone, Copy)]
struct ComponentCounts {
    disk: usize,
    bulge: usize,
    gas: usize,
    halo: usize,
}

impl ComponentCounts {
    fn from_custom(components: &Components, halo: usize) -> Self {
        let [disk, bulge, gas] = components.counts();
        Self { disk, bulge, gas, halo }
    }

    fn total(self) -> u64 {
        self.disk as u64 + self.bulge as u64 + self.gas as u64 + self.halo as u64
    }
}

/// The first galaxy, and its possible companions.
#[derive(Clone)]
pub(crate) struct Encounter<'a> {
    pub host: GalaxyConfig<'a>,
    /// The host's components, if it is a custom galaxy.
    pub custom: Option<Components>,
    /// The companions, each with the name of its section.
    pub companions: [(&'static str, &'a CompanionParameters); 2],
}

impl<'a> Encounter<'a> {
    pub(super) fn enabled_companions(&self) -> impl Iterator<Item = (&'static str, &'a CompanionParameters)> {
        self.companions.into_iter().filter(|(_, companion)| companion.enabled)
    }

    /// The particle counts of each galaxy, the host's first.
    fn count_particles(&self) -> impl Iterator<Item = ComponentCounts> {
        let GalaxyConfig { galaxy, halo, .. } = self.host;
        let host_counts = match &self.custom {
            Some(components) => ComponentCounts::from_custom(components, halo.particles),
            None => ComponentCounts {
                disk: galaxy.disk_particles,
                bulge: galaxy.bulge_particles,
                gas: galaxy.gas_particles,
                halo: halo.particles,
            },
        };
        let companion_counts =
            self.enabled_companions().map(move |(_, companion)| match companion.copy_custom_host(self) {
                Some(components) => {
                    ComponentCounts::from_custom(&components, companion.scale_count(halo.particles, 1.0))
                }
                None => companion.count_particles(self.host),
            });
        core::iter::once(host_counts).chain(companion_counts)
    }

    pub(super) fn build_host(&self) -> Result<Particles, ParameterError> {
        match &self.custom {
            Some(components) => custom_galaxy::build(components, self.host, 1),
            None => galaxy::build(self.host, 1),
        }
    }

    /// The IDs reserved for each galaxy's initial particles, the host's first.
    pub fn galaxy_ids(&self) -> Vec<Range<u64>> {
        let ranges = self.count_particles().scan(1, |next, counts| {
            let count = counts.total();
            *next += count;
            Some(*next - count..*next)
        });
        ranges.collect()
    }

    /// Upper bounds on the galaxies' number of diffuse gas particles, and on that of all other particles.
    pub(super) fn particle_counts(&self) -> (u64, u64) {
        let gas: u64 = self.count_particles().map(|counts| counts.gas as u64).sum();
        let static_halo_count = if self.host.halo.kind == HaloKind::Live { 0 } else { self.host.halo.particles as u64 };
        (gas, self.count_particles().map(ComponentCounts::total).sum::<u64>() - gas - static_halo_count)
    }
}

/// The galaxies on their orbits, with their centre of mass at rest at the origin.
pub(super) fn build(encounter: &Encounter) -> Result<Particles, ParameterError> {
    if encounter.host.halo.kind != HaloKind::Live {
        return Err(ParameterError::bad_value(
            "halo.kind",
            "must be `live` if a companion is enabled, since a static halo cannot move",
        ));
    }
    encounter.enabled_companions().try_for_each(|(section, companion)| companion.check_orbit(section))?;
    let (ranks, mut particles) = (encounter.host.ranks, encounter.build_host()?);
    let host_mass = compute_total_mass(ranks, &particles);
    for ((section, companion), ids) in encounter.enabled_companions().zip(&encounter.galaxy_ids()[1..]) {
        let mut companion_particles = match companion.copy_custom_host(encounter) {
            Some(components) => companion.draw_custom(&components, encounter.host, ids.start).map_err(|error| {
                let problem =
                    format!("the companion cannot be built with this mass ratio and `{section}.size`: {error}");
                ParameterError::bad_value(&format!("{section}.mass_ratio"), problem)
            })?,
            None => companion.scale_galaxy(companion.draw(encounter.host, ids.start)?),
        };
        let (pair_mass, old_counts) = (host_mass + compute_total_mass(ranks, &companion_particles), particles.counts());
        companion.check_speed(section, pair_mass)?;
        companion.put_on_orbit(&mut companion_particles, pair_mass);
        particles.append(&companion_particles);
        particles.redistribute_additions(ranks, old_counts);
    }
    let mass = compute_total_mass(ranks, &particles).max(f64::MIN_POSITIVE);
    let compute_mean = |select: fn(&Body) -> Vec3| {
        let add_bodies = |sum, bodies: &Bodies| {
            ranks.fold_sequentially(sum, |sum| bodies.iter().fold(sum, |sum, body| sum + select(&body) * body.mass))
        };
        particles.all_bodies().into_iter().fold(Vec3::ZERO, add_bodies) / mass
    };
    let (centre, mean_velocity) = (compute_mean(|body| body.position), compute_mean(|body| body.velocity));
    particles.shift(-centre, -mean_velocity);
    Ok(particles)
}

fn compute_total_mass(ranks: Ranks, particles: &Particles) -> f64 {
    let sum_masses =
        |bodies: &Bodies| ranks.fold_sequentially(0.0, |sum| bodies.mass.iter().fold(sum, |sum, mass| sum + mass));
    particles.all_bodies().into_iter().map(sum_masses).sum()
}

fn transform(particles: &mut Particles, position: impl Fn(Vec3) -> Vec3, velocity: impl Fn(Vec3) -> Vec3) {
    for bodies in particles.all_bodies_mut() {
        bodies.position.iter_mut().for_each(|vector| *vector = position(*vector));
        bodies.velocity.iter_mut().for_each(|vector| *vector = velocity(*vector));
    }
}

impl CompanionParameters {
    /// The companion's particle count for a component that has `count` in its model, times `factor`.
    fn scale_count(&self, count: usize, factor: f64) -> usize {
        libm::ceil(count as f64 * factor * self.mass_ratio * self.refinement - 1e-6) as usize
    }

    fn length_factor(&self) -> f64 {
        self.size * libm::sqrt(self.mass_ratio)
    }

    /// The companion's components, if it is a scaled copy of a custom galaxy.
    fn copy_custom_host(&self, encounter: &Encounter) -> Option<Components> {
        let host = encounter.custom.as_ref().filter(|_| self.model == CompanionModel::Same)?;
        let mut components = host.scale_by(self.mass_ratio, self.length_factor(), |count| self.scale_count(count, 1.0));
        components.gas_disk.mass *= self.gas_richness;
        components.gas_disk.particles = self.scale_count(host.gas_disk.particles, self.gas_richness).max(1);
        Some(components)
    }

    fn draw_custom(
        &self,
        components: &Components,
        host: GalaxyConfig,
        first_id: u64,
    ) -> Result<Particles, ParameterError> {
        let halo = HaloParameters { particles: self.scale_count(host.halo.particles, 1.0), ..host.halo.clone() };
        let clouds_per_particle = (host.clouds_per_particle / self.refinement).max(1.0);
        custom_galaxy::build(components, GalaxyConfig { halo: &halo, clouds_per_particle, ..host }, first_id)
    }

    /// The companion's particle counts, if it is a Kuijken & Dubinski model.
    fn count_particles(&self, host: GalaxyConfig) -> ComponentCounts {
        ComponentCounts {
            disk: self.scale_count(host.galaxy.disk_particles, 1.0),
            bulge: self.scale_count(host.galaxy.bulge_particles, 1.0),
            gas: self.scale_count(host.galaxy.gas_particles, self.gas_richness),
            halo: self.scale_count(host.halo.particles, 1.0),
        }
    }

    /// The galaxy at the origin, before it is scaled.
    fn draw(&self, host: GalaxyConfig, first_id: u64) -> Result<Particles, ParameterError> {
        let preset: Option<Settings> = match self.model {
            CompanionModel::Same => None,
            CompanionModel::A => Some(&[]),
            CompanionModel::B => Some(MODEL_B),
            CompanionModel::C => Some(MODEL_C),
            CompanionModel::D => Some(MODEL_D),
        };
        let (mut galaxy, mut halo) = (host.galaxy.clone(), host.halo.clone());
        if let Some(settings) = preset {
            (galaxy, halo) = (GalaxyParameters::default(), HaloParameters::default());
            for (key, value) in settings {
                set_if_present(&mut galaxy, key, value)?;
                set_if_present(&mut halo, key, value)?;
            }
        }
        let counts = self.count_particles(host);
        (galaxy.disk_particles, galaxy.bulge_particles) = (counts.disk, counts.bulge);
        (galaxy.gas_particles, halo.particles) = (counts.gas, counts.halo);
        (galaxy.cloud_fraction, galaxy.gas_mass) = (self.cloud_fraction, host.galaxy.gas_mass * self.gas_richness);
        halo.kind = HaloKind::Live;
        let clouds_per_particle = (host.clouds_per_particle / self.refinement).max(1.0);
        galaxy::build(GalaxyConfig { galaxy: &galaxy, halo: &halo, clouds_per_particle, ..host }, first_id)
    }

    fn check_orbit(&self, section: &str) -> Result<(), ParameterError> {
        let e = self.eccentricity;
        let apocentre = if e < 1.0 { self.pericentre * (1.0 + e) / (1.0 - e) } else { f64::INFINITY };
        let nearest = self.distance.clamp(self.pericentre, apocentre);
        // The tolerance lets a user type an apocentre with few digits.
        if (self.distance / nearest - 1.0).abs() > 1e-3 {
            let problem = format!(
                "must lie between the orbit's pericentre and apocentre; the nearest valid value is {nearest:.4} kpc"
            );
            return Err(ParameterError::bad_value(&format!("{section}.distance"), problem));
        }
        Ok(())
    }

    fn check_speed(&self, section: &str, pair_mass: f64) -> Result<(), ParameterError> {
        let speed = self.compute_orbit(pair_mass).1.length();
        if speed > MAX_START_SPEED {
            let problem = format!(
                "on this orbit the companion would start at {:.0} km/s, above the limit of {:.0} km/s; raise this or \
                 `{section}.distance`, or bring `{section}.eccentricity` closer to 1",
                speed / KM_PER_S,
                MAX_START_SPEED / KM_PER_S
            );
            return Err(ParameterError::bad_value(&format!("{section}.pericentre"), problem));
        }
        Ok(())
    }

    /// Position and velocity relative to the host, with the pericentre along x and the orbit's spin along z.
    fn compute_orbit(&self, total_mass: f64) -> (Vec3, Vec3) {
        let (e, semi_latus) = (self.eccentricity, self.pericentre * (1.0 + self.eccentricity));
        let cos = if e > 0.0 { ((semi_latus / self.distance - 1.0) / e).clamp(-1.0, 1.0) } else { 1.0 };
        let sin = -libm::sqrt(1.0 - cos * cos);
        let speed = libm::sqrt(G * total_mass / semi_latus);
        (Vec3::new(cos, sin, 0.0) * self.distance, Vec3::new(-sin, e + cos, 0.0) * speed)
    }

    fn scale_galaxy(&self, mut galaxy: Particles) -> Particles {
        let length = self.length_factor();
        let speed = libm::sqrt(self.mass_ratio / length);
        let scale_masses = |masses: &mut [f64]| masses.iter_mut().for_each(|mass| *mass *= self.mass_ratio);
        galaxy.all_bodies_mut().into_iter().for_each(|bodies| scale_masses(&mut bodies.mass));
        scale_masses(&mut galaxy.gas.reference_mass);
        scale_masses(galaxy.stars.initial_mass.materialize());
        transform(&mut galaxy, |position| position * length, |velocity| velocity * speed);
        galaxy
    }

    /// Rotates `galaxy` and moves it to the start of its orbit. `pair_mass` is the mass of the companion and the host
    /// together.
    fn put_on_orbit(&self, galaxy: &mut Particles, pair_mass: f64) {
        let (offset, velocity) = self.compute_orbit(pair_mass);
        let from_disk = |vector| rotate_about_z(rotate_about_x(vector, self.inclination), -self.argument);
        let to_host = |vector| rotate_about_x(rotate_about_z(vector, self.host_argument), -self.host_inclination);
        transform(galaxy, |x| to_host(from_disk(x) + offset), |v| to_host(from_disk(v) + velocity));
    }
}

fn rotate_about_x(Vec3 { x, y, z }: Vec3, angle: f64) -> Vec3 {
    let (sin, cos) = libm::sincos(angle);
    Vec3::new(x, cos * y - sin * z, sin * y + cos * z)
}

fn rotate_about_z(Vec3 { x, y, z }: Vec3, angle: f64) -> Vec3 {
    let (sin, cos) = libm::sincos(angle);
    Vec3::new(cos * x - sin * y, sin * x + cos * y, z)
}
