//! A pre-order of the forest, and the paths that are runs of it.

use crate::memory::{self, held, prefetch};
use crate::tree::Position;
use crate::{Error, Forest, NONE, NodeId, present};

/// A pre-order, seen from the nodes.
///
/// A node and its first child are neighbours in it, so the forest falls into
/// *paths* of consecutive positions. The way from a root to any node meets at
/// most [`MOST_PATHS`] of them.
///
/// Syntax trees and documents are usually numbered in pre-order already. That
/// numbering is kept if it meets the bound, which spares each query a cache miss.
/// Otherwise it is the forest's own order, whose paths are the heavy ones.
#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    /// By node. Empty if each node is its own position.
    positions: Vec<Position>,
    /// By node.
    links: Vec<Link>,
}

/// What heavy paths guarantee in the largest forest.
const MOST_PATHS: u8 = 32;

#[derive(Clone, Copy, Debug)]
struct Link {
    /// The first position after the node's subtree.
    end: Position,
    /// The highest node of the node's path. For that node itself it is
    /// [`IS_HEAD`] and its parent, or [`NONE`].
    up: u32,
}

const IS_HEAD: u32 = 1 << 31;

/// A node and the end of its subtree, as a sweep along the order meets them.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) node: NodeId,
    pub(super) end: Position,
}

impl Order {
    /// The most bytes that it takes for each node.
    pub(super) const BYTES_A_NODE: usize = size_of::<Position>() + size_of::<Link>();

    /// O(t).
    pub(super) fn new(forest: &Forest) -> Result<Order, Error> {
        if let Some(links) = links_as_numbered(forest)? {
            return Ok(Order { positions: Vec::new(), links });
        }
        let mut links: Vec<Link> = memory::filled(Link { end: 0, up: NONE }, forest.node_count())?;
        let mut head: NodeId = NONE;
        for (position, (&node, &parent)) in
            (0..).zip(forest.nodes.iter().zip(&forest.parent_positions))
        {
            let mut up: u32 = head;
            if present(parent).is_none_or(|parent| parent + 1 != position) {
                up = IS_HEAD | forest.nodes.get(parent as usize).unwrap_or(&NONE);
                head = node;
            }
            links[node as usize] = Link { end: position + forest.sizes[position as usize], up };
        }
        Ok(Order { positions: memory::copied(&forest.positions)?, links })
    }

    /// Where `node` is, which is less than the number of nodes.
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline(always)]
    pub(super) fn position(&self, node: NodeId) -> Position {
        self.positions.get(node as usize).copied().unwrap_or_else(|| {
            assert!((node as usize) < self.node_count(), "the node is out of range");
            node
        })
    }

    #[inline(always)]
    pub(super) fn prefetch_position(&self, node: NodeId) {
        self.positions.get(node as usize).map(prefetch);
    }

    #[inline(always)]
    pub(super) fn prefetch_end(&self, node: NodeId) {
        prefetch(&self.links[node as usize]);
    }

    #[inline(always)]
    pub(super) fn node_count(&self) -> usize {
        self.links.len()
    }

    /// The first position after the subtree of `node`.
    #[inline]
    pub(super) fn end(&self, node: NodeId) -> Position {
        self.links[node as usize].end
    }

    /// The highest node on the path of `node`.
    #[inline]
    pub(super) fn head(&self, node: NodeId) -> NodeId {
        let up: u32 = self.links[node as usize].up;
        if up & IS_HEAD == 0 { up } else { node }
    }

    /// The position of the parent of `node`.
    #[inline]
    pub(super) fn parent_position(&self, node: NodeId) -> Option<Position> {
        match present(self.links[node as usize].up)? {
            up if up & IS_HEAD == 0 => Some(self.position(node) - 1),
            up => Some(self.position(up ^ IS_HEAD)),
        }
    }

    /// What is at `position`. `forest` is the one that the order was made from.
    #[inline]
    pub(super) fn visit(&self, forest: &Forest, position: Position) -> Visit {
        if self.positions.is_empty() {
            return Visit { node: position, end: self.end(position) };
        }
        let at: usize = position as usize;
        Visit { node: forest.nodes[at], end: position + forest.sizes[at] }
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.positions) + held(&self.links)
    }
}

/// The links of the caller's numbering, if that is a pre-order within [`MOST_PATHS`].
fn links_as_numbered(forest: &Forest) -> Result<Option<Vec<Link>>, Error> {
    let mut links: Vec<Link> = memory::with_capacity(forest.node_count())?;
    // By node: the paths that the way to it meets.
    let mut paths_met: Vec<u8> = memory::with_capacity(forest.node_count())?;
    let mut head: NodeId = NONE;
    for (node, &parent) in (0..).zip(&forest.parents) {
        let end: Position = node + forest.span(node).len;
        // If each subtree's range lies inside its parent's, then each fills its own.
        let is_nested: bool = links.get(parent as usize).is_some_and(|link| end <= link.end);
        let is_head: bool = parent == NONE || parent + 1 != node;
        let met: u8 = paths_met.get(parent as usize).unwrap_or(&0) + u8::from(is_head);
        if !(is_nested || parent == NONE) || met > MOST_PATHS {
            return Ok(None);
        }
        links.push(Link { end, up: if is_head { IS_HEAD | parent } else { head } });
        paths_met.push(met);
        head = if is_head { node } else { head };
    }
    Ok(Some(links))
}
