//! The third solution: a row of bits for each colour, and masks of ancestors.

use crate::gather::transpose_groups;
use crate::index::{Sealed, check_coloring, matrix_bytes};
use crate::memory::{self, held};
use crate::tree::Position;
use crate::{BitMatrix, Color, ColoredAncestors, Error, Forest, NONE, NodeId, present};

/// The paper's third solution (Lemma 3): the colour matrix, transposed.
///
/// | Build | Space | Query |
/// |---|---|---|
/// | O(t + (tσ/w) log w) | O(t + tσ/w) words | O(t/w), and at most O(depth) |
///
/// Each colour is a row of bits in pre-order, which a query masks with the
/// node's ancestors, a word at a time. It is the smallest index: 20 bytes a
/// node, and one bit for each node and colour.
///
/// The paper gives each node a mask of t bits, which is t²/w words in all, and
/// leaves the node itself out of it. Here a node keeps the one word that holds
/// its own bit, and a link to its lowest ancestor in an earlier word.
#[derive(Clone, Debug)]
pub struct TransposedMatrix {
    /// By node.
    positions: Vec<Position>,
    /// By position.
    nodes: Vec<NodeId>,
    /// By position.
    ancestries: Vec<Ancestry>,
    by_color: BitMatrix,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Ancestry {
    /// The node and its ancestors, among the 64 positions of its word.
    mask: u64,
    /// The lowest ancestor in an earlier word, or [`NONE`].
    link: Position,
}

/// A row for each colour, with a bit for each position and zeros for padding.
pub(super) fn transpose_in_preorder(
    forest: &Forest,
    colors: &BitMatrix,
) -> Result<BitMatrix, Error> {
    let groups: usize = forest.node_count().div_ceil(64);
    let mut words: Vec<u64> = memory::zeroed(groups * colors.columns())?;
    transpose_groups(colors, &forest.nodes, &mut words, |_, word| word);
    Ok(BitMatrix::from_words(colors.columns(), colors.rows(), words)?)
}

impl TransposedMatrix {
    /// The lowest node with `color` among the ancestors of `position`, less those in `skipped`.
    #[inline]
    fn search(&self, mut position: Position, mut skipped: u64, color: Color) -> Option<NodeId> {
        let row: &[u64] = self.row(color)?;
        loop {
            let Ancestry { mask, link } = self.ancestries[position as usize];
            let word: usize = position as usize / 64;
            if let Some(bit) = (row[word] & mask & !skipped).checked_ilog2() {
                return Some(self.nodes[word * 64 + bit as usize]);
            }
            (position, skipped) = (present(link)?, 0);
        }
    }

    #[inline]
    fn row(&self, color: Color) -> Option<&[u64]> {
        ((color as usize) < self.color_count()).then(|| self.by_color.row(color as usize))
    }
}

impl Sealed for TransposedMatrix {
    fn least_bytes(nodes: usize, colors: usize) -> u128 {
        matrix_bytes(colors, nodes) + memory::bytes(nodes, 20)
    }
}

impl ColoredAncestors for TransposedMatrix {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<TransposedMatrix, Error> {
        check_coloring(forest, colors)?;
        let count: usize = forest.node_count();
        memory::check(TransposedMatrix::least_bytes(count, colors.columns()))?;
        let mut ancestries: Vec<Ancestry> = memory::with_capacity(count)?;
        for (position, &parent) in forest.parent_positions.iter().enumerate() {
            let Ancestry { mask, link } = if parent != NONE && parent as usize / 64 == position / 64
            {
                ancestries[parent as usize]
            } else {
                Ancestry { mask: 0, link: parent }
            };
            ancestries.push(Ancestry { mask: mask | 1 << (position % 64), link });
        }
        Ok(TransposedMatrix {
            positions: memory::copied(&forest.positions)?,
            nodes: memory::copied(&forest.nodes)?,
            ancestries,
            by_color: transpose_in_preorder(forest, colors)?,
        })
    }

    #[inline]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.search(self.positions[node as usize], 0, color)
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let position: Position = self.positions[node as usize];
        self.search(position, 1 << (position % 64), color)
    }

    #[inline]
    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        let [top, mut position] = [top, bottom].map(|node| self.positions[node as usize]);
        let row: &[u64] = self.row(color)?;
        let highest_of = |position: Position, mask: u64| {
            let hits: u64 = row[position as usize / 64] & mask;
            (hits != 0).then(|| position / 64 * 64 + hits.trailing_zeros())
        };
        let mut highest: Option<Position> = None;
        while position / 64 > top / 64 {
            let Ancestry { mask, link } = self.ancestries[position as usize];
            highest = highest_of(position, mask).or(highest);
            position = present(link)?;
        }
        let mask: u64 = self.ancestries[position as usize].mask;
        if position < top || mask >> (top % 64) & 1 == 0 {
            return None;
        }
        Some(self.nodes[highest_of(position, mask & !0 << (top % 64)).or(highest)? as usize])
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    fn color_count(&self) -> usize {
        self.by_color.rows()
    }

    fn heap_size(&self) -> usize {
        let by_node: usize = held(&self.positions) + held(&self.nodes) + held(&self.ancestries);
        by_node + self.by_color.heap_size()
    }
}
