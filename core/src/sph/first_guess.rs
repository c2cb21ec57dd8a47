//! The support radii from which the first neighbour search starts.

use super::parameters::GasParameters;
use crate::tree::PointIndex;
use crate::{Vec3, parallel};

/// Sets each of `supports` outside the allowed range to the distance of the particle's last required neighbour.
///
/// A particle whose search returns no points keeps its value.
pub(super) fn guess_supports(
    points: &PointIndex,
    positions: &[Vec3],
    supports: &mut [f64],
    parameters: &GasParameters,
) {
    let range = parameters.minimum_support..=parameters.maximum_support;
    parallel::for_each_mut(supports, 256, |index, support| {
        if !range.contains(support) {
            let nearest =
                points.find_nearest(positions[index], parameters.neighbour_count() as usize, f64::INFINITY, || ());
            if let Some((_, distance)) = nearest.iter().next_back() {
                *support = distance.clamp(*range.start(), *range.end());
            }
        }
    });
}
