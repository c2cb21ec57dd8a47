//! The pressure, the viscosity, the conduction and the Courant step of SPHENIX.

use super::switches::{ConductionInput, Switches};
use crate::Vec3;
use crate::simd::{Kernel, Lanes, dot, mul_add3, splat3, sub3};
use crate::sph::neighbours::{Neighbours, Pairs};
use crate::sph::parameters::GasParameters;
use crate::sph::rates::{Rates, limit_by_acceleration};
use crate::sph::state::GasState;

/// The weight beta of the approach speed in the signal speed.
const BETA: f32 = 3.0;

pub(in crate::sph) struct SumForces<'a> {
    pub neighbours: Neighbours<'a>,
    pub target_switches: &'a Switches,
    pub switches: &'a [Switches],
}

impl Kernel for SumForces<'_> {
    type Output = Sums;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Sums {
        let Self { neighbours, target_switches, switches } = self;
        let (Neighbours { target, states, parameters, .. }, kernel) = (neighbours, neighbours.kernel());
        let (zero, half, gamma) = (V::splat(0.0), V::splat(0.5), parameters.gamma as f32);
        let (per_gamma, energy_per_speed_squared) = (V::splat(1.0 / gamma), V::splat(1.0 / (gamma * (gamma - 1.0))));
        let target_per_support = 1.0 / target.support;
        let target_scale = V::splat(target_per_support * target_per_support * target_per_support * target_per_support);
        let target_per_mass = V::splat(if target.mass > 0.0 { 1.0 / target.mass } else { 0.0 });
        let (target_density, target_per_density) = (V::splat(target.density), V::splat(1.0 / target.density));
        let target_term = V::splat(target.pressure_term) * per_gamma;
        let target_pressure = target_term * target_density * target_density;
        let target_thermal_speed = V::splat(target.thermal_speed);
        let (mut acceleration, mut heating, mut laplacian) = ([zero; 3], zero, zero);
        let (mut max_signal_speed, mut max_viscosity) =
            (V::splat(2.0 * target.sound_speed), V::splat(target_switches.viscosity));

        for indices in neighbours.vectors::<V>() {
            let Pairs { offset, distance, inverse_distance, mass, support, .. } = neighbours.gather_pairs::<V>(indices);
            let [vx, vy, vz, sound_speed] = V::gather(|index| states[index].motion_quad(), indices);
            let [term, density, thermal_speed, _] = V::gather(|index| states[index].thermal_quad(), indices);
            let [alpha, conduction, balsara, grad_h] = V::gather(|index| switches[index].coefficient_quad(), indices);
            let (term, per_support, per_density) = (term * per_gamma, V::splat(1.0) / support, V::splat(1.0) / density);

            // The kernels' slopes times the neighbour's mass, each with its factor f for the varying support radius.
            let uncorrected_slope = kernel.slope(distance * V::splat(target_per_support)) * target_scale;
            let target_slope = uncorrected_slope * (mass - V::splat(target_switches.grad_h));
            let scale = (per_support * per_support) * (per_support * per_support);
            let slope =
                kernel.slope(distance * per_support) * scale * (grad_h * target_per_mass).neg_mul_add(mass, mass);
            // Among very unequal masses f may be negative, which must not reverse the dissipation.
            let (target_damping, damping) = (target_slope.min(zero), slope.min(zero));

            let recession = dot(sub3([vx, vy, vz], splat3(target.velocity)), offset) * inverse_distance;
            let approach = (zero - recession).max(zero);
            let signal_speed = approach.mul_add(V::splat(BETA), sound_speed + V::splat(target.sound_speed));
            let per_densities = V::splat(1.0) / (density + target_density);
            let strength =
                (alpha + V::splat(target_switches.viscosity)) * (balsara + V::splat(target_switches.balsara));
            let viscosity =
                strength * signal_speed * approach * per_densities * V::splat(0.125) * (target_damping + damping);

            let target_force = target_term * target_slope;
            acceleration =
                mul_add3(offset, (term.mul_add(slope, target_force) + viscosity) * inverse_distance, acceleration);
            heating = viscosity.mul_add(half, target_force).mul_add(recession, heating);

            // The coefficients are weighted by the pressures, and the speed comes from their difference.
            let pressure = term * density * density;
            let coefficient = pressure.mul_add(conduction, target_pressure * V::splat(target_switches.conduction))
                / (pressure + target_pressure + V::splat(f32::MIN_POSITIVE));
            let speed = ((target_pressure - pressure).abs() * per_densities * V::splat(2.0)).sqrt() + recession.abs();
            let energy_difference = (target_thermal_speed - thermal_speed)
                * (target_thermal_speed + thermal_speed)
                * energy_per_speed_squared;
            let kernel_weight = damping.mul_add(per_density, target_damping * target_per_density);
            heating = (coefficient * speed * half).mul_add(energy_difference * kernel_weight, heating);

            laplacian =
                (uncorrected_slope * inverse_distance).mul_add(mass * per_density * energy_difference, laplacian);
            // Negative outside the target's kernel, which excludes the neighbour from both maxima.
            let cutoff = (V::splat(target.support) - distance) * V::splat(1e30);
            max_signal_speed = max_signal_speed.max(signal_speed.min(cutoff));
            max_viscosity = max_viscosity.max(alpha.min(cutoff));
        }

        let [x, y, z, heating] = V::horizontal_sums([acceleration[0], acceleration[1], acceleration[2], heating]);
        let [laplacian, ..] = V::horizontal_sums([laplacian, zero, zero, zero]);
        let [signal_speed, max_viscosity, ..] = V::horizontal_maxima([max_signal_speed, max_viscosity, zero, zero]);
        let laplacian = 2.0 * kernel.normalisation() * laplacian;
        Sums {
            acceleration: [x, y, z],
            heating,
            conduction_input: ConductionInput { laplacian, signal_speed, max_viscosity },
        }
    }
}

/// The sums over the neighbours. `acceleration` and `heating` lack the smoothing kernel's normalisation.
pub(in crate::sph) struct Sums {
    acceleration: [f32; 3],
    heating: f32,
    conduction_input: ConductionInput,
}

impl Sums {
    /// The rates, and the particle's next coefficient of conduction.
    pub fn to_rates(&self, target: &GasState, switches: &Switches, parameters: &GasParameters) -> (Rates, f32) {
        let factor = f64::from(parameters.smoothing_kernel().normalisation());
        let (acceleration, support) = (Vec3::from_f32(self.acceleration) * factor, f64::from(target.support));
        let crossing_time = 2.0 * support / f64::from(self.conduction_input.signal_speed);
        let rates = Rates {
            acceleration,
            heating: f64::from(self.heating) * factor,
            divergence: switches.divergence.into(),
            step: parameters.sphenix_courant_number * limit_by_acceleration(crossing_time, support, acceleration),
        };
        (rates, switches.compute_next_conduction(target, &self.conduction_input, parameters))
    }
}
