//! The wave that grows in the Kelvin-Helmholtz problem, and its linear theory.

use std::f64::consts::PI;

use trifid_core::particles::Gas;

const WAVENUMBER: f64 = 4.0 * PI;
/// The phase speed omega / k of the growing wave for gamma = 5/3: its real and its imaginary part.
const PHASE_SPEED: [f64; 2] = [0.146_717, 0.443_214];
/// Until this time, the edges are displaced by less than 4% of the wavelength.
pub const LINEAR_PHASE_END: f64 = 0.3;
/// By this time, sound has removed the part of the initial velocity that compresses the gas.
pub const LINEAR_PHASE_START: f64 = 0.1;

/// The amplitude of the velocity along y, weighted by the mass and by the wave's own decay away from the band's edges.
pub fn compute_amplitude(gas: &Gas) -> f64 {
    let [mut sine, mut cosine, mut total] = [0.0; 3];
    for body in gas.iter().map(|particle| particle.body) {
        let weight = body.mass * (-WAVENUMBER * (body.position.y.abs() - 0.25).abs()).exp();
        let (sin, cos) = (WAVENUMBER * body.position.x).sin_cos();
        (sine, cosine, total) =
            (sine + weight * body.velocity.y * sin, cosine + weight * body.velocity.y * cos, total + weight);
    }
    2.0 * sine.hypot(cosine) / total
}

/// The amplitude over its initial value. The edges start flat, so the growing and the decaying wave start out equal.
/// Both have half of their weighted motion along x, where the initial velocity has none.
pub fn compute_linear_growth(time: f64) -> f64 {
    0.5 * (WAVENUMBER * PHASE_SPEED[1] * time).cosh()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_phase_speed_solves_the_dispersion_relation_of_a_compressible_vortex_sheet() {
        // With one gamma and one pressure, the relation is that the sum over the layers of c^2 / (omega / k - U)^2 is
        // 1.
        let [mut real, mut imaginary] = [0.0; 2];
        for (density, speed) in [(2.0, 0.5), (1.0, -0.5)] {
            let [x, y] = [PHASE_SPEED[0] - speed, PHASE_SPEED[1]];
            let scale = 5.0 / 3.0 * 2.5 / density / (x * x + y * y).powi(2);
            (real, imaginary) = (real + scale * (x * x - y * y), imaginary - scale * 2.0 * x * y);
        }
        // The speed has six digits, and the terms are of size 7.
        assert!((real - 1.0).abs() < 5e-5 && imaginary.abs() < 5e-5, "{real} {imaginary}");
    }
}
