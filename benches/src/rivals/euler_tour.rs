//! Coloured ancestors by predecessor search in each colour's Euler tour.
//!
//! Along a tour of the forest, the answer for a colour changes only on entering
//! or leaving a node that has it (Muthukrishnan and Müller). So each colour keeps
//! its changes in order, and a query looks for the last one at or before its node.
//! The space follows the number of coloured nodes, not the size of the matrix.

use anyhow::{Result, ensure};
use tree_color::{BitMatrix, Color, Forest, NodeId};

use super::tour::Tour;

const NO_ANSWER: NodeId = NodeId::MAX;

/// From this pre-order position on, the answer is this node.
#[derive(Clone, Copy, Debug)]
struct Change {
    position: u32,
    answer: NodeId,
}

/// Where one colour's buckets are. A bucket is 2^`shift` positions.
#[derive(Clone, Copy, Debug)]
struct Directory {
    start: usize,
    shift: u32,
}

/// The changes of every colour, with a directory of about one bucket for each coloured node.
///
/// The directory makes a search O(1) when the colours are spread evenly,
/// and leaves it O(log t) at worst.
#[derive(Debug)]
pub struct EulerTour {
    /// By node. Empty if the nodes are numbered in pre-order already.
    positions: Vec<u32>,
    changes: Vec<Change>,
    /// By colour, and one more: where its changes start.
    starts: Vec<u32>,
    /// By colour.
    directories: Vec<Directory>,
    /// The change that is in force at the start of each bucket.
    buckets: Vec<u32>,
}

impl EulerTour {
    /// The most bytes that it takes for each colour that a node has.
    pub const BYTES_A_PAIR: usize = 24;

    /// Lists the changes. O(1) for each word of `colors` and each set bit.
    ///
    /// # Errors
    /// If there are 2^32 changes, or too little memory.
    pub fn new(forest: &Forest, colors: &BitMatrix) -> Result<EulerTour> {
        let tour = Tour::new(forest);
        let mut in_order = BitMatrix::new(colors.rows(), colors.columns())?;
        for (position, &node) in tour.nodes.iter().enumerate() {
            in_order.row_mut(position).copy_from_slice(colors.row(node as usize));
        }
        let by_color: BitMatrix = in_order.transpose()?;
        drop(in_order);
        let ones =
            |color: usize| by_color.row(color).iter().map(|word| word.count_ones() as usize).sum();
        let counts: Vec<usize> = (0..colors.columns()).map(ones).collect();
        EulerTour::from_lists(tour, &counts, |color| by_color.ones(color))
    }

    /// The same from pairs of a node and a colour, none of which repeats.
    ///
    /// # Errors
    /// If there are 2^32 changes.
    pub fn from_pairs(
        forest: &Forest,
        color_count: usize,
        pairs: &[(NodeId, Color)],
    ) -> Result<EulerTour> {
        let tour = Tour::new(forest);
        let mut lists: Vec<Vec<u32>> = vec![Vec::new(); color_count];
        for &(node, color) in pairs {
            lists[color as usize].push(tour.positions[node as usize]);
        }
        lists.iter_mut().for_each(|list| list.sort_unstable());
        let counts: Vec<usize> = lists.iter().map(Vec::len).collect();
        EulerTour::from_lists(tour, &counts, |color| {
            lists[color].iter().map(|&position| position as usize)
        })
    }

    /// `list` gives the positions of a colour, rising, and `counts` how many they are.
    fn from_lists<L: Iterator<Item = usize>>(
        Tour { positions, nodes, ends }: Tour,
        counts: &[usize],
        list: impl Fn(usize) -> L,
    ) -> Result<EulerTour> {
        let pairs: usize = counts.iter().sum();
        let most: usize = 2 * pairs + counts.len();
        ensure!(u32::try_from(most).is_ok(), "{pairs} pairs are too many for an Euler tour");
        let mut tour = EulerTour {
            positions: if positions.is_sorted() { Vec::new() } else { positions },
            changes: Vec::with_capacity(most),
            starts: vec![0],
            directories: Vec::new(),
            buckets: Vec::new(),
        };
        for (color, &count) in counts.iter().enumerate() {
            tour.add_changes(list(color), &nodes, &ends);
            tour.add_directory(color, count, nodes.len());
        }
        tour.changes.shrink_to_fit();
        tour.buckets.shrink_to_fit();
        Ok(tour)
    }

