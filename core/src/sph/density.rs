//! The density, and the support radius that contains the required number of neighbours.
//!
//! The density is the kernel-weighted sum of the masses, rho = sum m W (Harfst et al. 2006, Eq. B.1).
//!
//! Neighbours are counted with the kernel as their weight: N = (4 pi / 3) H^3 sum W. That is smooth in H, and does not
//! depend on the masses, which differ by a factor of 40.

use super::neighbours::Neighbours;
use crate::simd::{Kernel, Lanes, PaddedList, dot};

/// The support radius has converged when Newton's step is below this fraction of it. That last step is applied to
/// first order.
const TOLERANCE: f32 = 0.007;
/// Bisection alone converges within this many iterations.
const MAX_ITERATIONS: usize = 40;

#[derive(Clone, Copy, Default)]
pub(super) struct Density {
    pub density: f32,
    pub support: f32,
    /// The grad-h term, (H / 3n) (d rho / dH) / (1 + (H / 3n) dn / dH), for the number density n. Zero where the
    /// support radius is clamped to a limit.
    pub grad_h: f32,
}

/// Solves for one particle's density. Returns `None` if the support radius would exceed `search_radius`.
pub(super) struct SolveDensity<'a> {
    /// All particles within `search_radius`, including the target.
    pub neighbours: Neighbours<'a>,
    pub search_radius: f32,
    pub guess: f32,
    /// Scratch space for the neighbours' distances and masses.
    pub columns: &'a mut [PaddedList<f32>; 2],
}

impl Kernel for SolveDensity<'_> {
    type Output = Option<Density>;

    #[inline(always)]
    fn run<V: Lanes>(mut self) -> Option<Density> {
        self.cache_neighbours::<V>();
        let (parameters, kernel) = (self.neighbours.parameters, self.neighbours.kernel());
        let required_count = kernel.compute_shape_sum(parameters.neighbour_count() as f32);
        let (min_support, max_support) = (parameters.minimum_support as f32, parameters.maximum_support as f32);
        let (mut low, mut high) = (min_support, self.search_radius.min(max_support));
        let mut support = self.guess.min(high).max(low);
        // A bound of the bracket that has not been evaluated yet may be the solution.
        let (mut has_tried_low, mut has_tried_high) = (false, false);
        for iteration in 1.. {
            let [count, count_slope, mass, mass_slope] = self.compute_sums::<V>(support);
            if count < required_count && support >= self.search_radius && support < max_support {
                return None;
            }
            if count < required_count {
                (low, has_tried_low) = (support, true);
            } else {
                (high, has_tried_high) = (support, true);
            }
            let mut change = (required_count - count) / count_slope.max(1e-6);
            if change.abs() < TOLERANCE || low >= high || iteration == MAX_ITERATIONS {
                let has_converged = change.abs() < TOLERANCE;
                change = if has_converged { change } else { 0.0 };
                let support = support * (1.0 + change);
                let density = kernel.normalisation() * (mass + mass_slope * change) / (support * support * support);
                let is_unclamped = has_converged && count_slope > 3e-4 * count;
                let grad_h = if is_unclamped { (mass_slope - 3.0 * mass) / count_slope } else { 0.0 };
                return Some(Density { density, support, grad_h });
            }
            let next = support * (1.0 + change.clamp(-0.5, 1.0));
            let overshoots = (has_tried_low && next <= low) || (has_tried_high && next >= high);
            support = if overshoots { 0.5 * (low + high) } else { next.min(high).max(low) };
        }
        None
    }
}

impl SolveDensity<'_> {
    /// Caches the distances and masses of the neighbours within `search_radius`, which every iteration reads.
    #[inline(always)]
    fn cache_neighbours<V: Lanes>(&mut self) {
        let Neighbours { target, indices, states, periodic_box, .. } = self.neighbours;
        let (count, [distances, masses]) = (indices.len(), &mut *self.columns);
        distances.clear();
        masses.clear();
        let (packed_distances, packed_masses, mut packed_count) =
            (distances.reserve_tail(count), masses.reserve_tail(count), 0);
        for first in (0..count).step_by(V::WIDTH) {
            let (offset, mass, _) = target.gather_offsets::<V>(states, &indices.padded()[first..], periodic_box);
            let squared = dot(offset, offset);
            let inside =
                squared.less_than(V::splat(self.search_radius * self.search_radius)) & V::prefix_mask(count - first);
            squared.sqrt().pack(inside, &mut packed_distances[packed_count..]);
            mass.pack(inside, &mut packed_masses[packed_count..]);
            packed_count += inside.count_ones() as usize;
        }
        for (column, neutral) in [(distances, 1e15), (masses, 0.0)] {
            column.advance_len(packed_count);
            column.pad(neutral);
        }
    }

    /// The sums of the kernel's shape and of the mass-weighted shape, each with its derivative by ln H.
    #[inline(always)]
    fn compute_sums<V: Lanes>(&self, support: f32) -> [f32; 4] {
        let (per_support, kernel) = (V::splat(1.0 / support), self.neighbours.kernel());
        let [mut count, mut count_slope, mut mass, mut mass_slope] = [V::splat(0.0); 4];
        for first in (0..self.columns[0].len()).step_by(V::WIDTH) {
            let q = V::load(&self.columns[0].padded()[first..]) * per_support;
            let masses = V::load(&self.columns[1].padded()[first..]);
            let (shape, slope) = (kernel.shape(q), kernel.slope(q) * q);
            count = count + shape;
            count_slope = count_slope - slope;
            mass = masses.mul_add(shape, mass);
            mass_slope = masses.neg_mul_add(slope, mass_slope);
        }
        V::horizontal_sums([count, count_slope, mass, mass_slope])
    }
}
