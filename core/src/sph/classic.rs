//! The classic scheme: pressure, viscosity, energy equation and Courant step (Harfst et al. 2006, Eqs. B.3 to B.9).
//!
//! A pair's kernel is the mean of the two particles' kernels, which makes their forces equal and opposite.

use super::neighbours::{Neighbours, Pairs};
use super::parameters::{EnergyEquation, GasParameters};
use super::rates::{Rates, limit_by_acceleration};
use super::state::GasState;
use crate::Vec3;
use crate::simd::{Kernel, Lanes, dot, mul_add3, splat3, sub3};

pub(super) struct SumForces<'a>(pub Neighbours<'a>);

impl Kernel for SumForces<'_> {
    type Output = Sums;

    #[inline(always)]
    fn run<V: Lanes>(self) -> Sums {
        let (Neighbours { target, states, parameters, .. }, kernel) = (self.0, self.0.kernel());
        let (zero, half) = (V::splat(0.0), V::splat(0.5));
        let (alpha, beta) = (parameters.viscosity_alpha as f32, parameters.viscosity_beta as f32);
        let eta_squared = V::splat((parameters.viscosity_eta * parameters.viscosity_eta) as f32);
        let target_weight = if parameters.energy_equation == EnergyEquation::Symmetric { 0.5 } else { 1.0 };
        let per_gamma = V::splat(1.0 / parameters.gamma as f32);
        let target_pressure = V::splat(target.pressure_term) * per_gamma;
        let target_per_support = 1.0 / target.support;
        let target_scale = V::splat(target_per_support * target_per_support * target_per_support * target_per_support);
        let (mut acceleration, mut heating, mut divergence, mut max_mu) = ([zero; 3], zero, zero, zero);

        for indices in self.0.vectors::<V>() {
            let Pairs { offset, distance_squared, distance, inverse_distance, mass, support } =
                self.0.gather_pairs::<V>(indices);
            let [vx, vy, vz, sound_speed] = V::gather(|index| states[index].motion_quad(), indices);
            let [pressure, density, ..] = V::gather(|index| states[index].thermal_quad(), indices);
            let pressure = pressure * per_gamma;
            let per_support = V::splat(1.0) / support;
            let scale = (per_support * per_support) * (per_support * per_support);
            let target_slope = kernel.slope(distance * V::splat(target_per_support)) * target_scale;
            let gradient = kernel.slope(distance * per_support).mul_add(scale, target_slope) * inverse_distance * mass;

            // Harfst et al. 2006, Eq. B.7, with the sign of mu reversed.
            let recession = dot(sub3([vx, vy, vz], splat3(target.velocity)), offset);
            let h = (support + V::splat(target.support)) * V::splat(0.25);
            let mu = h * (zero - recession).max(zero) / (h * h).mul_add(eta_squared, distance_squared);
            // Harfst et al. 2006, Eq. B.6: Pi = (alpha c mu + beta mu^2) / rho, with the means of c and rho.
            let speeds = (sound_speed + V::splat(target.sound_speed)) * V::splat(alpha);
            let viscosity = mu * mu.mul_add(V::splat(2.0 * beta), speeds) / (density + V::splat(target.density));

            // Harfst et al. 2006, Eqs. B.4 and B.5.
            acceleration = mul_add3(offset, (target_pressure + pressure + viscosity) * gradient, acceleration);
            // Harfst et al. 2006, Eq. B.8, without the cooling.
            let pressure = pressure.mul_add(V::splat(1.0 - target_weight), target_pressure * V::splat(target_weight));
            heating = viscosity.mul_add(half, pressure).mul_add(gradient * recession, heating);
            divergence = gradient.neg_mul_add(recession, divergence);
            // A pair beyond both kernels gets a negative value, and so does not count.
            let overlap = support.max(V::splat(target.support)) - distance;
            max_mu = max_mu.max(mu.min(overlap * V::splat(1e30)));
        }

        let [x, y, z, heating] = V::horizontal_sums([acceleration[0], acceleration[1], acceleration[2], heating]);
        let [divergence, ..] = V::horizontal_sums([divergence, zero, zero, zero]);
        Sums { acceleration: [x, y, z], heating, divergence, max_mu: max_mu.horizontal_max() }
    }
}

/// The sums over the neighbours, without the smoothing kernel's normalisation.
pub(super) struct Sums {
    acceleration: [f32; 3],
    heating: f32,
    divergence: f32,
    max_mu: f32,
}

impl Sums {
    pub fn to_rates(&self, target: &GasState, parameters: &GasParameters) -> Rates {
        let factor = f64::from(0.5 * parameters.smoothing_kernel().normalisation());
        let acceleration = Vec3::from_f32(self.acceleration) * factor;
        let divergence = f64::from(self.divergence / target.density) * factor;
        let (h, sound_speed) = (f64::from(0.5 * target.support), f64::from(target.sound_speed));
        // Harfst et al. 2006, Eq. B.9.
        let viscous_speed =
            parameters.viscosity_alpha * sound_speed + parameters.viscosity_beta * f64::from(self.max_mu);
        let crossing_time = h / (h * divergence.abs() + sound_speed + 1.2 * viscous_speed);
        Rates {
            acceleration,
            heating: f64::from(self.heating) * factor,
            divergence,
            step: parameters.courant_number * limit_by_acceleration(crossing_time, h, acceleration),
        }
    }
}
