//! The length of a particle's next gravity step.

use super::dominant_mass::Dominance;
use super::parameters::{Criterion, TimeStepParameters};
use super::timeline::{INVALID_LEVEL, Instant};
use crate::Vec3;
use crate::particles::Kind;

/// A held step is that of the pericentre, and so too short elsewhere on the orbit. In the paper's galaxy, this factor
/// costs no accuracy in the energy, but 1.75 does.
const HELD_STEP_FACTOR: f64 = 1.5;

/// The orbits around a dominant mass turn within one softening length, and so need steps this many times shorter. Many
/// are eccentric, so the wait for a longer step grows by the square of this.
const DOMINANT_MASS_REFINEMENT: f64 = 4.0;
/// Gas whose kernel is smaller than the softening uses a length that is below its support radius by up to this factor.
const MAX_KERNEL_REFINEMENT: f64 = 16.0;

/// The step accuracy * min(softening / speed, sqrt(softening / acceleration)) of Harfst et al. 2006, Eq. 11, or its
/// second term alone.
#[derive(Clone, Copy)]
pub(super) struct StepRule {
    per_speed_squared: f64,
    per_acceleration: f64,
    softening: f64,
    dominance: Dominance,
    /// The decrement of `held_level` in each step.
    decrement: f64,
}

impl StepRule {
    pub fn new(kind: Kind, time_step: &TimeStepParameters, softening: f64, dominance: Option<Dominance>) -> Self {
        let refinement = if dominance.is_some() { DOMINANT_MASS_REFINEMENT } else { 1.0 };
        let hysteresis_factor = if time_step.criterion == Criterion::Hysteresis { HELD_STEP_FACTOR } else { 1.0 };
        let accuracy = hysteresis_factor * time_step.accuracy / refinement;
        let per_acceleration = 1.0 / (accuracy * accuracy * softening);
        let has_speed_limit = time_step.criterion == Criterion::Paper && kind != Kind::Gas;
        Self {
            per_speed_squared: if has_speed_limit { per_acceleration / softening } else { 0.0 },
            per_acceleration,
            softening,
            dominance: dominance.unwrap_or(Dominance { min_mass: f64::INFINITY, max_acceleration: 0.0 }),
            decrement: 1.0 / (refinement * refinement * time_step.hysteresis_steps as f64),
        }
    }

    /// 1 / step^2. A NaN in the motion comes out as a NaN. `support` is the kernel's radius for gas, and otherwise 0.
    #[inline]
    pub fn squared_rate(&self, mass: f64, support: f64, velocity: Vec3, acceleration: Vec3) -> f64 {
        let by_speed = self.per_speed_squared * velocity.length_squared();
        // Between two kicks, gas strays from its smooth path. If it strays by much of a kernel, the pressure dissipates
        // motion that gravity never gave.
        let ratio = if support > 0.0 && support < self.softening { self.softening / support } else { 1.0 };
        let compression = ratio * ratio.min(MAX_KERNEL_REFINEMENT);
        // A dominant mass is kicked as often as the particles that pass it, or their reactions would not balance.
        let (particle_acceleration, Dominance { min_mass, max_acceleration }) =
            (compression * acceleration.length(), self.dominance);
        let by_acceleration = self.per_acceleration
            * if mass > min_mass && max_acceleration > particle_acceleration {
                max_acceleration
            } else {
                particle_acceleration
            };
        if by_speed > by_acceleration || by_speed.is_nan() { by_speed } else { by_acceleration }
    }

    /// Returns the level of a particle's next step, given the level `needed` now, and updates its `held` level.
    ///
    /// Each change of step breaks the leapfrog's time symmetry, and the errors add up (Dehnen 2017). A particle that keeps
    /// the step of its pericentre for its whole orbit makes no such changes.
    #[inline]
    pub fn apply_hysteresis(&self, needed: u8, held: &mut f64, now: Instant) -> u8 {
        if needed == INVALID_LEVEL {
            return INVALID_LEVEL;
        }
        *held = (*held - self.decrement).max(needed.into()).min(now.max_level.into());
        let floor = *held as u8;
        floor + u8::from(*held > floor.into())
    }
}
