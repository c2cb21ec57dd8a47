//! The coefficients of viscosity and conduction that each particle carries, and their evolution.

use serde::{Deserialize, Serialize};

use super::gradients::Gradients;
use crate::simd::Quad;
use crate::sph::parameters::GasParameters;
use crate::sph::state::GasState;

/// A particle's SPHENIX state besides its [`GasState`].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(C, align(32))]
pub(crate) struct Switches {
    /// The viscosity's coefficient alpha_V.
    pub viscosity: f32,
    /// The conduction's coefficient alpha_D.
    pub conduction: f32,
    /// Balsara's factor: 1 in pure compression, and 0 in pure shear.
    pub(super) balsara: f32,
    pub(super) grad_h: f32,
    /// The velocity's divergence at the particle's last update.
    pub(super) divergence: f32,
    /// The time since the particle's last update.
    pub elapsed: f32,
}

/// The results of the force pass that drive the conduction coefficient.
pub(super) struct ConductionInput {
    /// The Laplacian of the thermal energy per unit mass.
    pub laplacian: f32,
    pub signal_speed: f32,
    /// The largest coefficient of viscosity among the particle and its neighbours.
    pub max_viscosity: f32,
}

impl Switches {
    pub fn new(viscosity: f64, conduction: f64) -> Self {
        Self { viscosity: viscosity as f32, conduction: conduction as f32, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn coefficient_quad(&self) -> Quad {
        [self.viscosity, self.conduction, self.balsara, self.grad_h]
    }

    /// Applies the results of the density pass. The viscosity rises at once where the convergence of the flow
    /// increases, and otherwise decays.
    pub(in crate::sph) fn update(
        &mut self,
        state: &GasState,
        grad_h: f32,
        gradients: Gradients,
        parameters: &GasParameters,
    ) {
        let (support, sound_speed, divergence) = (state.support, state.sound_speed, gradients.divergence);
        let curl_and_floor = libm::sqrtf(gradients.squared_curl) + 1e-4 * sound_speed / support;
        self.balsara = divergence.abs() / (divergence.abs() + curl_and_floor + f32::MIN_POSITIVE);
        if self.elapsed > 0.0 {
            let steepening =
                if divergence < 0.0 { (self.divergence - divergence).max(0.0) / self.elapsed } else { 0.0 };
            let shock = support * support * steepening;
            let shock_viscosity =
                parameters.sphenix_viscosity as f32 * shock / (sound_speed * sound_speed + shock + f32::MIN_POSITIVE);
            let decay = parameters.sphenix_viscosity_decay as f32 * sound_speed * self.elapsed / support;
            self.viscosity = shock_viscosity.max((self.viscosity + decay * shock_viscosity) / (1.0 + decay));
        }
        (self.divergence, self.grad_h) = (divergence, grad_h);
    }

    /// The next conduction coefficient. The neighbours' viscosity limits it, so that a blast wave retains its heat.
    pub(super) fn compute_next_conduction(
        &self,
        state: &GasState,
        input: &ConductionInput,
        parameters: &GasParameters,
    ) -> f32 {
        let gamma = parameters.gamma as f32;
        let root_of_energy = state.thermal_speed / libm::sqrtf(gamma * (gamma - 1.0));
        let source = if root_of_energy > 0.0 { state.support * input.laplacian / root_of_energy } else { 0.0 };
        let change = self.elapsed * (source - self.conduction * input.signal_speed / state.support);
        let viscous_fraction = input.max_viscosity / (parameters.sphenix_viscosity as f32).max(f32::MIN_POSITIVE);
        (self.conduction + change).min(parameters.sphenix_conduction as f32 * (1.0 - viscous_fraction)).max(0.0)
    }
}
