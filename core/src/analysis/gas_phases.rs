//! The warm disk and the hot halo of the diffuse gas (Harfst et al. 2006, Sects. 4.2 and 5.4).

use alloc::vec::Vec;

use super::disk_profile::compute_cylindrical_velocity;
use super::distribution::Distribution;
use super::fourier_modes::compute_reference_azimuth;
use super::rotation::DISK_HALF_THICKNESS;
use crate::Vec3;
use crate::particles::{Gas, GasParticle};
use crate::sph::{GasParameters, kernel};
use crate::tree::PointIndex;
use crate::units::KPC;

/// The threshold between warm and hot gas, in kelvin. The paper uses 1e4 K, but cooling accumulates gas at exactly that
/// temperature, so rounding would decide the phase.
pub const HOT_TEMPERATURE: f64 = 2e4;
/// The disk's radius contains this fraction of its warm gas.
const DISK_FRACTION: f64 = 0.9;
/// The paper counts gas within this radius as the disk's.
const MAX_DISK_RADIUS: f64 = 20.0 * KPC;
/// The halo is measured within the paper's initial sphere. Gas beyond this radius is a wind.
const HALO_RADIUS: f64 = 25.0 * KPC;
/// The number of points at which the disk's temperature is sampled. The filling factor then has an error of about 0.01.
const PROBE_COUNT: u32 = 2000;

/// The state of the diffuse gas of a disk galaxy in the x-y plane. A quantity is NaN if the galaxy has no gas of the
/// phase that it describes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GasPhases {
    /// The fraction of the gas's mass that is below 2e4 K.
    pub warm_share: f64,
    /// The fraction of the gas's mass that is within 1 kpc of the plane and 20 kpc of the axis.
    pub disk_share: f64,
    /// The radius that contains 90% of the warm gas within 1 kpc of the plane.
    pub disk_radius: f64,
    /// The mean speed of rotation of the warm gas within 1 kpc of the plane.
    pub disk_speed: f64,
    /// The fraction of the volume within `disk_radius` and 1 kpc of the plane that is above 2e4 K.
    pub hot_filling_factor: f64,
    /// The median temperature by mass, in kelvin, of the gas over 1 kpc from the plane and within 25 kpc of the centre.
    pub halo_temperature: f64,
    /// The median number density by mass of the gas over 1 kpc from the plane and within 25 kpc of the centre.
    pub halo_density: f64,
}

impl GasPhases {
    /// Measures gas whose densities and support radii are known.
    pub(crate) fn measure(gas: &Gas, parameters: &GasParameters) -> Self {
        let hot_energy = parameters.internal_energy(HOT_TEMPERATURE);
        let is_in_plane = |particle: &GasParticle| particle.body.position.z.abs() < DISK_HALF_THICKNESS;
        let warm = gas.iter().filter(|particle| particle.internal_energy < hot_energy);
        let disk = warm.clone().filter(is_in_plane).map(|particle| particle.body);
        let halo =
            gas.iter().filter(|particle| !is_in_plane(particle) && particle.body.position.length() < HALO_RADIUS);
        let compute_halo_median = |quantity: fn(&GasParticle) -> f64| {
            Distribution::new(halo.clone().map(|particle| (quantity(&particle), particle.body.mass))).quantile(0.5)
        };
        let disk_radius = Distribution::new(disk.clone().map(|body| (body.position.axial_distance(), body.mass)))
            .quantile(DISK_FRACTION);
        let in_disk = gas.iter().filter(is_in_plane).map(|particle| particle.body);
        let in_disk = in_disk.filter(|body| body.position.axial_distance() < MAX_DISK_RADIUS);
        let azimuthal_momentum: f64 = disk.clone().map(|body| body.mass * compute_cylindrical_velocity(&body).y).sum();
        Self {
            warm_share: warm.map(|particle| particle.body.mass).sum::<f64>() / gas.body.total_mass(),
            disk_share: in_disk.map(|body| body.mass).sum::<f64>() / gas.body.total_mass(),
            disk_radius,
            disk_speed: azimuthal_momentum / disk.map(|body| body.mass).sum::<f64>(),
            hot_filling_factor: compute_hot_filling_factor(gas, disk_radius, hot_energy),
            halo_temperature: parameters.temperature(compute_halo_median(|particle| particle.internal_energy)),
            halo_density: parameters.number_density(compute_halo_median(|particle| particle.density)),
        }
    }
}

