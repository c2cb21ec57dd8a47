//! The strategy for one rank, which owns all particles and needs no ghosts.

use super::copy::copy_particles;
use crate::particles::{Kind, PerKind};
use crate::process::data::{Batch, Blocks, NeighbourContext};
use crate::process::distributed::{LocalIndexMap, ParticleSorter, ParticleView, Strategy};
use crate::tree::Tree;
use crate::{Backend, Particles, parallel};

#[derive(Default)]
pub(crate) struct SingleRank {
    context: NeighbourContext,
}

impl ParticleSorter for SingleRank {
    fn copy_sorted(
        &mut self,
        kind: Kind,
        source: &mut Particles,
        target: &mut Particles,
        scratch_tree: &mut Tree,
    ) -> Option<f64> {
        let tree = match self.context.points_mut(kind) {
            Some(points) => &mut points.tree,
            None => {
                let bodies = source.bodies(kind);
                scratch_tree.build(bodies.len(), |index| bodies.position[index]);
                scratch_tree
            }
        };
        let common_mass = copy_particles(kind, source, target, Some(tree.order()));
        tree.renumber();
        common_mass
    }
}

impl Strategy for SingleRank {
    fn context(&self) -> &NeighbourContext {
        &self.context
    }

    fn build_trees(&mut self, owned: &Particles) {
        self.context.reset_partitions(owned);
        let NeighbourContext { gas, clouds, .. } = &mut self.context;
        parallel::join(|| gas.rebuild(&owned.gas.body.position), || clouds.rebuild(&owned.clouds.body.position));
    }

    fn find_neighbours(&mut self, owned: &Particles, backend: Backend) {
        let NeighbourContext { gas, clouds, ambient, .. } = &mut self.context;
        parallel::join(
            || gas.refit(&owned.gas.body.position, |index| owned.gas.support_radius[index]),
            || clouds.refit(&owned.clouds.body.position, |_| 0.0),
        );
        ambient.run(backend, &owned.clouds.body, (&clouds.tree, 0..clouds.tree.leaf_count()), &owned.gas, gas);
    }

    fn view<'a>(&'a self, owned: &'a Particles) -> ParticleView<'a> {
        let index_maps = self.context.partitions.map(LocalIndexMap::without_ghosts);
        ParticleView { particles: owned, index_maps, context: &self.context }
    }

    fn finish_batch(&self, batch: &mut Batch, blocks: &Blocks) {
        batch.sort_by_block(blocks);
    }

    fn received<'a>(&'a self, proposed: &'a [Batch]) -> &'a [Batch] {
        proposed
    }

    fn record_changes(&mut self, _: PerKind<bool>, added_counts: PerKind<usize>) {
        self.context.grow_partitions(added_counts);
    }
}
