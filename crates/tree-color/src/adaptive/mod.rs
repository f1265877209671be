//! An index in which each colour has the layout that suits it.

mod arch;
mod build;
mod column;
mod layout;
mod mixed;
mod order;
mod runs;
mod sweep;

use self::build::{Inner, Pairs};
use crate::index::{Sealed, check_color_count, check_coloring, check_pair};
use crate::{BitMatrix, Color, ColoredAncestors, Error, Forest, NodeId};
use crate::{FirstQuery, LastQuery, answer, memory};

/// The index to start with: its size follows the colours that nodes have.
///
/// With t nodes, σ colours and p pairs of a node and a colour:
///
/// | Build | Space | `first_color` | `last_color` |
/// |---|---|---|---|
/// | O(t + σ + p log p) | O(t + σ + p) words | O(log t) | O(log² t) |
///
/// Those are the bounds on any input, and it is never larger than [`ClusteredConst`](crate::ClusteredConst).
/// `first_color` is O(1) unless a rare colour is crowded around the node. `last_color`
/// makes one such search if the colour's nodes do not nest, and at worst one for each path of
/// its order that the way meets: log t of them, or up to 32 if the nodes are numbered in pre-order.
/// A pair that is given twice counts twice in p.
///
/// A rare colour is a sorted list of where its answer changes along a pre-order, and a
/// common one a bitmap of those places. That takes 8 or 12 bytes a node, 28 a colour, and
/// usually 5 to 20 a pair. Colours that are smaller in the cells of `ClusteredConst` go there.
/// The lists and bitmaps hold up to 2^31 − 1 changes: at most two for each pair and colour.
///
/// ```
/// use tree_color::{Adaptive, ColoredAncestors, Forest};
///
/// let forest = Forest::from_parents([None, Some(0), Some(1)])?;
/// let index = Adaptive::from_pairs(&forest, 100_000, [(0, 7), (1, 7), (2, 99_999)])?;
/// assert_eq!(index.first_color(2, 7), Some(1));
/// assert_eq!(index.last_color(0, 2, 7), Some(0));
/// # Ok::<(), tree_color::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Adaptive(Inner);

macro_rules! either {
    ($index:ident, $inner:ident => $body:expr) => {
        match &$index.0 {
            Inner::Mixed($inner) => $body,
            Inner::Cells($inner) => $body,
        }
    };
}

impl Sealed for Adaptive {
    fn least_bytes(nodes: usize, colors: usize) -> u128 {
        memory::bytes(if nodes == 0 { 0 } else { colors }, build::BYTES_A_COLOR)
    }
}

impl ColoredAncestors for Adaptive {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<Adaptive, Error> {
        check_coloring(forest, colors)?;
        build::build(forest, colors).map(Adaptive)
    }

    /// Takes 12 bytes for each pair while it works, and makes no matrix.
    fn from_pairs(
        forest: &Forest,
        color_count: usize,
        pairs: impl IntoIterator<Item = (NodeId, Color)>,
    ) -> Result<Adaptive, Error> {
        check_color_count(color_count)?;
        let (nodes, given) = (forest.node_count(), pairs.into_iter());
        let mut kept: Vec<(NodeId, Color)> = memory::with_capacity(given.size_hint().0)?;
        for (node, color) in given {
            check_pair(node, color, nodes, color_count)?;
            memory::push(&mut kept, (node, color))?;
        }
        build::build(forest, Pairs { color_count, list: kept }).map(Adaptive)
    }

    #[inline(always)]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        answer(either!(self, inner => inner.lowest(node, color)))
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        either!(self, inner => inner.strict_first_color(node, color))
    }

    #[inline]
    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        either!(self, inner => inner.last_color(top, bottom, color))
    }

    fn first_colors(&self, queries: &[FirstQuery]) -> Vec<Option<NodeId>> {
        either!(self, inner => inner.first_colors(queries))
    }

    fn last_colors(&self, queries: &[LastQuery]) -> Vec<Option<NodeId>> {
        either!(self, inner => inner.last_colors(queries))
    }

    fn nodes_with_color(&self, color: Color) -> Box<dyn Iterator<Item = NodeId> + Send + '_> {
        match &self.0 {
            Inner::Mixed(mixed) => mixed.nodes_with(color),
            Inner::Cells(cells) => Box::new(cells.nodes_with(color)),
        }
    }

    #[inline]
    fn node_count(&self) -> usize {
        either!(self, inner => inner.node_count())
    }

    #[inline]
    fn color_count(&self) -> usize {
        either!(self, inner => inner.color_count())
    }

    fn heap_size(&self) -> usize {
        either!(self, inner => inner.heap_size())
    }
}
