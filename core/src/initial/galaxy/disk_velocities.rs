//! The disk's distribution function (Kuijken & Dubinski 1995):
//!
//! f = Omega rho / (pi sqrt(2 pi) kappa sigma_R^2 sigma_z) exp(-(E_p - E_c)/sigma_R^2 - E_z/sigma_z^2).
//!
//! E_p and E_z are the energies of the motion in the plane and across it. All other quantities belong to the circular
//! orbit with the star's L_z. Its rho and sigma_z are corrected until f has the disk's density in the plane and at z_d.
//!
//! At a given v_phi, f is Gaussian in v_R and v_z. So only v_phi has to be integrated over, or drawn by rejection.

use alloc::vec::Vec;
use core::f64::consts::FRAC_2_PI;

use super::disk::ln_cosh;
use super::parameters::GalaxyParameters;
use super::potential::Potential;
use super::spheroid::from_cylindrical;
use crate::Vec3;
use crate::external::{Cubic, ValueAndSlope};
use crate::initial::sampling::{draw_gaussian, sample_by_rejection};
use crate::math::rng::Rng;
use crate::parameters::error::ParameterError;

const ORBIT_COUNT: usize = 1024;
/// The corrections are splines through this many radii, from the centre to the disk's edge.
const NODE_COUNT: usize = 51;
const ITERATION_COUNT: usize = 10;
/// v_phi is integrated over this many local sigma_R on either side of the circular speed, about as far as GalactICS
/// draws it. That cuts off a thin tail of stars on very eccentric orbits from the inner disk.
const V_PHI_RANGE_IN_SIGMAS: f64 = 6.0;
/// A disk is rejected if, after the corrections, f misses its density by more than this fraction of its mass.
const MAX_MISMATCH: f64 = 0.05;

/// A circular orbit in the plane, and the stars that it guides.
#[derive(Clone, Copy)]
struct Orbit {
    radius: f64,
    angular_momentum: f64,
    energy: f64,
    frequency: f64,
    /// rho Omega / kappa.
    amplitude: f64,
    radial_variance: f64,
    vertical_variance: f64,
}

/// A position in the disk, and the range of v_phi that is integrated over there.
struct DiskPoint {
    radius: f64,
    /// The potential in the plane, and its rise from there to the position.
    midplane_potential: f64,
    rise: f64,
    min_v_phi: f64,
    max_v_phi: f64,
}

pub(super) struct DiskVelocities<'a> {
    galaxy: &'a GalaxyParameters,
    potential: &'a Potential,
    /// In order of rising radius and angular momentum.
    orbits: Vec<Orbit>,
}

impl GalaxyParameters {
    fn radial_variance(&self, radius: f64) -> f64 {
        self.disk_dispersion * self.disk_dispersion * libm::exp(-radius / self.disk_dispersion_scale_length)
    }
}

impl Orbit {
    fn new(galaxy: &GalaxyParameters, potential: &Potential, radius: f64) -> Self {
        let (speed, midplane_potential) = (potential.circular_speed(radius), potential.at(radius, 0.0));
        // (kappa / Omega)^2 = 2 dln(L) / dln(R).
        let [inner, outer] = [0.999 * radius, 1.001 * radius].map(|radius| radius * potential.circular_speed(radius));
        let kappa_over_omega = libm::sqrt(2.0 * (outer - inner) / (0.002 * radius * speed));
        Self {
            radius,
            angular_momentum: radius * speed,
            energy: midplane_potential + 0.5 * speed * speed,
            frequency: speed / radius,
            amplitude: potential.disk.midplane_density(radius) / kappa_over_omega,
            radial_variance: galaxy.radial_variance(radius),
            vertical_variance: (potential.at(radius, potential.disk.scale_height) - midplane_potential)
                / (2.0 * ln_cosh(1.0)),
        }
    }
}

