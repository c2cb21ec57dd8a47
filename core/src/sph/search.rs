//! The neighbour search of the SPH passes.
//!
//! Two particles are neighbours if either lies within the other's support radius. The search precedes the new support
//! radii, and so adds a margin to each. The few particles whose radius outgrows the margin record a missed pair for
//! each neighbour whose search may not have found them.

use super::density::{Density, SolveDensity};
use super::groups::GroupMember;
use super::input::SphInput;
use super::neighbours::Neighbours;
use crate::Vec3;
use crate::simd::PaddedList;
use crate::tree::{BoundingBox, Candidates, PointIndex};

/// The search radius as a multiple of the guessed support radius. A second search is seldom needed.
const SEARCH_MARGIN: f32 = 1.04;
/// A pair within this fraction of the search radius was found, regardless of rounding.
const SAFE_RADIUS_FRACTION: f64 = 0.999;
/// A group whose search reaches more leaves is halved.
const MAX_GROUP_SEARCH_LEAVES: usize = 200;

#[derive(Default)]
pub(super) struct SearchScratch {
    candidates: Candidates,
    pub neighbours: PaddedList<u32>,
    distances_and_masses: [PaddedList<f32>; 2],
    pub missed_pairs: PaddedList<[u32; 2]>,
}

impl<A: Fn(usize) -> bool> SphInput<'_, A> {
    /// A particle's search radius. Valid while its state still has the guessed support radius.
    #[inline]
    pub(super) fn search_radius(&self, index: usize) -> f32 {
        self.limit_to_box(self.states[index].support * if (self.is_active)(index) { SEARCH_MARGIN } else { 1.0 })
    }

    #[inline]
    fn limit_to_box(&self, radius: f32) -> f32 {
        self.periodic_box.map_or(radius, |periodic_box| radius.min(periodic_box.max_search_radius()))
    }

    #[inline]
    pub(super) fn neighbours<'a>(&'a self, index: usize, indices: &'a PaddedList<u32>) -> Neighbours<'a> {
        let (states, parameters, periodic_box) = (&*self.states, self.parameters, self.periodic_box);
        Neighbours { target: &states[index], indices, states, parameters, periodic_box }
    }

    /// Calls `visit` with each member of a group, and the candidates for its neighbours.
    ///
    /// The bounding box of sparse particles may contain a dense core that none of them reaches. Such a group is halved.
    pub(super) fn visit_group(
        &self,
        points: &PointIndex,
        group: &mut [GroupMember],
        candidates: &mut Candidates,
        visit: &mut impl FnMut(&mut GroupMember, &Candidates),
    ) {
        let region = BoundingBox::from_points(group.iter().map(|member| self.positions[member.index]));
        let radius = group.iter().map(|member| self.search_radius(member.index)).fold(0.0, f32::max);
        let max_leaves = if group.len() > 1 { MAX_GROUP_SEARCH_LEAVES } else { usize::MAX };
        if candidates.try_collect(self.backend, points, region, radius, max_leaves) {
            self.add_images(candidates, points, region, radius);
            group.iter_mut().for_each(|member| visit(member, candidates));
        } else {
            let (first, second) = group.split_at_mut(group.len() / 2);
            self.visit_group(points, first, candidates, visit);
            self.visit_group(points, second, candidates, visit);
        }
    }

    /// Adds the candidates among the periodic images.
    #[inline]
    fn add_images(&self, candidates: &mut Candidates, points: &PointIndex, region: BoundingBox, radius: f32) {
        let Some(periodic_box) = self.periodic_box else { return };
        let (bounds, max_radius) = points.bounds_and_search_radius();
        for shift in
            periodic_box.find_shifts(region, bounds, max_radius.max(radius.into())).filter(|shift| *shift != Vec3::ZERO)
        {
            candidates.add_images(self.backend, points, region, radius, shift);
        }
    }

    /// Finds the neighbours of particle `index` without its group. Returns `None` if the candidates are incomplete.
    pub(super) fn find_neighbours(
        &self,
        index: usize,
        radius: f32,
        points: &PointIndex,
        scratch: &mut SearchScratch,
    ) -> Option<()> {
        let (centre, candidates) = (self.positions[index], &mut scratch.candidates);
        candidates.collect(self.backend, points, BoundingBox::from_point(centre), radius);
        self.add_images(candidates, points, BoundingBox::from_point(centre), radius);
        candidates.select(self.backend, centre, radius, &mut scratch.neighbours);
        candidates.is_complete().then_some(())
    }

    /// Solves for the density of particle `index`, and leaves its neighbours in `scratch`. Returns `None` if the
    /// candidates are incomplete.
    pub(super) fn solve_density(
        &self,
        index: usize,
        points: &PointIndex,
        candidates: &Candidates,
        scratch: &mut SearchScratch,
    ) -> Option<Density> {
        candidates.is_complete().then_some(())?;
        let (centre, initial_radius) = (self.positions[index], self.search_radius(index));
        let (mut guess, mut search_radius) = (self.states[index].support, initial_radius);
        candidates.select(self.backend, centre, search_radius, &mut scratch.neighbours);
        let density = loop {
            let (neighbours, columns) =
                (self.neighbours(index, &scratch.neighbours), &mut scratch.distances_and_masses);
            if let Some(density) = self.backend.run(SolveDensity { neighbours, search_radius, guess, columns }) {
                break density;
            }
            (guess, search_radius) = (1.1 * search_radius, self.limit_to_box(1.3 * search_radius));
            self.find_neighbours(index, search_radius, points, scratch)?;
        };
        // The solver's last step may exceed the search radius.
        if density.support > search_radius {
            self.find_neighbours(index, density.support, points, scratch)?;
        }
        if density.support > initial_radius {
            for &other in scratch.neighbours.iter().filter(|&&other| (self.is_active)(other as usize)) {
                let safe_distance =
                    SAFE_RADIUS_FRACTION * f64::from(initial_radius.max(self.search_radius(other as usize)));
                let offset = self.positions[other as usize] - centre;
                let distance = self.periodic_box.map_or(offset, |periodic_box| periodic_box.wrap(offset)).length();
                if (safe_distance..density.support.into()).contains(&distance) {
                    scratch.missed_pairs.push([other, index as u32]);
                }
            }
        }
        Some(density)
    }
}
