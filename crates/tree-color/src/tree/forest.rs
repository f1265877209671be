//! A validated forest, laid out in pre-order.

use std::iter;
use std::ops::Range;

use crate::memory::{self, held};
use crate::{Error, NONE, NodeId, present};

/// A node's place in a pre-order.
pub(crate) type Position = u32;

/// The positions of a subtree, the first of which is its root's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) start: Position,
    pub(crate) len: u32,
}

impl Span {
    #[inline]
    pub(crate) fn contains(self, position: Position) -> bool {
        position.wrapping_sub(self.start) < self.len
    }
}

/// Any number of rooted trees, over the nodes `0..node_count` in any order.
///
/// It takes 20 bytes a node, and O(t) time to build. A method that is given a
/// node out of range panics.
///
/// ```
/// use tree_color::Forest;
///
/// let forest = Forest::from_parents([Some(2), Some(0), None, None])?;
/// assert_eq!(forest, Forest::from_edges(4, [(0, 1), (2, 0)])?);
/// assert!(forest.roots().eq([2, 3]));
/// assert!(forest.is_ancestor(2, 1));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Forest {
    /// By node.
    pub(crate) parents: Vec<NodeId>,
    /// By node.
    pub(crate) positions: Vec<Position>,
    /// By position, as are the rest. A node's largest child comes straight after it.
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) parent_positions: Vec<Position>,
    pub(crate) sizes: Vec<u32>,
}

/// What the build knows of a node, kept together so that a visit costs one cache miss.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// The position of the next light child.
    cursor: u32,
    descendants: u32,
    /// The size of the largest child's subtree, until that child has been placed.
    heaviest: u32,
    position: Position,
}

impl Forest {
    /// The most nodes that a forest may have: 2^31 − 1.
    pub const MAX_NODES: usize = crate::error::MAX_NODES;

    /// The most bytes a node that a forest takes while it is being built.
    pub(crate) const BUILD_BYTES: usize = 40;

    /// The forest in which node `v` has the `v`-th of `parents`, and roots have `None`. O(t).
    ///
    /// # Errors
    /// If a parent does not exist, there is a cycle, or the forest is too large.
    pub fn from_parents(
        parents: impl IntoIterator<Item = Option<NodeId>>,
    ) -> Result<Forest, Error> {
        let given = parents.into_iter();
        let expected: usize = given.size_hint().0;
        check_size(expected)?;
        let mut parents: Vec<NodeId> = memory::with_capacity(expected)?;
        let mut greatest: Option<NodeId> = None;
        for parent in given.take(Forest::MAX_NODES + 1) {
            // The iterator may be longer than it said, or endless.
            if parents.len() == parents.capacity() {
                check_size(parents.len() + 1)?;
            }
            greatest = greatest.max(parent);
            memory::push(&mut parents, parent.unwrap_or(NONE))?;
        }
        check_size(parents.len())?;
        greatest.map_or(Ok(()), |node| check_node(node, parents.len()))?;
        Forest::lay_out(parents)
    }

    /// The forest of `node_count` nodes with these `(parent, child)` edges. O(t) and O(1) an edge.
    ///
    /// The edges may come in any order, and may repeat.
    ///
    /// # Errors
    /// If a node does not exist or has two parents, there is a cycle, or the forest is too large.
    pub fn from_edges(
        node_count: usize,
        edges: impl IntoIterator<Item = (NodeId, NodeId)>,
    ) -> Result<Forest, Error> {
        check_size(node_count)?;
        let mut parents: Vec<NodeId> = memory::filled(NONE, node_count)?;
        for (parent, child) in edges {
            check_node(parent.max(child), node_count)?;
            let first: NodeId = std::mem::replace(&mut parents[child as usize], parent);
            if first != NONE && first != parent {
                return Err(Error::TwoParents { node: child, first, second: parent });
            }
        }
        Forest::lay_out(parents)
    }

    /// Orders the nodes. Each of `parents` is a node or [`NONE`].
    pub(crate) fn lay_out(mut parents: Vec<NodeId>) -> Result<Forest, Error> {
        parents.shrink_to_fit();
        let count: usize = parents.len();
        let upward: Vec<NodeId> = upward_order(&parents)?;
        let mut tallies: Vec<Tally> = memory::filled(Tally::default(), count)?;
        for &node in &upward {
            let size: u32 = tallies[node as usize].descendants + 1;
            if let Some(parent) = tallies.get_mut(parents[node as usize] as usize) {
                parent.descendants += size;
                parent.heaviest = parent.heaviest.max(size);
            }
        }

        let mut next_root: Position = 0;
        for (tally, _) in tallies.iter_mut().zip(&parents).filter(|(_, parent)| **parent == NONE) {
            tally.position = next_root;
            next_root += tally.descendants + 1;
        }
        let mut nodes: Vec<NodeId> = memory::zeroed(count)?;
        let mut parent_positions: Vec<Position> = memory::filled(NONE, count)?;
        let mut sizes: Vec<u32> = memory::zeroed(count)?;
        for &node in upward.iter().rev() {
            let Tally { descendants, mut position, .. } = tallies[node as usize];
            let size: u32 = descendants + 1;
            if let Some(parent) = tallies.get_mut(parents[node as usize] as usize) {
                if parent.heaviest == size {
                    (position, parent.heaviest) = (parent.position + 1, 0);
                } else {
                    (position, parent.cursor) = (parent.cursor, parent.cursor + size);
                }
                parent_positions[position as usize] = parent.position;
            }
            let tally: &mut Tally = &mut tallies[node as usize];
            (tally.position, tally.cursor) = (position, position + 1 + tally.heaviest);
            (nodes[position as usize], sizes[position as usize]) = (node, size);
        }
        let positions: Vec<Position> =
            memory::collected(tallies.iter().map(|tally| tally.position))?;
        Ok(Forest { parents, positions, nodes, parent_positions, sizes })
    }

