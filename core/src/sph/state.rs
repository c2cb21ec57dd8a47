//! A gas particle as the SPH kernels gather it.

use serde::{Deserialize, Serialize};

use super::parameters::GasParameters;
use super::periodic_box::PeriodicBox;
use super::pressure_floor::PressureFloor;
use crate::Vec3;
use crate::simd::{Lanes, Quad, add3, splat3, sub3};

/// Prevents a division by zero for gas without mass.
const MIN_DENSITY: f32 = 1e-25;

/// The state of a particle at one instant, predicted if the particle is inactive. Fills one cache line.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(C, align(64))]
pub(crate) struct GasState {
    /// The position is the sum of two `f32` vectors.
    coarse: [f32; 3],
    pub(super) mass: f32,
    fine: [f32; 3],
    pub support: f32,
    pub(super) velocity: [f32; 3],
    pub(super) sound_speed: f32,
    /// gamma P / rho^2, with P = (gamma - 1) rho u (Harfst et al. 2006, Eq. 2).
    pub(super) pressure_term: f32,
    pub density: f32,
    /// The sound speed without the pressure floor.
    pub(super) thermal_speed: f32,
    /// An additional limit on the particle's next time step; 0 sets none.
    pub max_step: f32,
}

impl GasState {
    /// A state without density and support radius, which [`Self::set_density`] must add.
    #[inline]
    pub fn new(mass: f64, position: Vec3, velocity: Vec3, internal_energy: f64, parameters: &GasParameters) -> Self {
        let thermal_speed = libm::sqrtf((parameters.gamma * (parameters.gamma - 1.0) * internal_energy) as f32);
        let [coarse, fine] = position.to_f32_pair();
        Self { coarse, fine, velocity: velocity.to_f32(), mass: mass as f32, thermal_speed, ..Self::default() }
    }

    #[inline]
    pub fn set_density(&mut self, density: f32, support: f32, floor: PressureFloor) {
        self.density = density.max(MIN_DENSITY);
        self.sound_speed = floor.compute_sound_speed(self.thermal_speed, self.density, support);
        self.pressure_term = self.sound_speed * self.sound_speed / self.density;
        self.support = support;
    }

    /// The minimum-image offsets from this particle to the `states` at a vector of `indices`, with their masses and
    /// support radii.
    #[inline(always)]
    pub(super) fn gather_offsets<V: Lanes>(
        &self,
        states: &[Self],
        indices: &[u32],
        periodic_box: Option<&PeriodicBox>,
    ) -> ([V; 3], V, V) {
        let [x, y, z, mass] = V::gather(|index| make_quad(states[index].coarse, states[index].mass), indices);
        let [dx, dy, dz, support] = V::gather(|index| make_quad(states[index].fine, states[index].support), indices);
        let mut coarse = sub3([x, y, z], splat3(self.coarse));
        if let Some(periodic_box) = periodic_box {
            coarse = periodic_box.find_minimum_images(coarse);
        }
        (add3(coarse, sub3([dx, dy, dz], splat3(self.fine))), mass, support)
    }

    /// The velocity and the sound speed.
    #[inline(always)]
    pub(super) fn motion_quad(&self) -> Quad {
        make_quad(self.velocity, self.sound_speed)
    }

    /// The pressure term, the density, the thermal sound speed and the step limit.
    #[inline(always)]
    pub(super) fn thermal_quad(&self) -> Quad {
        [self.pressure_term, self.density, self.thermal_speed, self.max_step]
    }
}

#[inline(always)]
fn make_quad([x, y, z]: [f32; 3], last: f32) -> Quad {
    [x, y, z, last]
}
