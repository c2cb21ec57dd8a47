//! The distributed strategy: each rank computes the fields in its assigned subdomains, and returns them to the owners.

use alloc::vec::Vec;

use super::essential_search::fetch_essential_tree;
use super::essential_tree::EssentialTree;
use crate::Backend;
use crate::comm::Ranks;
use crate::gravity::cells::Cells;
use crate::gravity::direct;
use crate::gravity::evaluation::{evaluate_task, with_field_buffer};
use crate::gravity::fields::Fields;
use crate::gravity::parameters::Method;
use crate::gravity::scratch::Scratch;
use crate::gravity::sources::Sources;
use crate::parallel::ThreadScratch;
use crate::particles::{GlobalIndexMap, Kind};
use crate::simd::Quad;
use crate::tree::{DistributedPoints, DomainDecomposition};

/// The cost of sorting an inactive particle into the tree, in P2P interactions.
const PAIRS_PER_PARTICLE: f64 = 300.0;

/// The local particles of each kind, followed by the imported ones.
type SourcesWithImports<'a> = Sources<'a, { Kind::COUNT + 1 }>;

#[derive(Default)]
pub(in crate::gravity) struct DistributedGravity {
    ranks: Ranks,
    domain: DomainDecomposition,
    essential_tree: EssentialTree,
    import_masses: Vec<f64>,
    is_import_active: Vec<bool>,
    /// Whether the imports' positions and activity, which arrive with the rebuild, are still current.
    are_imports_current: bool,
    /// For each subdomain, whether it is a single leaf.
    is_single_leaf: Vec<bool>,
}

/// Some leaves of one subdomain.
struct Task<'a> {
    fields: Fields<'a>,
    /// The measured cost, in P2P interactions.
    work: u64,
}

impl DistributedGravity {
    pub fn new(ranks: Ranks) -> Self {
        Self { ranks, ..Self::default() }
    }

    /// Decomposes the `local` sources of all ranks, and builds this rank's local tree.
    pub fn rebuild(&mut self, cells: &mut Cells, local: &Sources, is_active: impl Fn(usize) -> bool) {
        let (ranks, index_map) = (self.ranks, &GlobalIndexMap::new(self.ranks, local.counts()));
        let boundary = cells.find_softening_boundary(index_map);
        let points = DistributedPoints { ranks, index_map, boundary, position: |index| local.position(index) };
        self.import_masses.clear();
        self.is_import_active.clear();
        let read_payload = |index| (local.position_and_mass(index).1, is_active(index));
        let store_payload = |(mass, is_active)| {
            self.import_masses.push(mass);
            self.is_import_active.push(is_active);
        };
        self.domain.rebuild_with_payload(
            &points,
            DomainDecomposition::COARSE_SUBDOMAINS_PER_RANK,
            &is_active,
            &mut cells.tree.scratch,
            (read_payload, store_payload),
        );
        self.are_imports_current = true;

        let (tree, assigned) = (&mut cells.tree, self.domain.assigned_subdomains());
        self.essential_tree.detach(tree);
        tree.assemble(&self.domain, assigned.clone(), |subdomain| {
            self.domain.assigned_subtree(subdomain).map(|(cuts, members)| (cuts, members.iter().copied()))
        });
        self.is_single_leaf =
            tree.subdomain_roots()[assigned].iter().map(|&root| tree.nodes[root].children().is_none()).collect();
        ranks.all_gather_concatenated(&mut self.is_single_leaf);

        cells.reset_for_tree(ranks, index_map, local, local.len() + self.domain.imports.positions.len());
        // The fields of the exported particles follow those of the local tree.
        for (field_index, &source) in
            (cells.tree.order().len()..).zip(self.domain.imports.exchange.sent.iter().flatten())
        {
            cells.set_field_index(source as usize, field_index);
        }
    }

