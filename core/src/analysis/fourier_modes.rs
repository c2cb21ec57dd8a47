//! Arms and bars, as the Fourier modes of a disk's surface density around the z axis.

use alloc::vec::Vec;
use core::f64::consts::PI;

use super::rings::Rings;
use super::weights::NEGLIGIBLE_MASS;
use crate::Vec3;
use crate::particles::Body;

/// With fewer particles in a ring, shot noise alone gives amplitudes of 0.1.
const MIN_PARTICLE_COUNT: f64 = 100.0;
/// The amplitude of the mode m = 2 above which a disk counts as barred.
const MIN_BAR_AMPLITUDE: f64 = 0.15;
/// The largest variation of the phase angle along a bar. Spiral arms vary more.
const MAX_BAR_TWIST: f64 = 15.0 * PI / 180.0;

/// One mode in each ring: the sum of m exp(i n phi) over the particles, divided by their mass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FourierMode {
    /// The modulus of the sum: half the relative amplitude of the wave in the density. NaN in a ring of under 100
    /// particles.
    pub amplitudes: Vec<f64>,
    /// The azimuth of a crest, in radians.
    pub angles: Vec<f64>,
}

impl FourierMode {
    /// Measures the mode that has this number of `arms`.
    pub fn of(bodies: impl Iterator<Item = Body>, arms: u32, rings: Rings) -> Self {
        let mut sums = alloc::vec![[0.0; 4]; rings.count];
        for body in bodies {
            if let Some(sum) = sums.get_mut((body.position.axial_distance() / rings.width) as usize) {
                let ([cos, sin], mass) = (compute_phase(&body, arms), body.mass.max(NEGLIGIBLE_MASS));
                *sum = [sum[0] + mass * cos, sum[1] + mass * sin, sum[2] + mass, sum[3] + 1.0];
            }
        }
        let compute_amplitude = |&[cos, sin, mass, count]: &[f64; 4]| {
            if count < MIN_PARTICLE_COUNT { f64::NAN } else { libm::hypot(cos, sin) / mass }
        };
        let compute_angle = |&[cos, sin, ..]: &[f64; 4]| libm::atan2(sin, cos) / f64::from(arms);
        Self {
            amplitudes: sums.iter().map(compute_amplitude).collect(),
            angles: sums.iter().map(compute_angle).collect(),
        }
    }
}

/// The cosine and the sine of `arms` times the azimuth.
pub(super) fn compute_phase(body: &Body, arms: u32) -> [f64; 2] {
    let inverse_radius = 1.0 / (body.position.axial_distance() + f64::MIN_POSITIVE);
    let (x, y) = (body.position.x * inverse_radius, body.position.y * inverse_radius);
    (0..arms).fold([1.0, 0.0], |[cos, sin], _| [cos * x - sin * y, sin * x + cos * y])
}

/// The azimuth of the centre of mass, or 0 without mass. A grid that is aligned with it rotates with the galaxy, so
/// that its sampling noise does not depend on the coordinate system.
pub(super) fn compute_reference_azimuth(bodies: impl Iterator<Item = Body>) -> f64 {
    let moment: Vec3 = bodies.map(|body| body.position * body.mass).filter(|moment| moment.is_finite()).sum();
    libm::atan2(moment.y, moment.x)
}

/// The straight part of the mode m = 2, at a disk's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bar {
    /// The highest amplitude among the rings, whether or not there is a bar.
    pub strength: f64,
    /// The radius at which the mode has fallen to half of `strength`, or its angle has changed by 15 degrees. NaN
    /// without a bar.
    pub radius: f64,
    /// The bar's angular velocity. NaN without a bar.
    pub pattern_speed: f64,
}

impl Bar {
    /// Measures a bar that is strongest within `search_radius` of the z axis.
    pub fn of(bodies: impl Iterator<Item = Body> + Clone, rings: Rings, search_radius: f64) -> Self {
        let FourierMode { amplitudes, angles } = FourierMode::of(bodies.clone(), 2, rings);
        let inner = rings
            .radii()
            .take_while(|radius| *radius < search_radius)
            .zip(0..)
            .filter(|(_, ring)| !amplitudes[*ring].is_nan());
        let peak = inner.map(|(_, ring)| ring).max_by(|a, b| amplitudes[*a].total_cmp(&amplitudes[*b]));
        let strength = peak.map_or(f64::NAN, |peak| amplitudes[peak]);
        let is_straight =
            |peak: usize, ring: usize| libm::sin(angles[ring] - angles[peak]).abs() < libm::sin(MAX_BAR_TWIST);
        let Some(peak) =
            peak.filter(|&peak| strength > MIN_BAR_AMPLITUDE && (peak / 2..peak).all(|ring| is_straight(peak, ring)))
        else {
            return Self { strength, radius: f64::NAN, pattern_speed: f64::NAN };
        };
        let ring_count = (peak..rings.count)
            .take_while(|&ring| amplitudes[ring] > 0.5 * strength && is_straight(peak, ring))
            .count();
        let radius = (peak + ring_count) as f64 * rings.width;
        Self { strength, radius, pattern_speed: compute_pattern_speed(bodies, radius) }
    }
}

