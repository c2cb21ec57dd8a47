//! Splits a particle into sub-particles within its extent. Their offsets depend only on its ID, so they do not flicker.

use crate::camera::Camera;
use crate::sources::Source;

const MAX_SUB_PARTICLES: f32 = 40.0;

/// Returns about `count` pairs of image-plane position and weight, scattered by `width` around `source`. The first lies
/// at the source. The weights decrease linearly and sum to 1.
pub fn split_source(source: &Source, camera: &Camera, count: f32, width: f32) -> impl Iterator<Item = ([f32; 2], f32)> {
    let (count, centre) = (count.clamp(1.0, MAX_SUB_PARTICLES) as u32, camera.project(source.position));
    (0..count).map(move |index| {
        let offset = if index == 0 { [0.0; 2] } else { camera.project(hash_offset(source.seed as u32, index)) };
        let weight = 2.0 * (count - index) as f32 / (count * (count + 1)) as f32;
        ([0, 1].map(|axis| centre[axis] + width * offset[axis]), weight)
    })
}

/// A pseudo-random vector with a standard deviation of 1 along each axis, hashed from `seed` and `index`.
fn hash_offset(seed: u32, index: u32) -> [f32; 3] {
    let mut bits = u64::from(seed) << 8 | u64::from(index);
    for _ in 0..3 {
        bits = (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    let extract_uniform = |field: u32| (bits >> (54 - 10 * field) & 1023) as f32 / 1023.0;
    [0, 2, 4].map(|field| 6_f32.sqrt() * (extract_uniform(field) - extract_uniform(field + 1)))
}