    /// Computes the fields at the active `local` sources. The masses must not have changed since the rebuild.
    pub fn evaluate(
        &mut self,
        method: Method,
        backend: Backend,
        cells: &mut Cells,
        workers: &mut ThreadScratch<Scratch>,
        local: &Sources,
        is_active: impl Fn(usize) -> bool + Sync,
    ) {
        if cells.global_count == 0 {
            return;
        }
        self.update_multipoles(backend, cells, local, is_active);
        fetch_essential_tree(&mut self.essential_tree, cells, &self.domain, method, backend);
        // The indices of fetched leaves do not follow the tree order, in which the direct sum must add them.
        let needs_tree_order = method == Method::Direct && cells.tree.placeholder_count() > 0;
        let export_count = self.domain.imports.exchange.sent.iter().map(Vec::len).sum();
        with_field_buffer(cells, export_count, |cells, buffer| {
            let mut tasks = self.split_into_tasks(cells, Fields::new(&cells.tree, cells.tree.local_leaves(), buffer));
            workers.for_each(tasks.iter_mut(), |scratch, task| {
                scratch.batch.work = 0;
                if needs_tree_order {
                    direct::evaluate(backend, cells, scratch, &mut task.fields, || cells.tree.search(|_| true));
                } else {
                    evaluate_task(method, backend, cells, scratch, &mut task.fields);
                }
                task.work = scratch.batch.work;
            });
            self.record_work(cells, &tasks);
            self.return_fields(cells, local.len(), buffer);
        });
    }

    /// The upward pass over the local and the imported particles.
    fn update_multipoles(
        &mut self,
        backend: Backend,
        cells: &mut Cells,
        local: &Sources,
        is_active: impl Fn(usize) -> bool + Sync,
    ) {
        let imports = &mut self.domain.imports;
        if !core::mem::take(&mut self.are_imports_current) {
            imports.exchange.pull(
                |index| Some((local.position(index), is_active(index))),
                |import, state| (imports.positions[import], self.is_import_active[import]) = state,
            );
        }
        self.essential_tree.detach(&mut cells.tree);
        let slices = [local.slices().as_slice(), &[(&imports.positions, &self.import_masses)]].concat();
        let (sources, local_count) = (SourcesWithImports::from_slices(&slices), local.len());
        cells.update_multipoles(backend, &sources, |index| {
            if index < local_count { is_active(index) } else { self.is_import_active[index - local_count] }
        });
        // A placeholder is a leaf of the local tree, but its radius must have the sign of the real node's.
        for (&root, &is_leaf) in cells.tree.subdomain_roots().iter().zip(&self.is_single_leaf) {
            let radius = &mut cells.extents[root].sphere[3];
            *radius = if is_leaf { -radius.abs() } else { radius.abs() };
        }
    }

    /// Splits the `fields` of the local leaves into tasks that each lie in one subdomain.
    fn split_into_tasks<'a>(&self, cells: &Cells, mut fields: Fields<'a>) -> Vec<Task<'a>> {
        let roots = &cells.tree.subdomain_roots()[self.domain.assigned_subdomains()];
        let leaf_counts = roots.iter().map(|&root| cells.tree.nodes[root].leaves().len());
        let tasks = leaf_counts.flat_map(|leaf_count| fields.split_off_front(leaf_count).into_tasks());
        tasks.map(|fields| Task { fields, work: 0 }).collect()
    }

    fn record_work(&mut self, cells: &Cells, tasks: &[Task]) {
        for Task { fields: Fields { leaves, .. }, work } in tasks.iter().filter(|task| task.work > 0) {
            let active_count =
                cells.leaves[leaves.clone()].iter().map(|leaf| leaf.active_mask.count_ones() as usize).sum();
            let subdomain = cells.tree.find_subdomain(leaves.start);
            self.domain.record_work(subdomain, *work as f64 / PAIRS_PER_PARTICLE, active_count);
        }
    }

    /// Sends the fields of the active imports to their owners.
    fn return_fields(&self, cells: &Cells, local_count: usize, buffer: &mut [Quad]) {
        let (computed, received) = buffer.split_at_mut(cells.tree.order().len());
        self.domain.imports.exchange.push(
            |import| self.is_import_active[import].then(|| computed[cells.field_index(local_count + import)]),
            |local, field| received[cells.field_index(local) - computed.len()] = field,
        );
    }
}