/// The rate at which the particles' velocities rotate the mode m = 2 within `radius` (Dehnen et al. 2023).
///
/// The window is smooth, so that particles which cross its edge count too.
fn compute_pattern_speed(bodies: impl Iterator<Item = Body>, radius: f64) -> f64 {
    let [mut real, mut imaginary, mut real_rate, mut imaginary_rate] = [0.0; 4];
    for body in bodies.filter(|body| body.position.axial_distance() < radius) {
        let (position, velocity, [cos, sin]) =
            (body.position / radius, body.velocity / radius, compute_phase(&body, 2));
        let squared = position.x * position.x + position.y * position.y;
        // The window is W = s (1 - s)^2, with s the squared radius. These are m W, m dW/dt and m W d(2 phi)/dt.
        let mass = body.mass.max(NEGLIGIBLE_MASS);
        let weight = mass * squared * (1.0 - squared) * (1.0 - squared);
        let weight_rate =
            mass * (1.0 - squared) * (1.0 - 3.0 * squared) * 2.0 * (position.x * velocity.x + position.y * velocity.y);
        let phase_rate = mass * (1.0 - squared) * (1.0 - squared) * 2.0 * position.cross(velocity).z;
        (real, imaginary) = (real + weight * cos, imaginary + weight * sin);
        real_rate += weight_rate * cos - phase_rate * sin;
        imaginary_rate += weight_rate * sin + phase_rate * cos;
    }
    0.5 * (real * imaginary_rate - imaginary * real_rate) / (real * real + imaginary * imaginary)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rings of evenly spaced particles, whose masses follow a wave with a crest at the azimuth `crest(radius)`.
    fn make_wave(arms: f64, crest: fn(f64) -> f64) -> impl Iterator<Item = Body> + Clone {
        (0..2000).map(move |index| {
            let (radius, azimuth) = (f64::from(index / 200) + 0.5, f64::from(index % 200) * PI / 100.0);
            let mass = 1.0 + 0.6 * (arms * (azimuth - crest(radius))).cos();
            Body::new(0, mass, Vec3::new(azimuth.cos(), azimuth.sin(), 0.0) * radius, Vec3::ZERO)
        })
    }

    #[test]
    fn a_wave_appears_only_in_its_mode() {
        let (bodies, rings) = (make_wave(3.0, |radius| 0.1 * radius), Rings::new(1.0, 10));
        let mode = FourierMode::of(bodies.clone(), 3, rings);
        for ((amplitude, angle), radius) in mode.amplitudes.iter().zip(&mode.angles).zip(rings.radii()) {
            assert!((amplitude - 0.3).abs() < 1e-12 && (angle - 0.1 * radius).abs() < 1e-12);
        }
        assert!(FourierMode::of(bodies, 2, rings).amplitudes.iter().all(|amplitude| *amplitude < 1e-12));
    }

    #[test]
    fn two_winding_arms_are_no_bar() {
        let arms = make_wave(2.0, |radius| 0.5 * radius).filter(|body| body.position.length() > 2.0);
        let bar = Bar::of(arms, Rings::new(1.0, 10), 8.0);
        assert!((bar.strength - 0.3).abs() < 1e-12 && bar.pattern_speed.is_nan());
    }

    #[test]
    fn the_pattern_speed_is_that_of_the_figure_and_not_of_the_stars() {
        // Stars stream at the rate 100 along ellipses, which themselves rotate at the rate 30.
        let bodies = (0..40_000).map(|index| {
            let (size, (sin, cos)) =
                (f64::from(index / 400 + 1) * 0.04, (f64::from(index % 400) * PI / 200.0).sin_cos());
            let position = Vec3::new(cos, 0.4 * sin, 0.0) * size;
            let velocity =
                Vec3::new(-sin, 0.4 * cos, 0.0) * (100.0 * size) + Vec3::new(-position.y, position.x, 0.0) * 30.0;
            Body::new(0, size * (-size).exp(), position, velocity)
        });
        let bar = Bar::of(bodies, Rings::new(0.5, 12), 3.0);
        // The only error is that of the quadrature, with 400 points on each ellipse.
        assert!((bar.pattern_speed / 30.0 - 1.0).abs() < 1e-3 && bar.radius == 4.0, "{bar:?}");
    }
}
