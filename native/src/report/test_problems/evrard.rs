//! Evrard's collapse in one dimension, with G = M = R = 1: spherical shells of fixed mass, with the artificial
//! viscosity of von Neumann and Richtmyer.

use std::f64::consts::PI;

use super::solution::{Geometry, Solution, State, interpolate};

const SHELL_COUNT: usize = 400;
const COURANT_NUMBER: f64 = 0.2;

fn compute_profile(end_time: f64, gamma: f64, thermal_energy: f64) -> Vec<(f64, State)> {
    let mut radii = Vec::from_iter((0..=SHELL_COUNT).map(|face| face as f64 / SHELL_COUNT as f64));
    let enclosed_masses = Vec::from_iter(radii.iter().map(|r| r * r));
    let masses = Vec::from_iter(enclosed_masses.windows(2).map(|pair| pair[1] - pair[0]));
    let compute_specific_volume = |radii: &[f64], shell: usize| {
        4.0 / 3.0 * PI * (radii[shell + 1].powi(3) - radii[shell].powi(3)) / masses[shell]
    };
    let mut volumes = Vec::from_iter((0..SHELL_COUNT).map(|shell| compute_specific_volume(&radii, shell)));
    let (mut speeds, mut energies) = (vec![0.0_f64; SHELL_COUNT + 1], vec![thermal_energy; SHELL_COUNT]);
    // The pressure plus the viscous pressure of each shell, and zero for the vacuum outside.
    let mut stresses =
        Vec::from_iter(volumes.iter().map(|volume| (gamma - 1.0) * thermal_energy / volume).chain([0.0]));

    let (mut time, mut last_step) = (0.0, 0.0);
    while time < end_time {
        let compute_sound_speed = |energy: f64| (gamma * (gamma - 1.0) * energy).sqrt();
        let compute_crossing_time = |shell: usize| {
            let signal_speed = compute_sound_speed(energies[shell]) + 4.0 * (speeds[shell + 1] - speeds[shell]).abs();
            (radii[shell + 1] - radii[shell]) / signal_speed
        };
        // The upper limit of 1e-3 applies to a cold start, where the signal speeds do not yet reflect the collapse.
        let step =
            (COURANT_NUMBER * (0..SHELL_COUNT).map(compute_crossing_time).fold(1e-3, f64::min)).min(end_time - time);
        if step.is_nan() || step < 1e-9 {
            break;
        }
        for face in 1..=SHELL_COUNT {
            let mass = 0.5 * (masses[face - 1] + masses.get(face).unwrap_or(&0.0));
            let pressure_acceleration = 4.0 * PI * radii[face].powi(2) * (stresses[face - 1] - stresses[face]) / mass;
            speeds[face] +=
                0.5 * (last_step + step) * (pressure_acceleration - enclosed_masses[face] / radii[face].powi(2));
            radii[face] += step * speeds[face];
        }
        for shell in 0..SHELL_COUNT {
            let (new_volume, approach_speed) =
                (compute_specific_volume(&radii, shell), (speeds[shell] - speeds[shell + 1]).max(0.0));
            let viscous_pressure =
                approach_speed * (2.0 * approach_speed + 0.2 * compute_sound_speed(energies[shell])) / new_volume;
            // The work is done against the mean of the old and the new pressure.
            let (volume_change, old_pressure) =
                (new_volume - volumes[shell], (gamma - 1.0) * energies[shell] / volumes[shell]);
            let heated = energies[shell] - (0.5 * old_pressure + viscous_pressure) * volume_change;
            energies[shell] = heated.max(0.0) / (1.0 + 0.5 * (gamma - 1.0) * volume_change / new_volume);
            (volumes[shell], stresses[shell]) =
                (new_volume, (gamma - 1.0) * energies[shell] / new_volume + viscous_pressure);
        }
        (time, last_step) = (time + step, step);
    }
    let average_faces = |values: &[f64], shell: usize| 0.5 * (values[shell] + values[shell + 1]);
    let compute_state = |shell: usize| {
        [1.0 / volumes[shell], average_faces(&speeds, shell), (gamma - 1.0) * energies[shell] / volumes[shell]]
    };
    (0..SHELL_COUNT).map(|shell| (average_faces(&radii, shell), compute_state(shell))).collect()
}

/// `units` are those of length, density and speed in which G = M = R = 1.
pub(super) fn compute_solution(time: f64, gamma: f64, thermal_energy: f64, units: [f64; 3]) -> Solution {
    let profile = compute_profile(time, gamma, thermal_energy);
    Solution {
        geometry: Geometry::Spherical,
        units,
        description: "The line is a one-dimensional solution with 400 shells. The units are G = M = R = 1.",
        range: 0.01..profile[SHELL_COUNT * 9 / 10].0,
        evaluate: Box::new(move |r| interpolate(&profile, r)),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shells_follow_steinmetz_and_mueller() {
        let evaluate = super::compute_solution(0.8, 5.0 / 3.0, 0.05, [1.0; 3]).evaluate;
        let expected = [
            (0.0517, [68.21, -0.0537, 59.43]),
            (0.0817, [28.99, -0.1069, 27.58]),
            (0.3519, [0.8226, -1.1413, 0.06769]),
        ];
        for (r, [density, speed, pressure]) in expected {
            let actual = evaluate(r);
            // The published solution and that of another one-dimensional code differ by 8% in density and 16% in
            // pressure.
            assert!(
                (actual[0] / density - 1.0).abs() < 0.08 && (actual[2] / pressure - 1.0).abs() < 0.16,
                "{r}: {actual:?}"
            );
            // 5% of the speed of infall at the shock.
            assert!((actual[1] - speed).abs() < 0.085, "{r}: {actual:?}");
        }
    }
}