impl<'a> DiskVelocities<'a> {
    pub fn new(galaxy: &'a GalaxyParameters, potential: &'a Potential) -> Result<Self, ParameterError> {
        // The orbits are concentrated towards the centre, where the frequencies change fastest.
        let compute_radius =
            |index: usize| potential.disk.outer_radius() * libm::pow(index as f64 / ORBIT_COUNT as f64, 1.5);
        let uncorrected: Vec<_> =
            (1..=ORBIT_COUNT).map(|index| Orbit::new(galaxy, potential, compute_radius(index))).collect();
        if let Some(orbit) = uncorrected.iter().find(|orbit| !(orbit.amplitude >= 0.0 && orbit.vertical_variance > 0.0))
        {
            let problem = alloc::format!(
                "circular orbits at {:.1} kpc are unstable; lower this mass or widen `galaxy.disk_cutoff_width`",
                orbit.radius
            );
            return Err(ParameterError::bad_value("galaxy.disk_mass", problem));
        }

        let mut velocities = Self { galaxy, potential, orbits: uncorrected.clone() };
        let spacing = potential.disk.edge() / (NODE_COUNT - 1) as f64;
        let (mut density_factors, mut variance_factors) = ([1.0; NODE_COUNT], [1.0; NODE_COUNT]);
        for _ in 0..ITERATION_COUNT {
            for node in 0..NODE_COUNT {
                let (density, variance) = velocities.compute_corrections(node as f64 * spacing);
                density_factors[node] *= density;
                variance_factors[node] *= variance;
            }
            for (orbit, original) in velocities.orbits.iter_mut().zip(&uncorrected) {
                orbit.amplitude = original.amplitude * interpolate_spline(&density_factors, original.radius / spacing);
                orbit.vertical_variance =
                    original.vertical_variance * interpolate_spline(&variance_factors, original.radius / spacing);
            }
        }
        if velocities.compute_mismatch(spacing) < MAX_MISMATCH {
            return Ok(velocities);
        }
        let problem = "no near-circular orbits with these dispersions add up to the disk's density; move this value and \
                       `galaxy.disk_dispersion_scale_length` towards their defaults";
        Err(ParameterError::bad_value("galaxy.disk_dispersion", problem))
    }

    /// The factors by which the density and the vertical variance of f must be multiplied at `radius`.
    fn compute_corrections(&self, radius: f64) -> (f64, f64) {
        let (disk, height) = (&self.potential.disk, self.potential.disk.scale_height);
        let (in_plane, above) = (self.density(radius, 0.0), self.density(radius, height));
        let target_profile = disk.vertical_profile(self.potential, radius, height);
        (disk.midplane_density(radius) / in_plane, libm::log(above / in_plane) / libm::log(target_profile))
    }

    /// The mass-weighted mean of the remaining errors, midway between the nodes. NaN if f has broken down.
    fn compute_mismatch(&self, spacing: f64) -> f64 {
        let (mut weighted_error, mut total) = (0.0, 0.0);
        for radius in (1..NODE_COUNT).map(|node| (node as f64 - 0.5) * spacing) {
            let (mass, (density, variance)) =
                (radius * self.potential.disk.midplane_density(radius), self.compute_corrections(radius));
            weighted_error += mass * ((density - 1.0).abs() + (variance - 1.0).abs());
            total += mass;
        }
        weighted_error / total
    }

    fn density(&self, radius: f64, z: f64) -> f64 {
        let (point, step_count) = (self.make_point(radius, z), 100);
        self.tabulate_marginal(&point, step_count).sum::<f64>() * (point.max_v_phi - point.min_v_phi)
            / f64::from(step_count)
    }

