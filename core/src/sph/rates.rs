//! The result of the force pass for one particle, in either scheme.

use serde::{Deserialize, Serialize};

use crate::Vec3;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Rates {
    pub acceleration: Vec3,
    /// Change of the thermal energy per unit mass, without cooling.
    pub heating: f64,
    pub divergence: f64,
    /// The longest step that the Courant condition and the acceleration allow.
    pub step: f64,
}

impl Rates {
    /// The rates of gas without hydrodynamic forces, which moves like collisionless particles.
    pub fn without_pressure(self) -> Self {
        Self { divergence: self.divergence, step: f64::INFINITY, ..Self::default() }
    }
}

/// The shorter of `crossing_time` and sqrt(length / acceleration).
#[inline]
pub(super) fn limit_by_acceleration(crossing_time: f64, length: f64, acceleration: Vec3) -> f64 {
    // Comparing fourth powers avoids two square roots for nearly every particle.
    let squared = crossing_time * crossing_time;
    let is_acceleration_limited = length * length < acceleration.length_squared() * squared * squared;
    if is_acceleration_limited { libm::sqrt(length / acceleration.length()) } else { crossing_time }
}
