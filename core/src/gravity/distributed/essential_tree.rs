//! The locally essential tree (Warren & Salmon 1992): the remote cells that a rank's traversal needs, attached below
//! the placeholders of its local tree for one evaluation.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::comm::{Decode, Encode};
use crate::gravity::cells::Cells;
use crate::gravity::multipoles::Multipole;
use crate::tree::{DomainDecomposition, Node, Tree};

/// The number of levels that one request fetches, since each round of requests waits for the slowest rank.
const LEVELS_PER_REQUEST: usize = 2;
/// A cell with at most this many leaves is fetched completely, with its particles. Searching it would cost more.
const MAX_SMALL_CELL_LEAVES: usize = 6;

/// How much of a node's subtree this rank has.
#[derive(Clone, Copy, PartialEq)]
enum FetchState {
    /// The whole subtree is present, or arrives in the next round.
    Complete,
    /// The children are present, but some descendants may not be.
    Partial,
    /// The children are missing.
    Missing,
    /// The children are missing, and a request would fetch the whole subtree.
    MissingSmall,
    /// The children are missing, and have been requested.
    Requested,
}

/// Identifies a node to the rank that its subdomain is assigned to.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct RemoteNode {
    subdomain: u32,
    /// The index in that rank's tree, or `None` for the subdomain's root, whose index other ranks do not know.
    node: Option<u32>,
}

/// Precedes each node in a reply.
#[derive(Serialize, Deserialize)]
struct NodeHeader {
    /// Whether the reply has the node's whole subtree, with the particles.
    is_complete: bool,
    is_small: bool,
    /// The sender's index of the first child, if the reply has the children.
    first_child: Option<u32>,
}

/// The bookkeeping of the fetched nodes, which are appended to the arrays of [`Cells`].
#[derive(Default)]
pub(super) struct EssentialTree {
    /// One for each node, local or fetched.
    states: Vec<FetchState>,
    /// The index of the first fetched node.
    first_fetched: usize,
    /// The origin of each fetched node.
    remote_nodes: Vec<RemoteNode>,
    /// The placeholders that have fetched children.
    expanded_placeholders: Vec<usize>,
    /// The massless multipole, which is set aside during the fetch because it must stay last.
    padding: Multipole,
}

impl EssentialTree {
    /// Prepares the fetch. The multipoles of `cells` must be current.
    pub fn begin_fetch(&mut self, cells: &mut Cells) {
        let local = cells.tree.local_leaves();
        self.states.clear();
        self.states.extend(cells.tree.nodes.iter().map(|node| match node.children() {
            _ if local.start <= node.leaves().start && node.leaves().end <= local.end => FetchState::Complete,
            Some(_) => FetchState::Partial,
            None => FetchState::Missing,
        }));
        self.first_fetched = cells.tree.nodes.len();
        self.padding = cells.multipoles.pop().unwrap_or_default();
    }

    pub fn end_fetch(&self, cells: &mut Cells) {
        cells.multipoles.push(self.padding);
    }

    /// Removes the fetched nodes from `tree`.
    pub fn detach(&mut self, tree: &mut Tree) {
        self.expanded_placeholders.drain(..).for_each(|node| tree.nodes[node].first_child = 0);
        self.remote_nodes.clear();
        tree.nodes.truncate((2 * tree.leaf_count()).saturating_sub(1));
    }

    #[inline]
    pub fn is_complete(&self, node: usize) -> bool {
        self.states[node] == FetchState::Complete
    }

    /// Marks `node` as requested, and returns whether this is its first request.
    #[inline]
    pub fn mark_requested(&mut self, node: usize) -> bool {
        let previous = self.states[node];
        self.states[node] =
            if previous == FetchState::MissingSmall { FetchState::Complete } else { FetchState::Requested };
        previous != FetchState::Requested
    }

    /// Marks `node` as complete if both `children` are, so that later searches skip it.
    #[inline]
    pub fn propagate_completion(&mut self, node: usize, children: [usize; 2]) {
        if children.map(|child| self.states[child]) == [FetchState::Complete; 2] {
            self.states[node] = FetchState::Complete;
        }
    }

