//! Amounts of mass, momentum, angular momentum and energy.

use core::ops::{Add, AddAssign, Sub};

use serde::{Deserialize, Serialize};

use crate::Vec3;
use crate::particles::Body;

/// Amounts of the conserved quantities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Booking {
    /// Mass.
    pub mass: f64,
    /// Momentum.
    pub momentum: Vec3,
    /// Angular momentum about the origin.
    pub angular_momentum: Vec3,
    /// Kinetic, thermal and potential energy.
    pub energy: f64,
}

impl Add for Booking {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            mass: self.mass + other.mass,
            momentum: self.momentum + other.momentum,
            angular_momentum: self.angular_momentum + other.angular_momentum,
            energy: self.energy + other.energy,
        }
    }
}

impl AddAssign for Booking {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Booking {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        let Self { mass, momentum, angular_momentum, energy } = other;
        self + Self { mass: -mass, momentum: -momentum, angular_momentum: -angular_momentum, energy: -energy }
    }
}

impl Booking {
    /// The conserved quantities of a `body` with this `internal_energy`. The full potential counts, so that the
    /// difference across a process is, to first order in the mass moved, the change of the total energy.
    #[inline(always)]
    pub(crate) fn from_body(body: &Body, internal_energy: f64) -> Self {
        let momentum = body.velocity * body.mass;
        let energy = 0.5 * momentum.dot(body.velocity) + body.mass * (body.potential + internal_energy);
        Self { mass: body.mass, momentum, angular_momentum: body.position.cross(momentum), energy }
    }
}