    /// Adds a colour that is on these `positions`. `ends` says where each subtree ends.
    fn add_changes(
        &mut self,
        positions: impl Iterator<Item = usize>,
        order: &[NodeId],
        ends: &[u32],
    ) {
        self.changes.push(Change { position: 0, answer: NO_ANSWER });
        // Of several changes at one position, the last stands.
        let mut record = |change: Change| match self.changes.last_mut() {
            Some(last) if last.position == change.position => *last = change,
            _ => self.changes.push(change),
        };
        // For each coloured node that the tour is inside, the change on leaving it.
        let mut exits: Vec<Change> = Vec::new();
        let mut answer: NodeId = NO_ANSWER;
        for position in positions {
            while let Some(exit) = exits.pop_if(|exit| exit.position as usize <= position) {
                record(exit);
                answer = exit.answer;
            }
            exits.push(Change { position: ends[position], answer });
            answer = order[position];
            record(Change { position: position as u32, answer });
        }
        exits.into_iter().rev().for_each(record);
        self.starts.push(self.changes.len() as u32);
    }

    /// Adds the buckets of the latest colour, which `count` of the `nodes` have.
    fn add_directory(&mut self, color: usize, count: usize, nodes: usize) {
        let shift: u32 = (nodes / count.max(1)).max(1).ilog2();
        self.directories.push(Directory { start: self.buckets.len(), shift });
        let mut current: usize = self.starts[color] as usize;
        for edge in (0..=(nodes >> shift) + 1).map(|bucket| bucket << shift) {
            while self.changes.get(current + 1).is_some_and(|next| next.position as usize <= edge) {
                current += 1;
            }
            self.buckets.push(current as u32);
        }
    }

    /// The lowest node with `color` from `node` up.
    #[inline]
    pub fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let position: u32 = self.position(node);
        let Directory { start, shift } = self.directories[color as usize];
        let bucket: usize = start + (position >> shift) as usize;
        self.search(self.buckets[bucket], self.buckets[bucket + 1], position)
    }

    /// The same by binary search over all of the colour's changes, without the directory.
    #[inline]
    pub fn first_color_by_bisection(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let (first, end) = (self.starts[color as usize], self.starts[color as usize + 1]);
        self.search(first, end - 1, self.position(node))
    }

    #[inline]
    fn position(&self, node: NodeId) -> u32 {
        self.positions.get(node as usize).copied().unwrap_or(node)
    }

    /// The answer at `position`, which one of the changes from `first` to `last` gives.
    #[inline]
    fn search(&self, first: u32, last: u32, position: u32) -> Option<NodeId> {
        let changes: &[Change] = &self.changes[first as usize..=last as usize];
        let passed: usize = changes[1..].partition_point(|change| change.position <= position);
        Some(changes[passed].answer).filter(|&answer| answer != NO_ANSWER)
    }

    /// The bytes that it holds on the heap.
    pub fn heap_size(&self) -> usize {
        let words: usize = self.positions.len() + self.starts.len() + self.buckets.len();
        words * size_of::<u32>() + size_of_val(&*self.changes) + size_of_val(&*self.directories)
    }
}

#[cfg(test)]
mod tests {
    use tree_color::{ColorIndex, ColoredAncestors, FirstQuery, LastQuery};

    use super::*;
    use crate::rivals::parent_walk::ParentWalk;
    use crate::workloads::trees::{Shape, Workload};

    #[test]
    fn both_rivals_agree_with_the_index() -> Result<()> {
        for shape in Shape::ALL {
            for (nodes, rarity) in [(1, 2), (700, 2), (700, 8), (3000, 1024)] {
                let Workload { forest, colors, firsts, lasts } =
                    Workload::new(shape, nodes, 70, rarity, 2000)?;
                let index = ColorIndex::new(&forest, &colors)?;
                let tour = EulerTour::new(&forest, &colors)?;
                let by_node = ParentWalk::<false>::new(&forest, &colors)?;
                let by_color = ParentWalk::<true>::new(&forest, &colors)?;
                for FirstQuery { node, color } in firsts {
                    let answers = [
                        tour.first_color(node, color),
                        tour.first_color_by_bisection(node, color),
                        by_node.first_color(node, color),
                        by_color.first_color(node, color),
                    ];
                    assert_eq!(answers, [index.first_color(node, color); 4]);
                }
                for LastQuery { top, bottom, color } in lasts {
                    for (u, v) in [(top, bottom), (bottom, top)] {
                        let answers =
                            [by_node.last_color(u, v, color), by_color.last_color(u, v, color)];
                        assert_eq!(answers, [index.last_color(u, v, color); 2]);
                    }
                }
            }
        }
        Ok(())
    }
}
