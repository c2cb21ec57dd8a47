//! Code that bulge and halo share: distribution functions made of lowered Maxwellians, and their sampling.

use alloc::vec::Vec;
use core::f64::consts::{PI, TAU};

use super::potential::Potential;
use crate::Vec3;
use crate::initial::sampling::{PhasePoint, propose_in_ball, sample_by_rejection};
use crate::math::rng::Rng;

/// The deepest well, in units of the variance, that is accepted for a spheroid. The exponentials overflow at about 350.
pub(super) const MAX_DEPTH: f64 = 100.0;

/// The function exp(-E/variance) - 1 for E < 0, with E = v^2/2 + psi.
#[derive(Clone, Copy)]
pub(super) struct LoweredMaxwellian {
    pub variance: f64,
}

impl LoweredMaxwellian {
    pub fn at(self, energy: f64) -> f64 {
        libm::expm1(-energy / self.variance).max(0.0)
    }

    /// The function's integrals over all velocities at `psi`: unweighted, and weighted with the square of one velocity
    /// component.
    pub fn density_and_pressure(self, psi: f64) -> (f64, f64) {
        if psi >= 0.0 {
            return (0.0, 0.0);
        }
        let depth = -psi / self.variance;
        let (root, volume) = (libm::sqrt(4.0 * depth / PI), TAU * self.variance * libm::sqrt(TAU * self.variance));
        let density = libm::exp(depth) * libm::erf(libm::sqrt(depth)) - root * (1.0 + 2.0 / 3.0 * depth);
        let pressure = self.variance * (density - root * 4.0 / 15.0 * depth * depth);
        (volume * density.max(0.0), volume * pressure.max(0.0))
    }

    /// The escape speed, but at most six dispersions: less than 1e-7 of a Maxwellian is faster.
    pub fn max_speed(self, psi: f64) -> f64 {
        libm::sqrt((-2.0 * psi).clamp(0.0, 36.0 * self.variance))
    }
}

/// A distribution function of energy and L_z. `radius` is cylindrical.
pub(super) trait Spheroid {
    fn distribution(&self, energy: f64, angular_momentum: f64) -> f64;
    /// An upper bound on the distribution function over all velocities at one position.
    fn upper_bound(&self, radius: f64, psi: f64) -> f64;
    fn density(&self, radius: f64, psi: f64) -> f64;
    fn max_speed(&self, psi: f64) -> f64;
    /// Fraction of the particles that orbit in the same direction as the disk.
    fn streaming(&self) -> f64;
}

/// A spherical shell of constant density that lies above the spheroid's.
struct Shell {
    inner_cubed: f64,
    outer_cubed: f64,
    density: f64,
    /// Proportional to the mass of the shells up to and including this one.
    cumulative: f64,
}

/// Draws positions from a spheroid's density and velocities from its distribution function, both by rejection.
pub(super) struct Sampler<'a, S> {
    spheroid: &'a S,
    potential: &'a Potential,
    shells: Vec<Shell>,
}

impl<'a, S: Spheroid> Sampler<'a, S> {
    pub fn new(spheroid: &'a S, potential: &'a Potential) -> Self {
        // On any sphere the density peaks in the plane, where the potential is deepest and R largest.
        let compute_peak_density = |radius| spheroid.density(radius, potential.at(radius, 0.0));
        let mut cumulative = 0.0;
        let make_shell = |radii: &[f64]| {
            let [inner_cubed, outer_cubed] = [radii[0], radii[1]].map(|radius| radius * radius * radius);
            let density = compute_peak_density(radii[0]).max(compute_peak_density(radii[1]));
            cumulative += density * (outer_cubed - inner_cubed);
            Shell { inner_cubed, outer_cubed, density, cumulative }
        };
        Self { spheroid, potential, shells: potential.grid.radii.windows(2).map(make_shell).collect() }
    }

    pub fn draw(&self, rng: &mut Rng) -> Option<PhasePoint> {
        let (position, psi) = sample_by_rejection(|| self.propose_position(rng))?;
        let radius = libm::hypot(position.x, position.y);
        let (max_speed, upper_bound) = (self.spheroid.max_speed(psi), self.spheroid.upper_bound(radius, psi));
        // The components are along R, phi and z.
        let mut velocity = sample_by_rejection(|| {
            let velocity = propose_in_ball(rng)? * max_speed;
            let value = self.spheroid.distribution(psi + 0.5 * velocity.length_squared(), radius * velocity.y);
            (upper_bound * rng.uniform() < value).then_some(velocity)
        })?;
        // The distribution function is even in L_z, so reversing orbits leaves the equilibrium intact.
        velocity.y = velocity.y.copysign(self.spheroid.streaming() - rng.uniform());
        Some((position, from_cylindrical(velocity, position)))
    }

    /// A position and the potential there.
    fn propose_position(&self, rng: &mut Rng) -> Option<(Vec3, f64)> {
        let target = self.shells.last()?.cumulative * rng.uniform();
        let shell = self.shells.get(self.shells.partition_point(|shell| shell.cumulative < target))?;
        let distance = libm::cbrt(shell.inner_cubed + (shell.outer_cubed - shell.inner_cubed) * rng.uniform());
        let position = rng.direction() * distance;
        let radius = libm::hypot(position.x, position.y);
        let psi = self.potential.at(radius, position.z);
        (shell.density * rng.uniform() < self.spheroid.density(radius, psi)).then_some((position, psi))
    }
}

/// The Cartesian form of a vector whose components are along R, phi and z at `position`.
pub(super) fn from_cylindrical(vector: Vec3, position: Vec3) -> Vec3 {
    let outward = position / libm::hypot(position.x, position.y);
    Vec3::new(vector.x * outward.x - vector.y * outward.y, vector.x * outward.y + vector.y * outward.x, vector.z)
}