/// The volume fraction of the disk within `radius` whose thermal energy exceeds `hot_energy`. The energy at a point is
/// the mass-weighted mean over the kernels that cover it. Points outside all kernels are ignored.
fn compute_hot_filling_factor(gas: &Gas, radius: f64, hot_energy: f64) -> f64 {
    let first_azimuth = compute_reference_azimuth(gas.body.iter());
    // A sunflower spiral, with heights that follow another irrational step, fills the cylinder evenly.
    let compute_probe_position = |index: f64| {
        let (sin, cos) = libm::sincos(first_azimuth + 2.399_963 * index);
        let height = 2.0 * libm::fmod(index * core::f64::consts::SQRT_2, 1.0) - 1.0;
        let distance = radius * libm::sqrt((index + 0.5) / f64::from(PROBE_COUNT));
        Vec3::new(distance * cos, distance * sin, DISK_HALF_THICKNESS * height)
    };
    if !radius.is_finite() {
        return f64::NAN;
    }
    let probes = Vec::from_iter((0..PROBE_COUNT).map(|index| compute_probe_position(index.into())));
    let (mut probe_index, mut excess_energies) = (PointIndex::default(), alloc::vec![0.0; probes.len()]);
    probe_index.build(&probes, |_| 0.0);
    for particle in gas.iter() {
        let (position, support) = (particle.body.position, particle.support_radius);
        for probe in probe_index.find_within(position, support, || {}) {
            let shape = kernel::shape(((probes[probe] - position).length() / support) as f32);
            let weight = f64::from(shape) / (support * support * support);
            excess_energies[probe] += particle.body.mass * weight * (particle.internal_energy - hot_energy);
        }
    }
    excess_energies.iter().filter(|excess| **excess > 0.0).count() as f64
        / excess_energies.iter().filter(|excess| **excess != 0.0).count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Parameters;
    use crate::particles::Body;

    #[test]
    fn a_rotating_slab_with_a_hot_quarter_is_measured() {
        let parameters = Parameters::default();
        let lattice = (0..81 * 81 * 12).map(|n| [n % 81 - 40, n / 81 % 81 - 40, n / 6561 - 6].map(f64::from));
        let positions = lattice.map(|steps| (Vec3::from(steps) + Vec3::new(0.5, 0.5, 0.5)) * 0.25);
        let make_particle = |position: Vec3| {
            // Both temperatures are equally far from the threshold, so that smoothing does not move the boundary.
            let kelvin = if position.x > 0.0 && position.y > 0.0 { 3e4 } else { 1e4 };
            let body = Body::new(
                0,
                1.0,
                position,
                Vec3::new(-position.y, position.x, 0.0) * (200.0 / position.axial_distance()),
            );
            let energy = parameters.gas.internal_energy(kelvin);
            GasParticle { support_radius: 0.5, density: 64.0, ..GasParticle::new(body, energy) }
        };
        let phases = GasPhases::of(
            &positions.filter(|position| position.axial_distance() < 8.0).map(make_particle).collect(),
            &parameters,
        );
        assert!((phases.warm_share - 0.75).abs() < 1e-12 && (phases.disk_speed - 200.0).abs() < 1e-9);
        // Eight of the twelve layers are within 1 kpc.
        assert!((phases.disk_share - 8.0 / 12.0).abs() < 1e-12);
        // The lattice's spacing blurs the radius, and the probes' noise is 0.01.
        assert!(
            (phases.disk_radius - 8.0 * libm::sqrt(0.9)).abs() < 0.1 && (phases.hot_filling_factor - 0.25).abs() < 0.01
        );
        assert!((phases.halo_temperature / 1e4 - 1.0).abs() < 1e-12);
        assert!(GasPhases::of(&Gas::default(), &parameters).hot_filling_factor.is_nan());
    }
}
