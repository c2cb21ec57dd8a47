//! Assigns the subdomains to the ranks, by the work that was measured at the same position in the previous tree.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::top_tree::TopTree;
use crate::comm::Ranks;

/// Lower limit on a particle's work as a fraction of the mean. It bounds the memory of a rank with inactive particles.
const MIN_WORK_FRACTION: f64 = 0.5;

/// Work is counted in units of the cost of an inactive particle.
#[derive(Default)]
pub(super) struct LoadBalancer {
    /// For each subdomain, the additional work of an active particle.
    active_costs: Vec<f32>,
    /// The summed work and active count of each assigned subdomain that has had active particles.
    measurements: BTreeMap<usize, [f64; 2]>,
}

impl LoadBalancer {
    pub fn record_work(&mut self, subdomain: usize, work: f64, active_count: usize) {
        if active_count > 0 {
            let sums = self.measurements.entry(subdomain).or_default();
            *sums = [sums[0] + work, sums[1] + active_count as f64];
        }
    }

    /// The rank of each subdomain of `tree`, ascending. `active_counts` has the active local particles per subdomain.
    pub fn assign_ranks(
        &mut self,
        ranks: Ranks,
        previous: &TopTree,
        tree: &TopTree,
        active_counts: &[u32],
    ) -> Vec<u32> {
        let measurements = core::mem::take(&mut self.measurements).into_iter();
        let costs = measurements.map(|(subdomain, [work, count])| (subdomain, work / count));
        let counts = active_counts.iter().copied().enumerate().filter(|(_, count)| *count > 0);
        let mut gathered = (Vec::from_iter(costs), Vec::from_iter(counts));
        ranks.all_reduce_in_place(&mut gathered, |all, mut next| {
            all.0.append(&mut next.0);
            all.1.append(&mut next.1);
        });
        let (costs, counts) = gathered;
        costs.into_iter().for_each(|(subdomain, cost)| self.active_costs[subdomain] = cost as f32);
        let second_set_start = if tree.separates_sets { tree.nodes[2].subdomains.start } else { usize::MAX };
        let find_cost = |subdomain: usize| {
            let old_subdomain = previous.locate(tree.subdomain_node(subdomain).centre(), subdomain >= second_set_start);
            old_subdomain.map_or(0.0, |old_subdomain| self.active_costs[old_subdomain])
        };
        self.active_costs = (0..tree.subdomain_nodes.len()).map(find_cost).collect();

        let sizes = tree.subdomain_nodes.iter().map(|&node| tree.nodes[node].summary.count as f64);
        let mut work = Vec::from_iter(sizes.clone());
        for (subdomain, count) in counts {
            work[subdomain] += f64::from(self.active_costs[subdomain]) * f64::from(count);
        }
        let min_work = MIN_WORK_FRACTION * work.iter().sum::<f64>() / sizes.clone().sum::<f64>();
        work.iter_mut().zip(sizes).for_each(|(work, size)| *work = work.max(min_work * size));
        let (ranks_per_work, mut cumulative_work) = (ranks.count() as f64 / work.iter().sum::<f64>(), 0.0);
        let assign_rank = |work: f64| {
            cumulative_work += work;
            (((cumulative_work - 0.5 * work) * ranks_per_work) as u32).min(ranks.count() as u32 - 1)
        };
        work.into_iter().map(assign_rank).collect()
    }
}
