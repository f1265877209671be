//! From pairs in any order to each colour's changes along the pre-order.

use packed_bits::row;

use super::order::{Order, Visit};
use super::runs::Change;
use crate::tree::Position;
use crate::{Color, Error, Forest, NONE, NodeId, memory};

/// The positions of each colour, in any order and perhaps repeated.
pub(super) struct Groups {
    positions: Vec<Position>,
    /// By colour: where its positions end.
    ends: Vec<usize>,
}

impl Groups {
    /// Groups `pairs` by a counting sort. `counts` says exactly how many each colour has.
    pub(super) fn new(
        order: &Order,
        counts: &[usize],
        pairs: impl Iterator<Item = (NodeId, Color)>,
    ) -> Result<Groups, Error> {
        let mut ends: Vec<usize> = memory::with_capacity(counts.len())?;
        let mut total: usize = 0;
        for count in counts {
            ends.push(total);
            total += count;
        }
        let mut positions: Vec<Position> = memory::zeroed(total)?;
        pairs.for_each(|(node, color)| {
            let end: &mut usize = &mut ends[color as usize];
            positions[*end] = order.position(node);
            *end += 1;
        });
        Ok(Groups { positions, ends })
    }

    #[inline]
    pub(super) fn of(&mut self, color: usize) -> &mut [Position] {
        let start: usize = color.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &mut self.positions[start..self.ends[color]]
    }
}

/// Walks the order for one colour after another, and keeps its buffers between them.
pub(super) struct Sweep<'a> {
    forest: &'a Forest,
    order: &'a Order,
    changes: Vec<Change>,
    /// For each coloured node that the sweep is inside, the change on leaving it.
    exits: Vec<Change>,
    /// A bit for each position, all clear between colours.
    marks: Vec<u64>,
}

impl<'a> Sweep<'a> {
    /// A sweep for colours with up to `most` positions each.
    pub(super) fn new(forest: &'a Forest, order: &'a Order, most: usize) -> Result<Self, Error> {
        let nodes: usize = forest.node_count();
        Ok(Sweep {
            forest,
            order,
            changes: memory::with_capacity(most.saturating_mul(2).min(nodes) + 1)?,
            exits: Vec::new(),
            marks: memory::filled(0, nodes.div_ceil(64))?,
        })
    }

    /// The changes of a colour that is on `positions`: one at 0, and none beyond the last node.
    /// Also the most of those positions that lie on one way to a root.
    #[inline]
    pub(super) fn changes(
        &mut self,
        positions: &mut [Position],
    ) -> Result<(&[Change], usize), Error> {
        let positions: &[Position] = self.sort(positions);
        self.changes.clear();
        let mut current = Change { position: 0, answer: NONE };
        // Of several changes at one position, the last stands.
        let mut advance = |current: &mut Change, next: Change| {
            if next.position != current.position {
                self.changes.push(*current);
            }
            *current = next;
        };
        let (mut previous, mut nesting): (Position, usize) = (NONE, 0);
        for &position in positions {
            if std::mem::replace(&mut previous, position) == position {
                continue;
            }
            while let Some(exit) = self.exits.pop_if(|exit| exit.position <= position) {
                advance(&mut current, exit);
            }
            let Visit { node, end } = self.order.visit(self.forest, position);
            memory::push(&mut self.exits, Change { position: end, answer: current.answer })?;
            nesting = nesting.max(self.exits.len());
            advance(&mut current, Change { position, answer: node });
        }
        while let Some(exit) = self.exits.pop() {
            advance(&mut current, exit);
        }
        let end = Change { position: self.forest.node_count() as Position, answer: NONE };
        advance(&mut current, end);
        Ok((&self.changes, nesting))
    }

    /// Sorts `positions`, through the marks if there are enough of them to repay a pass over those.
    #[inline]
    fn sort<'p>(&mut self, positions: &'p mut [Position]) -> &'p [Position] {
        if positions.is_sorted() {
            return positions;
        }
        if positions.len() < self.marks.len() / 16 {
            positions.sort_unstable();
            return positions;
        }
        positions.iter().for_each(|&position| row::set(&mut self.marks, position as usize, true));
        let mut len: usize = 0;
        for position in row::ones(&self.marks) {
            positions[len] = position as Position;
            len += 1;
        }
        self.marks.fill(0);
        &positions[..len]
    }
}
