//! The first solution: every answer, stored.

use packed_bits::row;

use super::transposed_matrix::transpose_in_preorder;
use crate::index::{Sealed, check_coloring, matrix_bytes};
use crate::memory::{self, held};
use crate::tree::{Ladders, Position, Span};
use crate::{BitMatrix, Color, ColoredAncestors, Error, Forest, NONE, NodeId, parallel, present};

/// The paper's first solution (Lemma 1): a table of every answer.
///
/// | Build | Space | Query |
/// |---|---|---|
/// | O(tσ) | O(tσ) words | O(1) |
///
/// `first_color` is one look-up. `last_color` is a level ancestor in the forest
/// that the nodes of one colour induce. The table takes 32 bits for each node
/// and colour, and the induced forests about 20 bytes for each colour that a
/// node has. The limit is 2^31 − 1 such pairs.
///
/// The paper leaves `top` out of the path, and asks for the level ancestor one
/// level above the coloured node over the path. It is one level below.
#[derive(Clone, Debug)]
pub struct FullTable {
    /// A column of t entries for each colour.
    table: Vec<u32>,
    color_count: usize,
    /// By node.
    parents: Vec<NodeId>,
    /// By node.
    spans: Vec<Span>,
    /// The induced forests of all the colours, as one forest.
    induced: Ladders,
    /// By position in `induced`.
    induced_nodes: Vec<NodeId>,
}

/// Marks the entry of a node that has the colour, and so is its own answer. The
/// other bits are its position in the induced forest. Any other entry is one
/// more than the answer, or 0 if there is none.
const OWN: u32 = 1 << 31;

/// One colour's share of the arrays that are being built.
struct Column<'a> {
    /// By position: whether the node has the colour.
    bits: &'a [u64],
    entries: &'a mut [u32],
    /// Where the next two start in the whole induced forest.
    first: Position,
    induced_parents: &'a mut [Position],
    induced_nodes: &'a mut [NodeId],
}

impl Column<'_> {
    /// `nearest` is scratch space. By position, it gets one more than the number of the
    /// nearest coloured node, or 0.
    fn fill(self, forest: &Forest, nearest: &mut [u32]) {
        let mut count: usize = 0;
        for (position, &parent) in forest.parent_positions.iter().enumerate() {
            let node: NodeId = forest.nodes[position];
            let above: u32 = nearest.get(parent as usize).copied().unwrap_or(0);
            let above_number: Option<u32> = above.checked_sub(1);
            if row::get(self.bits, position) {
                self.induced_parents[count] = above_number.map_or(NONE, |n| self.first + n);
                self.induced_nodes[count] = node;
                self.entries[node as usize] = OWN | (self.first + count as u32);
                count += 1;
                nearest[position] = count as u32;
            } else {
                self.entries[node as usize] =
                    above_number.map_or(0, |n| self.induced_nodes[n as usize] + 1);
                nearest[position] = above;
            }
        }
    }
}

impl FullTable {
    #[inline]
    fn entry(&self, node: NodeId, color: Color) -> u32 {
        let count: usize = self.node_count();
        assert!((node as usize) < count, "the node is out of range");
        let is_known: bool = (color as usize) < self.color_count;
        if is_known { self.table[color as usize * count + node as usize] } else { 0 }
    }

    /// Where `first_color(node, color)` is in the induced forest.
    #[inline]
    fn induced_position(&self, node: NodeId, color: Color) -> Option<Position> {
        Some(self.entry(self.first_color(node, color)?, color) & !OWN)
    }
}

impl Sealed for FullTable {
    fn least_bytes(nodes: usize, colors: usize) -> u128 {
        memory::bytes(nodes, colors) * 4 + matrix_bytes(colors, nodes) + memory::bytes(nodes, 16)
    }
}

impl ColoredAncestors for FullTable {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<FullTable, Error> {
        check_coloring(forest, colors)?;
        let (count, color_count) = (forest.node_count(), colors.columns());
        let fixed_bytes: u128 = FullTable::least_bytes(count, color_count);
        memory::check(fixed_bytes)?;
        let by_color: BitMatrix = transpose_in_preorder(forest, colors)?;
        let ones = |words: &[u64]| words.iter().map(|word| word.count_ones() as usize).sum();
        let pairs: usize = ones(by_color.words());
        Error::check_limit("pairs of node and colour", pairs, Forest::MAX_NODES as u64)?;
        memory::check(fixed_bytes + memory::bytes(pairs, 8 + Ladders::BUILD_BYTES))?;

        let mut table: Vec<u32> = memory::zeroed(count * color_count)?;
        let mut induced_parents: Vec<Position> = memory::zeroed(pairs)?;
        let mut induced_nodes: Vec<NodeId> = memory::zeroed(pairs)?;
        let (mut parents_left, mut nodes_left) = (&mut *induced_parents, &mut *induced_nodes);
        let columns = table.chunks_mut(count.max(1)).enumerate().map(|(color, entries)| {
            let bits: &[u64] = by_color.row(color);
            let (first, len) = ((pairs - nodes_left.len()) as Position, ones(bits));
            let induced_parents = parents_left.split_off_mut(..len).expect("counted in `pairs`");
            let induced_nodes = nodes_left.split_off_mut(..len).expect("counted in `pairs`");
            Column { bits, entries, first, induced_parents, induced_nodes }
        });
        let new_scratch = || vec![0; count];
        parallel::for_each_with_scratch(
            count * color_count,
            columns,
            new_scratch,
            |scratch, column| {
                column.fill(forest, scratch);
            },
        );

        Ok(FullTable {
            table,
            color_count,
            parents: memory::copied(&forest.parents)?,
            spans: memory::collected((0..count as NodeId).map(|node| forest.span(node)))?,
            induced: Ladders::new(&induced_parents),
            induced_nodes,
        })
    }

    #[inline]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let entry: u32 = self.entry(node, color);
        present(if entry & OWN == 0 { entry.wrapping_sub(1) } else { node })
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.first_color(present(self.parents[node as usize])?, color)
    }

    #[inline]
    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        if !self.spans[top as usize].contains(self.spans[bottom as usize].start) {
            return None;
        }
        if self.entry(top, color) & OWN != 0 {
            return Some(top);
        }
        let lowest: Position = self.induced_position(bottom, color)?;
        let over_path: Option<Position> = self.induced_position(top, color);
        let depth: u32 = over_path.map_or(0, |over| self.induced.depth(over) + 1);
        Some(self.induced_nodes[self.induced.ancestor_at(lowest, depth)? as usize])
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.parents.len()
    }

    fn color_count(&self) -> usize {
        self.color_count
    }

    fn heap_size(&self) -> usize {
        let induced: usize = self.induced.heap_size() + held(&self.induced_nodes);
        held(&self.table) + held(&self.parents) + held(&self.spans) + induced
    }
}
