//! Tests of the tree and its searches against brute force.

use std::vec::Vec;

use super::*;
use crate::testing::sample_clumps;
use crate::{Backend, Vec3};

fn build_tree(positions: &[Vec3]) -> Tree {
    let mut tree = Tree::default();
    tree.build(positions.len(), |index| positions[index]);
    tree
}

fn sort_indices(indices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut indices: Vec<_> = indices.collect();
    indices.sort_unstable();
    indices
}

fn compute_depth(tree: &Tree, node: usize) -> usize {
    tree.nodes[node]
        .children()
        .map_or(0, |[first, second]| 1 + compute_depth(tree, first).max(compute_depth(tree, second)))
}

#[test]
fn every_particle_is_in_exactly_one_leaf_for_any_arrangement() {
    let coincident = std::vec![Vec3::new(1.0, 2.0, 3.0); 1000];
    // Each cut splits off only a few of these points, which without the depth limit would overflow the traversal's
    // stack.
    let geometric: Vec<_> = (0..3000).map(|i| Vec3::new(0.7f64.powi(i / 3), 0.0, 0.0) * 1e30).rev().collect();
    for positions in [sample_clumps(5000).0, sample_clumps(1).0, Vec::new(), coincident, geometric] {
        let tree = build_tree(&positions);
        let members = tree.search(|_| true).flat_map(|leaf| tree.members(leaf));
        assert_eq!(sort_indices(members.map(|&index| index as usize)), sort_indices(0..positions.len()));
        assert!((0..tree.leaf_count()).all(|leaf| (1..=LEAF_SIZE).contains(&tree.members(leaf).len())));
        assert!(positions.is_empty() || compute_depth(&tree, 0) <= MAX_DEPTH);
    }
}

#[test]
fn a_distant_outlier_does_not_enlarge_the_other_leaves() {
    let find_max_leaf_diagonal = |positions: &[Vec3]| {
        let tree = build_tree(positions);
        let compute_bounds =
            |leaf| BoundingBox::from_points(tree.members(leaf).iter().map(|&index| positions[index as usize]));
        (0..tree.leaf_count())
            .map(|leaf| (compute_bounds(leaf).high - compute_bounds(leaf).low).length())
            .fold(0.0, f64::max)
    };
    let mut line: Vec<_> = (0..1000).map(|i| Vec3::new((i * 387 % 1000).into(), 0.0, 0.0)).collect();
    line.insert(0, Vec3::new(1e14, 0.0, 0.0));
    assert!(find_max_leaf_diagonal(&line) < LEAF_SIZE as f64);
}

#[test]
fn searches_match_brute_force_after_a_refit() {
    let (start, _) = sample_clumps(2000);
    let positions: Vec<_> = start.iter().map(|p| Vec3::new(p.x + 0.3 * p.y + 1e6, p.y, p.z)).collect();
    let search_radius = |index: usize| 0.05 * (index % 13) as f64;
    let mut points = PointIndex::default();
    points.build(&start, |_| 0.0);
    points.refit(&positions, search_radius);
    let (mut candidates, mut neighbours) = (Candidates::default(), crate::simd::PaddedList::default());

    for &centre in positions.iter().step_by(97) {
        let distance = |index: usize| (positions[index] - centre).length();
        for backend in Backend::available() {
            for radius in [0.0, 0.1, 0.3, 0.8] {
                let region = BoundingBox::from_points([centre, centre + Vec3::new(0.4, 0.3, -0.2)].into_iter());
                candidates.collect(backend, &points, region, radius);
                candidates.select(backend, centre, radius, &mut neighbours);
                let expected =
                    (0..positions.len()).filter(|&index| distance(index) < search_radius(index).max(radius.into()));
                assert_eq!(sort_indices(neighbours.iter().map(|&index| index as usize)), sort_indices(expected));
            }
        }
        let mut by_distance: Vec<_> = (0..positions.len()).filter(|&index| distance(index) < 0.5).collect();
        by_distance.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        by_distance.truncate(9);
        assert_eq!(
            points.find_nearest(centre, 9, 0.5, || ()).iter().map(|(index, _)| index).collect::<Vec<_>>(),
            by_distance
        );
    }
}

#[test]
fn a_parallel_build_gives_disjoint_siblings_and_exact_summaries() {
    let positions = crate::workloads::create_plummer_sphere(150_000).position;
    let (mut tree, mut bounds) = (Tree::default(), Vec::new());
    tree.build(positions.len(), |index| positions[index]);
    let compute_bounds =
        |indices: &[u32]| BoundingBox::from_points(indices.iter().map(|&index| positions[index as usize]));
    tree.summarise(&mut bounds, |leaf| compute_bounds(tree.members(leaf)), BoundingBox::union);
    for (node, summary) in tree.nodes.iter().zip(&bounds) {
        let all = node
            .leaves()
            .map(|leaf| compute_bounds(tree.members(leaf)))
            .fold(BoundingBox::EMPTY, |all, leaf| all.union(&leaf));
        assert_eq!((summary.low, summary.high), (all.low, all.high));
        // The cuts are made in single precision.
        assert!(
            node.children().is_none_or(|[a, b]| (0..3).any(|axis| bounds[a].high[axis] < bounds[b].low[axis] + 1e-5))
        );
    }
    let mut order = tree.order().to_vec();
    order.sort_unstable();
    assert!(order.into_iter().eq(0..150_000));
}

#[test]
fn the_tree_is_independent_of_the_thread_count() {
    let positions = crate::workloads::create_plummer_sphere(150_000).position;
    let build_with_threads = |thread_count| {
        let tree = rayon::ThreadPoolBuilder::new()
            .num_threads(thread_count)
            .build()
            .unwrap()
            .install(|| build_tree(&positions));
        let nodes: Vec<_> = tree.nodes.iter().map(|node| (node.children(), node.leaves())).collect();
        (nodes, tree.order, tree.leaf_starts)
    };
    let expected = build_with_threads(1);
    assert!(expected == build_with_threads(2) && expected == build_with_threads(5));
}

#[test]
fn partition_keeps_every_point_and_separates_them_at_the_cut() {
    // Sizes around the block size and the threshold for parallel passes.
    for count in [1, 2, 128, 129, 200, 1000, 32_768, 32_769, 100_003] {
        let arrangements: [&dyn Fn(usize) -> usize; 3] = [&|i| i, &|i| count - 1 - i, &|i| i * 7919 % count];
        for coordinate in arrangements {
            for cut in [0, 1, count / 3, count - 1, count] {
                let make_point = |index| points::Point::new(Vec3::new(0.0, coordinate(index) as f64, 0.0), index);
                let mut points: Vec<_> = (0..count).map(make_point).collect();
                let below_count = points::partition(&mut points, 1, cut as f32);
                let sort_point_indices =
                    |points: &[points::Point]| sort_indices(points.iter().map(|point| point.index()));
                let expected = (0..count).partition(|&index| coordinate(index) < cut);
                assert!(
                    (sort_point_indices(&points[..below_count]), sort_point_indices(&points[below_count..]))
                        == expected,
                    "{cut} of {count}"
                );
            }
        }
    }
}
