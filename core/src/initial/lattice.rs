//! Uniform spheres and blocks on lattices. Random positions would give SPH densities a scatter of tens of per cent.

use alloc::vec::Vec;
use core::f64::consts::PI;
use core::ops::Range;

use crate::Vec3;

/// The `count` innermost sites of a face-centred cubic lattice that has `count` sites per volume of the unit sphere.
///
/// The sites are ordered from the centre outwards in opposite pairs, and none lies at the centre itself. Only those at
/// `indices` are generated.
#[inline(never)]
pub(super) fn generate_unit_sphere(count: usize, indices: Range<usize>) -> impl Iterator<Item = Vec3> {
    // Every other point of a cubic grid is a site, so each has the volume of two cubes.
    let spacing = libm::cbrt(2.0 * PI / (3.0 * count.max(1) as f64));
    let max_coordinate = (1.0 / spacing) as i32 + 2;
    let iter_axis = || -max_coordinate..=max_coordinate;
    let compute_distance_squared = |[x, y, z]: [i32; 3]| x * x + y * y + z * z;
    let visit_half_space = |visit: &mut dyn FnMut([i32; 3], usize)| {
        for (x, y) in iter_axis().flat_map(|x| iter_axis().map(move |y| (x, y))) {
            let is_site = |site: &[i32; 3]| *site > [0; 3] && site.iter().sum::<i32>() % 2 != 0;
            let sites = iter_axis()
                .map(|z| [x, y, z])
                .filter(is_site)
                .filter(|&site| compute_distance_squared(site) <= max_coordinate * max_coordinate);
            sites.for_each(|site| visit(site, compute_distance_squared(site) as usize));
        }
    };
    // For each squared distance, the number of sites at a smaller distance.
    let mut inner_counts = alloc::vec![0; (max_coordinate * max_coordinate) as usize + 2];
    visit_half_space(&mut |_, shell| inner_counts[shell + 1] += 2);
    (1..inner_counts.len()).for_each(|shell| inner_counts[shell] += inner_counts[shell - 1]);
    let find_shell = |index: usize| inner_counts.partition_point(|&sites| sites <= index) - 1;
    let shells = find_shell(indices.start)..=find_shell(indices.end);
    let mut sites = Vec::new();
    visit_half_space(&mut |site, shell| sites.extend(shells.contains(&shell).then_some(site)));
    sites.sort_unstable_by_key(|&site| (compute_distance_squared(site), site.map(i32::abs), site));
    let points = sites.into_iter().map(move |site| Vec3::from(site.map(f64::from)) * spacing);
    points.flat_map(|point| [point, -point]).skip(indices.start - inner_counts[*shells.start()]).take(indices.len())
}

/// The sites in a cubic cell of unit side. None lies on a wall.
pub(super) const BODY_CENTRED: &[[f64; 3]] = &[[0.25; 3], [0.75; 3]];
pub(super) const FACE_CENTRED: &[[f64; 3]] = &[[0.25; 3], [0.25, 0.75, 0.75], [0.75, 0.25, 0.75], [0.75, 0.75, 0.25]];

/// The sites of a block of cubic cells with this `side`, around the origin.
pub(super) fn generate_block([nx, ny, nz]: [usize; 3], side: f64, sites: &[[f64; 3]]) -> impl Iterator<Item = Vec3> {
    let to_vector = |counts: [usize; 3]| Vec3::from(counts.map(|count| count as f64));
    let cells = (0..nx).flat_map(move |x| (0..ny).flat_map(move |y| (0..nz).map(move |z| to_vector([x, y, z]))));
    let middle = to_vector([nx, ny, nz]) * 0.5;
    cells.flat_map(move |cell| sites.iter().map(move |&site| (cell + Vec3::from(site) - middle) * side))
}

/// The smallest number of body-centred cells across a periodic box that contains a kernel with this many `neighbours`,
/// with a margin for the kernel's growth.
pub(super) fn compute_min_box_cells(neighbours: f64) -> usize {
    let support = libm::cbrt(3.0 * neighbours / (8.0 * PI));
    libm::ceil(2.5 * support) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sphere_has_the_requested_number_of_sites() {
        for count in 0..300 {
            assert_eq!(generate_unit_sphere(count, 0..count).count(), count);
            let parts = generate_unit_sphere(count, 0..count / 3).chain(generate_unit_sphere(count, count / 3..count));
            assert!(parts.eq(generate_unit_sphere(count, 0..count)));
        }
    }

    #[test]
    fn the_sphere_is_uniform() {
        for radius in [0.5, 0.7, 0.9f64] {
            let inside = generate_unit_sphere(30_000, 0..30_000).filter(|point| point.length() < radius).count();
            // Sites come in shells; at the smallest radius one shell holds about 3% of the sites within it.
            assert!((inside as f64 / (30_000.0 * radius.powi(3)) - 1.0).abs() < 0.03);
        }
    }
}
