//! A disk's surface density over its mean at the same radius, which shows arms that the radial decline would hide.

use trifid_core::Vec3;
use trifid_core::analysis::{Frame, Map, Rings, View};
use trifid_core::particles::Bodies;

const COLUMNS: usize = 200;
/// The map ends at this fraction of the rings' radius, beyond which it would show mostly noise.
const RADIUS_FRACTION: f64 = 0.8;

/// Returns a face-on map centred on the origin. Pixels outside the inscribed circle are NaN.
pub(super) fn compute_contrast_map(stars: &Bodies, rings: Rings) -> Map {
    let pixel_size = 2.0 * RADIUS_FRACTION * rings.width * rings.count as f64 / COLUMNS as f64;
    let frame = Frame::new(View::FaceOn, Vec3::ZERO, pixel_size, COLUMNS, COLUMNS);
    let mut map = Map::surface_density(stars, frame, rings.width);
    let compute_offset = |index: usize| index as f64 + 0.5 - 0.5 * COLUMNS as f64;
    let find_ring = |pixel: usize| compute_offset(pixel % COLUMNS).hypot(compute_offset(pixel / COLUMNS)) as usize;
    let mut sums = [(0.0, 0.0); COLUMNS / 2];
    for (pixel, value) in map.values.iter().enumerate() {
        if let Some((sum, count)) = sums.get_mut(find_ring(pixel)) {
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
    }
    for (pixel, value) in map.values.iter_mut().enumerate() {
        *value = sums.get(find_ring(pixel)).map_or(f64::NAN, |(sum, count)| *value * count / sum);
    }
    map
}
