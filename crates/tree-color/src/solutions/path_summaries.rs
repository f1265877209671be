//! The second solution: heavy paths, with trees of summaries.

use std::ops::Range;

use packed_bits::row;

use crate::index::{Sealed, blank_matrix, check_coloring, matrix_bytes};
use crate::tree::Position;
use crate::{BitMatrix, Color, ColoredAncestors, Error, Forest, HeavyPaths, NodeId};
use crate::{memory, parallel, present};

/// The paper's second solution (Lemma 2): heavy paths, with trees of summaries.
///
/// | Build | Space | Query |
/// |---|---|---|
/// | O(t + tσ/w) | O(t + tσ/w) words | O(log t) |
///
/// A query tests one bit on each heavy path that it meets, and searches the
/// summary tree of at most two. It takes 16 bytes a node, and three copies of
/// the colour matrix.
///
/// The paper tests a prefix that includes the query's node, and then searches
/// without it. Here both include it.
#[derive(Clone, Debug)]
pub struct PathSummaries {
    paths: HeavyPaths,
    /// By position: the colours from the head of the node's path down to the node.
    prefixes: BitMatrix,
    /// The colours of each [`Run`] that lies within one path. These are the
    /// paths' balanced trees, all laid out in-order in one array.
    runs: BitMatrix,
}

/// A run of positions whose length is a power of two, and divides its start.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    len: usize,
}

impl Run {
    /// The length of the longest run that starts or ends at `edge` and fits in `room`.
    #[inline]
    fn longest(edge: usize, room: usize) -> usize {
        1 << edge.trailing_zeros().min(room.ilog2())
    }

    #[inline]
    fn row(self) -> usize {
        2 * self.start + self.len - 1
    }

    #[inline]
    fn upper_half(self) -> Run {
        Run { start: self.start, len: self.len / 2 }
    }

    #[inline]
    fn lower_half(self) -> Run {
        Run { start: self.start + self.len / 2, len: self.len / 2 }
    }
}

impl PathSummaries {
    /// The highest node with `color` from the root of `bottom` down to `bottom`.
    #[inline]
    pub(crate) fn last_color_from_root(&self, bottom: NodeId, color: Color) -> Option<NodeId> {
        let mut highest: Option<Range<usize>> = None;
        let mut next: Option<Position> = Some(self.paths.positions[bottom as usize]);
        while let Some(position) = next {
            highest = self.colored_prefix(position, color).or(highest);
            next = present(self.paths.paths[position as usize].above);
        }
        self.highest_in(highest?, color)
    }

    #[inline]
    fn first_color_at(&self, mut position: Position, color: Color) -> Option<NodeId> {
        if color as usize >= self.color_count() {
            return None;
        }
        loop {
            if let Some(prefix) = self.colored_prefix(position, color) {
                return self.lowest_in(prefix, color);
            }
            position = present(self.paths.paths[position as usize].above)?;
        }
    }

    /// The positions from the head of a path down to `position`, if any has `color`.
    #[inline]
    fn colored_prefix(&self, position: Position, color: Color) -> Option<Range<usize>> {
        let position: usize = position as usize;
        let has_color: bool = self.prefixes.get(position, color as usize);
        has_color.then(|| self.paths.paths[position].head as usize..position + 1)
    }

    #[inline]
    fn has(&self, run: Run, color: Color) -> bool {
        self.runs.get(run.row(), color as usize)
    }

    /// The lowest node with `color` in part of one path. O(log of its length).
    #[inline]
    fn lowest_in(&self, mut part: Range<usize>, color: Color) -> Option<NodeId> {
        while !part.is_empty() {
            let len: usize = Run::longest(part.end, part.len());
            part.end -= len;
            let run = Run { start: part.end, len };
            if self.has(run, color) {
                return Some(self.descend(run, color, |run| [run.lower_half(), run.upper_half()]));
            }
        }
        None
    }

    /// The highest node with `color` in part of one path. O(log of its length).
    #[inline]
    fn highest_in(&self, mut part: Range<usize>, color: Color) -> Option<NodeId> {
        while !part.is_empty() {
            let run = Run { start: part.start, len: Run::longest(part.start, part.len()) };
            part.start += run.len;
            if self.has(run, color) {
                return Some(self.descend(run, color, |run| [run.upper_half(), run.lower_half()]));
            }
        }
        None
    }

