//! The form of a known solution.

use std::ops::Range;

/// The description of an exact solution in code units.
pub(super) const EXACT_DESCRIPTION: &str = "The line is the exact solution. The units are kpc, km/s and 10¹⁰ M☉.";

/// The density, the velocity and the pressure.
pub(super) type State = [f64; 3];

/// The one coordinate on which a solution depends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Geometry {
    /// x, with the velocity along it.
    Planar,
    /// The distance from the z axis, with the velocity around it.
    Cylindrical,
    /// The distance from the origin, with the velocity away from it.
    Spherical,
}

/// A flow at one time.
pub(super) struct Solution {
    pub geometry: Geometry,
    /// The problem's own units of length, density and speed, in code units.
    pub units: [f64; 3],
    /// A caption that names the solution and its units.
    pub description: &'static str,
    /// The range of the coordinate in which the solution is valid.
    pub range: Range<f64>,
    pub evaluate: Box<dyn Fn(f64) -> State>,
}

/// Interpolates linearly in `table`, whose coordinates ascend. Outside its range, returns the first or the last state.
pub(super) fn interpolate(table: &[(f64, State)], coordinate: f64) -> State {
    let next = table.partition_point(|row| row.0 < coordinate).clamp(1, table.len() - 1);
    let ((start, before), (end, after)) = (table[next - 1], table[next]);
    let fraction = ((coordinate - start) / (end - start)).clamp(0.0, 1.0);
    std::array::from_fn(|quantity| before[quantity] + fraction * (after[quantity] - before[quantity]))
}