    pub fn draw(&self, position: Vec3, rng: &mut Rng) -> Option<Vec3> {
        let point = self.make_point(libm::hypot(position.x, position.y), position.z);
        // The peak is at least sigma_R/2 wide, so steps of sigma_R/2 miss its height by 12% at most.
        let upper_bound =
            1.25 * self.tabulate_marginal(&point, (4.0 * V_PHI_RANGE_IN_SIGMAS) as u32).fold(0.0, f64::max);
        let (v_phi, guiding_orbit) = sample_by_rejection(|| {
            let v_phi = point.min_v_phi + (point.max_v_phi - point.min_v_phi) * rng.uniform();
            let (density, guiding_orbit) = self.compute_marginal(&point, v_phi)?;
            (upper_bound * rng.uniform() < density).then_some((v_phi, guiding_orbit))
        })?;
        let [v_r, v_z] = [guiding_orbit.radial_variance, guiding_orbit.vertical_variance]
            .map(|variance| libm::sqrt(variance) * draw_gaussian(rng));
        Some(from_cylindrical(Vec3::new(v_r, v_phi, v_z), position))
    }

    fn make_point(&self, radius: f64, z: f64) -> DiskPoint {
        let (midplane_potential, speed) = (self.potential.at(radius, 0.0), self.potential.circular_speed(radius));
        let spread = V_PHI_RANGE_IN_SIGMAS * libm::sqrt(self.galaxy.radial_variance(radius));
        DiskPoint {
            radius,
            midplane_potential,
            rise: self.potential.at(radius, z) - midplane_potential,
            min_v_phi: speed - spread,
            max_v_phi: speed + spread,
        }
    }

    /// The density per unit v_phi at the midpoints of equal steps through its range.
    fn tabulate_marginal(&self, point: &DiskPoint, step_count: u32) -> impl Iterator<Item = f64> {
        let step = (point.max_v_phi - point.min_v_phi) / f64::from(step_count);
        let compute_v_phi = move |index| point.min_v_phi + (f64::from(index) + 0.5) * step;
        (0..step_count)
            .map(move |index| self.compute_marginal(point, compute_v_phi(index)).map_or(0.0, |(density, _)| density))
    }

    /// f integrated over v_R and v_z, and the guiding orbit; `None` if that lies beyond the disk.
    fn compute_marginal(&self, point: &DiskPoint, v_phi: f64) -> Option<(f64, Orbit)> {
        let guiding_orbit = self.find_guiding_orbit((point.radius * v_phi).abs())?;
        // Mirroring E_c about the central potential makes retrograde orbits rare, and keeps f smooth at L_z = 0.
        let circular_energy = if v_phi < 0.0 {
            2.0 * self.potential.table[0][0].value - guiding_orbit.energy
        } else {
            guiding_orbit.energy
        };
        let excess = point.midplane_potential + 0.5 * v_phi * v_phi - circular_energy;
        let exponent = excess / guiding_orbit.radial_variance + point.rise / guiding_orbit.vertical_variance;
        Some((
            guiding_orbit.amplitude * libm::sqrt(FRAC_2_PI / guiding_orbit.radial_variance) * libm::exp(-exponent),
            guiding_orbit,
        ))
    }

    fn find_guiding_orbit(&self, angular_momentum: f64) -> Option<Orbit> {
        let next = self.orbits.partition_point(|orbit| orbit.angular_momentum < angular_momentum).max(1);
        let (inner, outer) = (&self.orbits[next - 1], self.orbits.get(next)?);
        let momentum_offset = angular_momentum - inner.angular_momentum;
        let fraction = momentum_offset / (outer.angular_momentum - inner.angular_momentum);
        let interpolate = |field: fn(&Orbit) -> f64| field(inner) + fraction * (field(outer) - field(inner));
        let frequency = interpolate(|orbit| orbit.frequency);
        Some(Orbit {
            radius: interpolate(|orbit| orbit.radius),
            angular_momentum,
            // dE/dL = Omega. A straight line would err by more than the variance of a cold disk.
            energy: inner.energy + momentum_offset * 0.5 * (inner.frequency + frequency),
            frequency,
            amplitude: interpolate(|orbit| orbit.amplitude),
            radial_variance: interpolate(|orbit| orbit.radial_variance),
            vertical_variance: interpolate(|orbit| orbit.vertical_variance),
        })
    }
}