    /// How many nodes there are. O(1).
    #[inline]
    pub fn node_count(&self) -> usize {
        self.parents.len()
    }

    /// The parent of `node`, or `None` for a root. O(1).
    ///
    /// # Panics
    /// If `node` is out of range.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        present(self.parents[node as usize])
    }

    /// The roots, in rising order. O(1) each.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.subtrees_in(0..self.node_count()).map(|position| self.nodes[position])
    }

    /// The children of `node`. The first has the largest subtree. O(1) each.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let position: usize = self.positions[node as usize] as usize;
        self.child_positions(position).map(|position| self.nodes[position])
    }

    /// All the nodes in pre-order, so that each comes after its parent. O(1).
    #[inline]
    pub fn preorder(&self) -> &[NodeId] {
        &self.nodes
    }

    /// `node` and all its descendants, in pre-order. O(1).
    #[inline]
    pub fn subtree(&self, node: NodeId) -> &[NodeId] {
        let Span { start, len } = self.span(node);
        &self.nodes[start as usize..][..len as usize]
    }

    /// Whether `top` is `bottom` or an ancestor of it. O(1).
    #[inline]
    pub fn is_ancestor(&self, top: NodeId, bottom: NodeId) -> bool {
        self.span(top).contains(self.positions[bottom as usize])
    }

    /// This forest with nodes added so that none has more than two children. O(t).
    ///
    /// A node with k > 2 children gets a chain of k − 2 new nodes to hang them
    /// from. The old nodes keep their numbers and their ancestors; the new ones
    /// are numbered from [`node_count`](Self::node_count) up.
    ///
    /// # Errors
    /// If the result is too large.
    pub fn binarize(&self) -> Result<Forest, Error> {
        let spare = |node: &NodeId| self.children(*node).count().saturating_sub(2);
        check_size(self.node_count() + self.nodes.iter().map(spare).sum::<usize>())?;
        let mut parents: Vec<NodeId> = memory::copied(&self.parents)?;
        for &node in &self.nodes {
            let mut hook: NodeId = node;
            let mut children = self.children(node).skip(1).peekable();
            while let Some(child) = children.next() {
                if children.peek().is_some() {
                    parents.push(hook);
                    hook = parents.len() as NodeId - 1;
                }
                parents[child as usize] = hook;
            }
        }
        Forest::lay_out(parents)
    }

    /// The bytes that it holds on the heap. O(1).
    pub fn heap_size(&self) -> usize {
        let Forest { parents, positions, nodes, parent_positions, sizes } = self;
        [parents, positions, nodes, parent_positions, sizes].into_iter().map(held).sum()
    }

    #[inline]
    pub(crate) fn span(&self, node: NodeId) -> Span {
        let start: Position = self.positions[node as usize];
        Span { start, len: self.sizes[start as usize] }
    }

    pub(crate) fn child_positions(&self, parent: usize) -> impl Iterator<Item = usize> + Clone {
        self.subtrees_in(parent + 1..parent + self.sizes[parent] as usize)
    }

    /// Where each of the subtrees that tile `range` starts.
    pub(crate) fn subtrees_in(
        &self,
        mut range: Range<usize>,
    ) -> impl Iterator<Item = usize> + Clone {
        iter::from_fn(move || {
            let start: usize = range.next()?;
            range.start = start + self.sizes[start] as usize;
            Some(start)
        })
    }

    /// The same shape, with each node numbered by its position.
    pub(crate) fn into_preorder(self) -> Result<Forest, Error> {
        let identity: Vec<u32> = memory::collected(0..self.node_count() as u32)?;
        let parents: Vec<NodeId> = memory::copied(&self.parent_positions)?;
        Ok(Forest { parents, positions: memory::copied(&identity)?, nodes: identity, ..self })
    }
}

/// Two forests are equal when each node has the same parent in both.
impl PartialEq for Forest {
    fn eq(&self, other: &Forest) -> bool {
        self.parents == other.parents
    }
}

impl Eq for Forest {}

/// The nodes, each before its parent.
fn upward_order(parents: &[NodeId]) -> Result<Vec<NodeId>, Error> {
    let all = || 0..parents.len() as NodeId;
    // The usual numbering needs no search, and is then visited in the order of memory.
    if all().zip(parents).all(|(node, &parent)| parent < node || parent == NONE) {
        return memory::collected(all().rev());
    }
    let mut children: Vec<u32> = memory::zeroed(parents.len())?;
    for &parent in parents.iter().filter(|&&parent| parent != NONE) {
        children[parent as usize] += 1;
    }
    let mut order: Vec<NodeId> = memory::with_capacity(parents.len())?;
    order.extend(all().filter(|&node| children[node as usize] == 0));
    let mut done: usize = 0;
    while let Some(&node) = order.get(done) {
        done += 1;
        if let Some(parent) = present(parents[node as usize]) {
            children[parent as usize] -= 1;
            order.extend((children[parent as usize] == 0).then_some(parent));
        }
    }
    // Whatever hangs from a cycle has been peeled off too, so just the cycles are left.
    match all().find(|&node| children[node as usize] != 0) {
        Some(node) => Err(Error::Cycle { node }),
        None => Ok(order),
    }
}

fn check_size(nodes: usize) -> Result<(), Error> {
    if nodes > Forest::MAX_NODES {
        return Err(Error::TooManyNodes);
    }
    memory::check(memory::bytes(nodes, Forest::BUILD_BYTES))
}

fn check_node(node: NodeId, nodes: usize) -> Result<(), Error> {
    if (node as usize) < nodes { Ok(()) } else { Err(Error::UnknownNode { node, nodes }) }
}
