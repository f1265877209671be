//! The pre-order that the rivals with an Euler tour work in.

use tree_color::{Forest, NodeId};

/// The nodes' own numbering if that is a pre-order, as it is for `Adaptive`, or else the forest's.
#[derive(Debug)]
pub(super) struct Tour {
    /// By node.
    pub(super) positions: Vec<u32>,
    /// By position.
    pub(super) nodes: Vec<NodeId>,
    /// By position: the first one after its subtree.
    pub(super) ends: Vec<u32>,
}

impl Tour {
    pub(super) fn new(forest: &Forest) -> Tour {
        let size = |node: NodeId| forest.subtree(node).len() as u32;
        let all = 0..forest.node_count() as NodeId;
        let is_nested = |node: NodeId| {
            forest
                .parent(node)
                .is_none_or(|parent| parent < node && node + size(node) <= parent + size(parent))
        };
        let nodes: Vec<NodeId> =
            if all.clone().all(is_nested) { all.collect() } else { forest.preorder().to_vec() };
        let mut positions: Vec<u32> = vec![0; nodes.len()];
        for (position, &node) in (0..).zip(&nodes) {
            positions[node as usize] = position;
        }
        let ends: Vec<u32> =
            (0..).zip(&nodes).map(|(position, &node)| position + size(node)).collect();
        Tour { positions, nodes, ends }
    }
}