/// The Catmull-Rom spline through `values` at 0, 1, 2 and so on, constant beyond the last.
fn interpolate_spline(values: &[f64; NODE_COUNT], x: f64) -> f64 {
    let make_knot = |index: usize| {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(NODE_COUNT - 1));
        ValueAndSlope { value: values[index], slope: (values[after] - values[before]) / (after - before) as f64 }
    };
    let index = (x as usize).min(NODE_COUNT - 2);
    Cubic::from_endpoints(make_knot(index), make_knot(index + 1)).evaluate((x - index as f64).min(1.0)).value
}

#[cfg(test)]
mod tests {
    use super::super::Equilibrium;
    use super::super::tests::{GALACTICS_TOLERANCE, assert_mean, assert_small};
    use super::*;
    use crate::Parameters;
    use crate::math::rng::Purpose;

    /// The means of v_R^2, v_phi^2, v_z^2 and v_phi under f, over these heights.
    fn compute_moments(velocities: &DiskVelocities, radius: f64, heights: impl Iterator<Item = f64>) -> [f64; 4] {
        let (mut sums, mut total) = ([0.0; 4], 0.0);
        for point in heights.map(|z| velocities.make_point(radius, z)) {
            for step in 0..200 {
                let v_phi = point.min_v_phi + (point.max_v_phi - point.min_v_phi) * (f64::from(step) + 0.5) / 200.0;
                let Some((density, guiding_orbit)) = velocities.compute_marginal(&point, v_phi) else { continue };
                let terms = [guiding_orbit.radial_variance, v_phi * v_phi, guiding_orbit.vertical_variance, v_phi];
                sums = core::array::from_fn(|index| sums[index] + density * terms[index]);
                total += density;
            }
        }
        sums.map(|sum| sum / total)
    }

    #[test]
    fn drawn_velocities_have_the_moments_of_the_distribution_function() {
        let Parameters { galaxy, halo, .. } = Parameters::default();
        let model = Equilibrium::solve(&galaxy, &halo).unwrap();
        let velocities = DiskVelocities::new(&galaxy, &model.potential).unwrap();
        for (radius, z) in [(0.3, 0.0), (8.0, 0.8), (20.0, -0.2)] {
            let draw =
                |id| velocities.draw(Vec3::new(0.0, radius, z), &mut Rng::new(1, id, 0, Purpose::InitialPhaseSpace));
            let list_terms = |v: Vec3| [v.y * v.y, v.x * v.x, v.z * v.z, -v.x];
            let sample: Vec<_> = (0..30_000).map(|id| list_terms(draw(id).unwrap())).collect();
            for (index, expected) in compute_moments(&velocities, radius, [z].into_iter()).into_iter().enumerate() {
                assert_mean("drawn over exact moment", sample.iter().map(|terms| terms[index] / expected), 1.0);
            }
        }
    }

    #[test]
    #[ignore = "reads a table from outside the repository"]
    fn the_distribution_function_has_the_moments_of_galactics() {
        let Parameters { galaxy, halo, .. } = Parameters::default();
        let model = Equilibrium::solve(&galaxy, &halo).unwrap();
        let velocities = DiskVelocities::new(&galaxy, &model.potential).unwrap();
        let errors = crate::testing::read_reference_table("kd95A_disk_kinematics.csv").into_iter().flat_map(|row| {
            let heights = (0..300).map(|step| (f64::from(step) + 0.5) * 0.04);
            let [radial, azimuthal, vertical, mean] = compute_moments(&velocities, row["R_kpc"], heights);
            [
                radial.sqrt() / row["sigmaR_kms"] - 1.0,
                (azimuthal - mean * mean).sqrt() / row["sigmaphi_kms"] - 1.0,
                vertical.sqrt() / row["sigmaz_kms"] - 1.0,
                mean / row["mean_vphi_kms"] - 1.0,
            ]
        });
        assert_small("moments of the disk", errors, GALACTICS_TOLERANCE);
    }
}
