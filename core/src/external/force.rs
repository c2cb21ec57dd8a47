//! The interface of an extra force.

use crate::Vec3;
use crate::particles::{Body, Kind};

/// A force on single particles that is not gravity, and may depend on their velocity: dynamical friction, for example.
///
/// The force is applied with each of a particle's gravity kicks, to second order in the step. It does not shorten the
/// steps, so it must change a velocity little within `time_step.maximum`. The ledger records its work, impulse and
/// torque.
///
/// [`Extensions`](crate::Extensions) adds a force to a run.
pub trait Force: Send + Sync + 'static {
    /// The acceleration of a particle of this `kind`, at this time.
    fn acceleration(&self, kind: Kind, body: &Body, time: f64) -> Vec3;
}
