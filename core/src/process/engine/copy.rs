//! The copy of the particles on which a step works, made within one rank.

use core::mem::{swap, take};

use crate::Particles;
use crate::particles::{Bodies, Columns, Kind, with_stores};

/// Copies the store of `kind` from `source` to `target`, permuted by `order` if there is one.
///
/// The accelerations and potentials are moved instead of copied. So are the masses if all are equal, and that mass is
/// returned.
pub(crate) fn copy_particles(
    kind: Kind,
    source: &mut Particles,
    target: &mut Particles,
    order: Option<&[u32]>,
) -> Option<f64> {
    let Bodies { mass: masses, acceleration, potential, .. } = source.bodies_mut(kind);
    let count = masses.len();
    let common_mass = masses.first().copied().filter(|first| masses.iter().all(|mass| mass == first));
    let bodies = target.bodies_mut(kind);
    if common_mass.is_some() {
        bodies.mass = take(masses);
    }
    let (mut acceleration, mut potential) = (take(acceleration), take(potential));
    if let Some(order) = order {
        // Columns that are about to be overwritten serve as scratch space.
        permute_column(&mut acceleration, &mut bodies.position, order);
        permute_column(&mut potential, &mut bodies.mass, order);
        with_stores!(kind, target in target, source in source => target.gather_from(source, order));
    } else {
        with_stores!(kind, target in target, source in source => target.copy_from(source));
    }
    let bodies = target.bodies_mut(kind);
    (bodies.acceleration, bodies.potential) = (acceleration, potential);
    bodies.mass.resize(count, common_mass.unwrap_or_default());
    common_mass
}

fn permute_column<C: Columns>(column: &mut C, scratch: &mut C, order: &[u32]) {
    scratch.gather_from(column, order);
    swap(column, scratch);
}
