//! Routes proposals to the ranks that own their particles.

use crate::comm::Ranks;
use crate::particles::{Kind, Metals, PerKind};
use crate::process::data::{Batch, Blocks, Change, GlobalIndex, ParticleKey};

/// What all ranks propose for this rank's particles, in the order of the sites.
#[derive(Default)]
pub(super) struct Inbox(pub Batch);

impl Inbox {
    /// Replaces the content by the changes in all ranks' `proposed` batches.
    pub fn receive_changes(&mut self, ranks: Ranks, proposed: &[Batch], blocks: &Blocks) {
        let inbox = &mut self.0;
        inbox.clear(0);
        let list_changes = || {
            let changes = proposed.iter().flat_map(|batch| (0..batch.changes.len()).map(|index| batch.change(index)));
            changes.map(|(change, metals)| (find_owner(blocks, change.key), (*change, metals.copied())))
        };
        let mut received = ranks.send_to_ranks(list_changes().filter(|(owner, _)| *owner != ranks.rank())).peekable();
        let mut push_change = |(_, (change, metals)): (usize, (Change, Option<Metals>))| {
            inbox.changes.push(change);
            if let Some(metals) = metals.filter(|metals| *metals != Metals::default()) {
                inbox.add_metals(inbox.changes.len() - 1, Kind::ALL[change.key.kind_number()], metals);
            }
        };
        core::iter::from_fn(|| received.next_if(|(sender, _)| *sender < ranks.rank())).for_each(&mut push_change);
        list_changes().filter(|(owner, _)| *owner == ranks.rank()).for_each(&mut push_change);
        received.for_each(push_change);
        inbox.sort_by_block(blocks);
    }

    /// Appends the edits in all ranks' `proposed` batches. Lower ranks add `offsets` particles.
    pub fn receive_edits(&mut self, ranks: Ranks, proposed: &[Batch], blocks: &Blocks, mut offsets: PerKind<usize>) {
        let edits = proposed.iter().flat_map(|batch| &batch.edits).map(|&edit| {
            let kind = edit.particle.kind();
            let new_index = GlobalIndex::new(blocks.partitions[kind].global_count() + offsets[kind]);
            offsets[kind] += usize::from(edit.key.is_none());
            (find_owner(blocks, edit.key.unwrap_or(ParticleKey::new(kind, new_index))), edit)
        });
        self.0.edits.extend(ranks.send_to_ranks(edits).map(|(_, edit)| edit));
    }
}

fn find_owner(blocks: &Blocks, key: ParticleKey) -> usize {
    blocks.partitions.as_slice()[key.kind_number()].owner_of(key.global_index().get())
}
