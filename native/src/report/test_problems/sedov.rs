//! The similarity solution of a point explosion (Sedov 1959), in the parametric form of Landau & Lifshitz.

use std::f64::consts::PI;

use super::solution::{Geometry, Solution, State, interpolate};

const POINT_COUNT: u32 = 2000;

/// The flow against the radius, in units of the shock's radius and speed and of the density ahead of it.
fn compute_profile(gamma: f64) -> Vec<(f64, State)> {
    // The parametric form is singular at gamma = 2, though the solution is not.
    let gamma = if (gamma - 2.0).abs() < 1e-4 { 2.0001 } else { gamma };
    let (compression, outer_exponent) = (
        (gamma + 1.0) / (gamma - 1.0),
        -(13.0 * gamma * gamma - 7.0 * gamma + 12.0) / ((3.0 * gamma - 1.0) * (2.0 * gamma + 1.0)),
    );
    let inner_exponent = 5.0 * (gamma - 1.0) / (2.0 * gamma + 1.0);
    let compute_point = |index: u32| {
        // `inner` goes from 0 at the centre to 1 at the shock. The exponent spaces the radii about evenly.
        let inner = (f64::from(index) / f64::from(POINT_COUNT)).powf(5.0 / inner_exponent).max(1e-250);
        let v = (1.0 + inner / compression) / gamma;
        let outer = (gamma + 1.0) / (7.0 - gamma) * (5.0 - (3.0 * gamma - 1.0) * v);
        let radius =
            ((0.5 * (gamma + 1.0) * v).powi(-2) * outer.powf(outer_exponent) * inner.powf(inner_exponent)).powf(0.2);
        let density = compression
            * inner.powf(3.0 / (2.0 * gamma + 1.0))
            * (outer.powf(-outer_exponent) / (compression * (1.0 - v)).powi(2)).powf(1.0 / (2.0 - gamma));
        let pressure = density * radius * radius * (gamma + 1.0) * (1.0 - v) * v * v / (2.0 * inner);
        (radius, [density, radius * v, pressure])
    };
    let mut profile = Vec::from_iter((1..=POINT_COUNT).map(compute_point));
    // For a gamma near 1, the parameter underflows at the innermost points.
    profile.dedup_by_key(|point| point.0);
    profile
}

/// The shock's radius over (E t^2 / rho)^(1/5), from the energy in the profile.
fn compute_radius_factor(profile: &[(f64, State)], gamma: f64) -> f64 {
    let compute_energy_per_radius = |&(r, [density, speed, pressure]): &(f64, State)| {
        4.0 * PI * r * r * (0.5 * density * speed * speed + pressure / (gamma - 1.0))
    };
    let total: f64 = profile
        .windows(2)
        .map(|pair| {
            0.5 * (compute_energy_per_radius(&pair[0]) + compute_energy_per_radius(&pair[1])) * (pair[1].0 - pair[0].0)
        })
        .sum();
    (0.16 * total).powf(-0.2)
}

pub(super) fn compute_solution(time: f64, gamma: f64, energy: f64, density: f64) -> Solution {
    let profile = compute_profile(gamma);
    let radius = compute_radius_factor(&profile, gamma) * (energy * time * time / density).powf(0.2);
    Solution {
        geometry: Geometry::Spherical,
        units: [radius, density, 0.4 * radius / time],
        description: "The line is Sedov's solution. The units are its shock's radius and speed, and the density ahead of it.",
        range: 0.0..1.2,
        evaluate: Box::new(move |r| if r > 1.0 { [1.0, 0.0, 0.0] } else { interpolate(&profile, r) }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shock_has_the_published_radius_and_has_swept_up_all_mass() {
        for (gamma, expected) in [(5.0 / 3.0, 1.1517), (1.4, 1.0328)] {
            let profile = compute_profile(gamma);
            // The published values have five digits, and the error of the trapezoidal rule is smaller.
            assert!((compute_radius_factor(&profile, gamma) - expected).abs() < 1e-4);
            let compute_shell_mass =
                |pair: &[(f64, State)]| 0.5 * (pair[0].1[0] + pair[1].1[0]) * (pair[1].0.powi(3) - pair[0].0.powi(3));
            assert!((profile.windows(2).map(compute_shell_mass).sum::<f64>() - 1.0).abs() < 1e-4);
        }
    }
}