    /// Narrows a run that has `color` to one node, preferring the first of its `halves`.
    #[inline]
    fn descend(&self, mut run: Run, color: Color, halves: impl Fn(Run) -> [Run; 2]) -> NodeId {
        while run.len > 1 {
            let [preferred, other] = halves(run);
            run = if self.has(preferred, color) { preferred } else { other };
        }
        self.paths.nodes[run.start]
    }
}

fn summarize_prefixes(paths: &HeavyPaths, colors: &BitMatrix) -> Result<BitMatrix, Error> {
    let mut prefixes: BitMatrix = blank_matrix(colors.rows(), colors.columns())?;
    for (position, (&node, path)) in paths.nodes.iter().zip(&paths.paths).enumerate() {
        row::union_with(prefixes.row_mut(position), colors.row(node as usize));
        if position != path.head as usize {
            prefixes.union_rows(position, position - 1);
        }
    }
    Ok(prefixes)
}

fn summarize_runs(paths: &HeavyPaths, colors: &BitMatrix) -> Result<BitMatrix, Error> {
    let mut runs: BitMatrix = blank_matrix(2 * colors.rows(), colors.columns())?;
    for (position, (&node, path)) in paths.nodes.iter().zip(&paths.paths).enumerate() {
        let end: usize = position + 1;
        let leaf = Run { start: position, len: 1 };
        row::union_with(runs.row_mut(leaf.row()), colors.row(node as usize));
        for power in 1..=Run::longest(end, end - path.head as usize).ilog2() {
            let run = Run { start: end - (1 << power), len: 1 << power };
            runs.union_rows(run.row(), run.upper_half().row());
            runs.union_rows(run.row(), run.lower_half().row());
        }
    }
    Ok(runs)
}

impl Sealed for PathSummaries {
    fn least_bytes(nodes: usize, colors: usize) -> u128 {
        3 * matrix_bytes(nodes, colors) + memory::bytes(nodes, HeavyPaths::BYTES_A_NODE)
    }
}

impl ColoredAncestors for PathSummaries {
    fn new(forest: &Forest, colors: &BitMatrix) -> Result<PathSummaries, Error> {
        check_coloring(forest, colors)?;
        memory::check(PathSummaries::least_bytes(colors.rows(), colors.columns()))?;
        let paths = HeavyPaths::new(forest)?;
        let (prefixes, runs) = parallel::join(
            colors.words().len(),
            || summarize_prefixes(&paths, colors),
            || summarize_runs(&paths, colors),
        );
        Ok(PathSummaries { paths, prefixes: prefixes?, runs: runs? })
    }

    #[inline]
    fn first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        self.first_color_at(self.paths.positions[node as usize], color)
    }

    #[inline]
    fn strict_first_color(&self, node: NodeId, color: Color) -> Option<NodeId> {
        let position: Position = self.paths.positions[node as usize];
        let path = self.paths.paths[position as usize];
        let parent: Position = if position == path.head { path.above } else { position - 1 };
        self.first_color_at(present(parent)?, color)
    }

    #[inline]
    fn last_color(&self, top: NodeId, bottom: NodeId, color: Color) -> Option<NodeId> {
        let [top, mut position] = [top, bottom].map(|node| self.paths.positions[node as usize]);
        if color as usize >= self.color_count() {
            return None;
        }
        let mut highest: Option<Range<usize>> = None;
        while self.paths.paths[position as usize].head > top {
            highest = self.colored_prefix(position, color).or(highest);
            position = present(self.paths.paths[position as usize].above)?;
        }
        if position < top {
            return None;
        }
        self.colored_prefix(position, color)
            .and_then(|prefix| self.highest_in(top as usize..prefix.end, color))
            .or_else(|| self.highest_in(highest?, color))
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.prefixes.rows()
    }

    #[inline]
    fn color_count(&self) -> usize {
        self.prefixes.columns()
    }

    fn heap_size(&self) -> usize {
        self.paths.heap_size() + self.prefixes.heap_size() + self.runs.heap_size()
    }
}
