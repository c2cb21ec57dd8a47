//! The interface of an external potential.

use crate::Vec3;

/// Gravity that does not come from particles, and may change in time: a rotating bar, or a passing satellite.
///
/// The potential acts on all kinds of particle, and shortens their steps as self-gravity does. The ledger records its
/// work, impulse and torque. [`Extensions`](crate::Extensions) adds a potential to a run.
pub trait Potential: Send + Sync + 'static {
    /// The acceleration and the potential at a position and a time. The acceleration must be minus the potential's
    /// gradient, or the energy will drift.
    fn field(&self, position: Vec3, time: f64) -> (Vec3, f64);
}
