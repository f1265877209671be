//! What a [`ColoredTree`](super::ColoredTree) knows of its forest.

use std::iter::successors;
use std::sync::OnceLock;

use crate::memory::held;
use crate::{NONE, NodeId, present};

/// The parents, and links that are made from them when a query first needs them.
///
/// Most programs ask only about colours, and would pay 16 bytes a node for nothing.
#[derive(Clone)]
pub(super) struct Shape {
    /// By node, with [`NONE`] for a root.
    parents: Vec<NodeId>,
    /// By node, and one more for a node above all the roots.
    links: OnceLock<Vec<Links>>,
}

#[derive(Clone, Copy)]
struct Links {
    first_child: NodeId,
    next_sibling: NodeId,
    depth: u32,
    /// An ancestor, or a root itself. Which one depends only on the depth, and any ancestor is
    /// O(log t) jumps and steps away (Myers, *An Applicative Random-Access Stack*).
    jump: NodeId,
}

impl Shape {
    /// `parents` must be a forest's.
    pub(super) fn new(parents: Vec<NodeId>) -> Shape {
        Shape { parents, links: OnceLock::new() }
    }

    #[inline]
    pub(super) fn parent(&self, node: NodeId) -> Option<NodeId> {
        present(self.parents[node as usize])
    }

    /// The parent of each node.
    pub(super) fn parents(&self) -> impl Iterator<Item = Option<NodeId>> {
        self.parents.iter().map(|&parent| present(parent))
    }

    /// In rising order.
    pub(super) fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.children(self.parents.len() as NodeId)
    }

    pub(super) fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links: &[Links] = self.links();
        let next = |&child: &NodeId| present(links[child as usize].next_sibling);
        successors(present(links[node as usize].first_child), next)
    }

    pub(super) fn depth(&self, node: NodeId) -> u32 {
        self.links()[node as usize].depth
    }

    /// The lowest node that is above or equal to both, if they are in one tree. O(log t).
    pub(super) fn common_ancestor(&self, first: NodeId, second: NodeId) -> Option<NodeId> {
        let jump = |node: NodeId| self.links()[node as usize].jump;
        let depth: u32 = self.depth(first).min(self.depth(second));
        let [mut one, mut other] = [first, second].map(|mut node| {
            while self.depth(node) > depth {
                let overshoots: bool = self.depth(jump(node)) < depth;
                node = if overshoots { self.parents[node as usize] } else { jump(node) };
            }
            node
        });
        while one != other {
            let parents: (NodeId, NodeId) = (self.parent(one)?, self.parent(other)?);
            (one, other) =
                if jump(one) == jump(other) { parents } else { (jump(one), jump(other)) };
        }
        Some(one)
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.parents) + self.links.get().map_or(0, held)
    }

    fn links(&self) -> &[Links] {
        self.links.get_or_init(|| link(&self.parents))
    }
}

/// O(t).
fn link(parents: &[NodeId]) -> Vec<Links> {
    let top: usize = parents.len();
    let unlinked = Links { first_child: NONE, next_sibling: NONE, depth: 0, jump: NONE };
    let mut links: Vec<Links> = vec![unlinked; top + 1];
    for (node, &parent) in parents.iter().enumerate().rev() {
        let first: &mut NodeId = &mut links[top.min(parent as usize)].first_child;
        links[node].next_sibling = std::mem::replace(first, node as NodeId);
    }
    // In pre-order, so that each node's ancestors are done before it.
    let mut waiting: Vec<NodeId> = Vec::from_iter(present(links[top].first_child));
    while let Some(node) = waiting.pop() {
        let own: Links = links[node as usize];
        let (depth, jump): (u32, NodeId) =
            present(parents[node as usize]).map_or((0, node), |parent| {
                let above: Links = links[parent as usize];
                let next: Links = links[above.jump as usize];
                // Two jumps of one length in a row are joined into one.
                let are_equal: bool =
                    above.depth - next.depth == next.depth - links[next.jump as usize].depth;
                (above.depth + 1, if are_equal { next.jump } else { parent })
            });
        links[node as usize] = Links { depth, jump, ..own };
        waiting.extend([own.next_sibling, own.first_child].into_iter().filter_map(present));
    }
    links
}
