//! The handling of placeholder leaves in neighbour searches.

use crate::Vec3;
use crate::comm::IS_DISTRIBUTION_SUPPORTED;
use crate::simd::{Backend, Kernel, Lanes};
use crate::tree::bounding_box::BoundingBox;
use crate::tree::bvh16::SearchScratch;
use crate::tree::candidates::Candidates;
use crate::tree::point_index::PointIndex;
use crate::tree::topology::Tree;

/// Limit on the requests of a search with a leaf limit, whose box may contain an entire dense core.
const MAX_REQUESTS: usize = 16;

impl Tree {
    /// Whether at most `max_leaves` of `leaves` have particles. `leaves` may exceed that by the placeholder count.
    #[inline(always)]
    pub(in crate::tree) fn is_within_leaf_limit(&self, leaves: &[u32], max_leaves: usize) -> bool {
        self.placeholder_count() == 0
            || leaves.len() <= max_leaves
            || leaves.iter().filter(|&&leaf| !self.is_placeholder(leaf as usize)).count() <= max_leaves
    }

    /// Requests the subdomains of the placeholders among `leaves`, and returns whether there are any.
    #[inline(always)]
    pub(in crate::tree) fn request_placeholders(&self, leaves: &[u32], max_leaves: usize) -> bool {
        let placeholders = leaves.iter().map(|&leaf| leaf as usize).filter(|&leaf| self.is_placeholder(leaf));
        let requests = placeholders.take(if max_leaves == usize::MAX { usize::MAX } else { MAX_REQUESTS });
        self.placeholder_count() > 0 && requests.inspect(|&leaf| self.request_leaf(leaf)).count() > 0
    }
}

impl PointIndex {
    /// Enlarges the boxes of the placeholders by far more than the rounding error of a search, so that a search cannot
    /// miss a subdomain in which it would find a leaf.
    #[inline]
    pub(in crate::tree) fn pad_placeholders(&mut self) {
        for &root in self.tree.subdomain_roots().iter().filter(|&&root| self.tree.is_placeholder_node(root)) {
            let extent = &mut self.extents[root];
            let scale = extent.bounds.max_offset_from(self.tree.origin).length() + extent.search_radius;
            let margin = Vec3::from([1e-5 * scale; 3]);
            extent.bounds = BoundingBox { low: extent.bounds.low - margin, high: extent.bounds.high + margin };
        }
    }
}

impl Candidates {
    /// Whether the last collection reached no placeholder.
    #[inline]
    pub fn is_complete(&self) -> bool {
        !(IS_DISTRIBUTION_SUPPORTED && self.has_reached_placeholder)
    }

    /// Requests the missing subdomains whose search radii may overlap `region`, without collecting points.
    pub fn request_subdomains(&mut self, backend: Backend, points: &PointIndex, region: BoundingBox) {
        backend.run(RequestSubdomains { scratch: &mut self.scratch, points, region });
    }
}

struct RequestSubdomains<'a> {
    scratch: &'a mut SearchScratch,
    points: &'a PointIndex,
    region: BoundingBox,
}

impl Kernel for RequestSubdomains<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let leaves = self.points.bvh.find_near_leaves::<V>(self.region, 0.0, usize::MAX, self.scratch);
        self.points.tree.request_placeholders(leaves.unwrap_or_default(), usize::MAX);
    }
}
