//! The minimum pressure that keeps gas from fragmenting on unresolved scales (Kim et al. 2016).

use core::f64::consts::PI;

use super::parameters::GasParameters;
use crate::units::G;

/// The default sets no floor.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct PressureFloor {
    /// The minimum squared sound speed over rho H^2, from P = 4 G rho^2 H^2 N^(2/3) / (pi gamma).
    support_coefficient: f32,
    /// The minimum squared sound speed over rho, from P = G rho^2 L^2 / (pi gamma).
    length_coefficient: f32,
}

impl PressureFloor {
    pub fn new(gas: &GasParameters) -> Self {
        Self {
            support_coefficient: (4.0 * G * libm::cbrt(gas.jeans_floor * gas.jeans_floor) / PI) as f32,
            length_coefficient: (G * gas.jeans_length * gas.jeans_length / PI) as f32,
        }
    }

    /// The sound speed of gas that would have `thermal_speed` without the floor.
    #[inline]
    pub(super) fn compute_sound_speed(self, thermal_speed: f32, density: f32, support: f32) -> f32 {
        if self == Self::default() {
            return thermal_speed;
        }
        thermal_speed
            .max(support * libm::sqrtf(self.support_coefficient * density))
            .max(libm::sqrtf(self.length_coefficient * density))
    }
}