    /// Fetches the next levels below the `requested` nodes, or their whole subtrees if `needs_all_levels`. Collective.
    pub fn fetch_nodes(
        &mut self,
        cells: &mut Cells,
        domain: &DomainDecomposition,
        requested: Vec<usize>,
        needs_all_levels: bool,
    ) {
        let find_remote = |node: usize| match node.checked_sub(self.first_fetched) {
            Some(fetched) => self.remote_nodes[fetched],
            None => {
                let subdomain = cells.tree.find_subdomain(cells.tree.nodes[node].leaves().start) as u32;
                RemoteNode { subdomain, node: None }
            }
        };
        let requested = Vec::from_iter(requested.into_iter().map(|node| (node, find_remote(node))));
        let find_rank = |remote: RemoteNode| domain.assigned_rank(remote.subdomain as usize);
        let requests = requested.iter().map(|&(_, remote)| (find_rank(remote), remote));
        let mut replies = alloc::vec![Vec::new(); domain.ranks.count()];
        for (rank, RemoteNode { subdomain, node }) in domain.ranks.send_to_ranks(requests) {
            let node = node.map_or_else(|| cells.tree.subdomain_roots()[subdomain as usize], |node| node as usize);
            let levels = if needs_all_levels || is_small(cells, node) { None } else { Some(LEVELS_PER_REQUEST) };
            encode_subtree(cells, node, levels, &mut replies[rank]);
        }
        let replies = domain.ranks.all_to_all(replies);
        let mut replies = Vec::from_iter(replies.iter().map(Vec::as_slice));
        for (node, remote) in requested {
            self.attach_subtree(cells, node, remote.subdomain, &mut replies[find_rank(remote)]);
        }
    }

    /// Decodes the subtree that [`encode_subtree`] wrote, and attaches it under `node` of `subdomain`.
    fn attach_subtree(&mut self, cells: &mut Cells, node: usize, subdomain: u32, bytes: &mut &[u8]) {
        let NodeHeader { is_complete, is_small, first_child } = Decode::decode(bytes);
        let (nodes, is_placeholder) = (&mut cells.tree.nodes, node < self.first_fetched);
        self.states[node] = match first_child {
            _ if is_complete => FetchState::Complete,
            Some(_) => FetchState::Partial,
            None if is_small => FetchState::MissingSmall,
            None => FetchState::Missing,
        };
        match first_child {
            None if !is_complete => {}
            None if is_placeholder => cells.leaves[nodes[node].leaves().start] = Decode::decode(bytes),
            None => {
                let leaf = cells.leaves.len() as u32;
                nodes[node] = Node { first_child: 0, first_leaf: leaf, end_leaf: leaf + 1 };
                cells.leaves.push(Decode::decode(bytes));
            }
            Some(remote_first_child) => {
                // A fetched inner node keeps its placeholder's leaf range. That gives its position in tree order
                // relative to every local node, by which the traversal breaks ties.
                let (child, first_child) = (nodes[node], nodes.len());
                nodes[node].first_child = first_child as u32;
                self.expanded_placeholders.extend(is_placeholder.then_some(node));
                for side in 0..2 {
                    nodes.push(child);
                    cells.multipoles.push(Decode::decode(bytes));
                    cells.extents.push(Decode::decode(bytes));
                    self.states.push(FetchState::Missing);
                    self.remote_nodes.push(RemoteNode { subdomain, node: Some(remote_first_child + side) });
                }
                (first_child..first_child + 2).for_each(|child| self.attach_subtree(cells, child, subdomain, bytes));
            }
        }
    }
}

fn is_small(cells: &Cells, node: usize) -> bool {
    cells.tree.nodes[node].leaves().len() <= MAX_SMALL_CELL_LEAVES
}

/// Appends `levels` levels of the cells below `node` to `bytes`. `None` appends all levels and the particles.
fn encode_subtree(cells: &Cells, node: usize, levels: Option<usize>, bytes: &mut Vec<u8>) {
    let (is_complete, is_small) = (levels.is_none(), is_small(cells, node));
    let children = cells.tree.nodes[node].children().filter(|_| levels.is_none_or(|levels| levels > 0 && !is_small));
    NodeHeader { is_complete, is_small, first_child: children.map(|[first, _]| first as u32) }.encode(bytes);
    if is_complete && children.is_none() {
        cells.leaves[cells.tree.nodes[node].leaves().start].encode(bytes);
    }
    for child in children.into_iter().flatten() {
        (cells.multipoles[child], cells.extents[child]).encode(bytes);
    }
    for child in children.into_iter().flatten() {
        encode_subtree(cells, child, levels.map(|levels| levels - 1), bytes);
    }
}
