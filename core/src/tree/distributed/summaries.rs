//! The upward pass over a local tree: each rank summarises its subtrees, and all ranks complete the top tree.

use alloc::vec::Vec;
use core::iter::Peekable;

use crate::comm::Message;
use crate::parallel;
use crate::tree::subdomains::Subdomains;
use crate::tree::summaries::UpwardPass;
use crate::tree::topology::Tree;

impl Tree {
    /// Runs `pass` over all subdomains and the top tree. Collective, unless the tree is serial.
    #[inline(always)]
    pub(in crate::tree) fn run_upward_pass<L: Send, S: Copy + Send + Message, R: Send>(
        &self,
        pass: &UpwardPass<impl Fn(usize, &mut L) -> S + Sync, impl Fn(&S, &S) -> S + Sync, impl Fn(&S) -> R + Sync>,
        leaves: &mut [L],
        rows: &mut [R],
    ) {
        match self.subdomains() {
            Some(subdomains) => self.summarise_subdomains(subdomains, pass, leaves, rows),
            None => self.summarise_from_root(pass, leaves, rows),
        }
    }

    fn summarise_subdomains<L: Send, S: Copy + Send + Message, R: Send>(
        &self,
        subdomains: &Subdomains,
        pass: &UpwardPass<impl Fn(usize, &mut L) -> S + Sync, impl Fn(&S, &S) -> S + Sync, impl Fn(&S) -> R + Sync>,
        mut leaves: &mut [L],
        rows: &mut [R],
    ) {
        let mut summaries = alloc::vec![None; subdomains.roots.len()];
        let (mut tasks, mut remaining_rows, mut next_row) = (Vec::new(), &mut *rows, 0);
        for (node, summary) in subdomains.roots.iter().map(|&root| self.nodes[root]).zip(&mut summaries) {
            let subtree_leaves = leaves.split_off_mut(..node.leaves().len()).unwrap_or_default();
            let mut descendants: &mut [R] = &mut [];
            if let Some([first, _]) = node.children() {
                let end = first + 2 * subtree_leaves.len() - 2;
                descendants =
                    &mut remaining_rows.split_off_mut(..end - next_row).unwrap_or_default()[first - next_row..];
                next_row = end;
            }
            if !self.is_placeholder(node.leaves().start) {
                tasks.push((node, subtree_leaves, descendants, summary));
            }
        }
        parallel::for_each(tasks.into_iter(), |(node, leaves, descendants, summary)| {
            *summary = Some(self.summarise_subtree(pass, node, leaves, descendants));
        });
        let local = (subdomains.local.start, summaries[subdomains.local.clone()].to_vec());
        for (first, received) in subdomains.ranks.all_gather(local) {
            summaries[first..first + received.len()].copy_from_slice(&received);
        }
        if !summaries.is_empty() {
            let mut roots = subdomains.roots.iter().copied().zip(summaries.into_iter().flatten()).peekable();
            self.summarise_top_node(pass, 0, &mut roots, rows);
        }
    }

    /// `roots` yields the root node and the summary of each subdomain, starting with the first below `node`.
    fn summarise_top_node<S, R>(
        &self,
        pass: &UpwardPass<impl Sized, impl Fn(&S, &S) -> S, impl Fn(&S) -> R>,
        node: usize,
        roots: &mut Peekable<impl Iterator<Item = (usize, S)>>,
        rows: &mut [R],
    ) -> S {
        let summary = roots.next_if(|(root, _)| *root == node).map(|(_, summary)| summary).unwrap_or_else(|| {
            let children = self.nodes[node].children().expect("every subdomain is local on some rank");
            let [first, second] = children.map(|child| self.summarise_top_node(pass, child, roots, rows));
            (pass.merge)(&first, &second)
        });
        rows[node] = (pass.to_row)(&summary);
        summary
    }
}
