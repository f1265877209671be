//! Transposes the colours of groups of nodes, straight from the caller's matrix.

use std::slice::ChunksMut;

use packed_bits::{Block, Transposer};

use crate::{BitMatrix, NONE, NodeId, parallel};

/// The groups that are transposed together, so that whole cache lines are written.
const TILE: usize = 16;
/// The groups in a task.
const TASK_GROUPS: usize = 32 * TILE;
/// The colours in a task: a cache line of each row.
const TASK_COLORS: usize = 512;

/// For each colour and each group of 64 `nodes`, stores the word that says which have the colour.
///
/// `output` has a column for each colour, with an item for each group, and `item`
/// makes one from the group and its word. A group that is not full ends with
/// [`NONE`], or with the end of `nodes`. O(w log w) for each group and word of colours.
pub(crate) fn transpose_groups<T: Send>(
    colors: &BitMatrix,
    nodes: &[NodeId],
    output: &mut [T],
    item: impl Fn(usize, u64) -> T + Sync,
) {
    if output.is_empty() {
        return;
    }
    let (groups, steps) = (nodes.len().div_ceil(64), output.len());
    let bands = output.chunks_mut(groups.saturating_mul(TASK_COLORS)).enumerate();
    let tasks = bands.flat_map(|(band, output)| {
        let mut columns: Vec<ChunksMut<'_, T>> =
            output.chunks_mut(groups).map(|column| column.chunks_mut(TASK_GROUPS)).collect();
        nodes.chunks(64 * TASK_GROUPS).enumerate().map(move |(number, nodes)| Task {
            first_color: band * TASK_COLORS,
            first_group: number * TASK_GROUPS,
            nodes,
            columns: columns.iter_mut().filter_map(Iterator::next).collect(),
        })
    });
    parallel::for_each(steps, tasks, |task| task.run(colors, &item));
}

/// A rectangle of the output, which one thread fills.
struct Task<'a, T> {
    first_color: usize,
    first_group: usize,
    nodes: &'a [NodeId],
    columns: Vec<&'a mut [T]>,
}

impl<T> Task<'_, T> {
    fn run(mut self, colors: &BitMatrix, item: impl Fn(usize, u64) -> T) {
        let transposer = Transposer::best();
        let stride: usize = colors.columns().div_ceil(64);
        let mut blocks: [Block; TILE] = [[0; 64]; TILE];
        for (start, nodes) in (0..).step_by(TILE).zip(self.nodes.chunks(64 * TILE)) {
            for (place, columns) in (self.first_color / 64..).zip(self.columns.chunks_mut(64)) {
                let words: &[u64] = &colors.words()[place..];
                for (block, group) in blocks.iter_mut().zip(nodes.chunks(64)) {
                    let len: usize = group.partition_point(|&node| node != NONE);
                    for (word, &node) in block.iter_mut().zip(&group[..len]) {
                        *word = words[node as usize * stride];
                    }
                    block[len..].fill(0);
                    transposer.transpose(block);
                }
                for (bit, column) in columns.iter_mut().enumerate() {
                    let slots = column[start..].iter_mut().zip(self.first_group + start..);
                    for ((slot, group), block) in slots.zip(&blocks) {
                        *slot = item(group, block[bit]);
                    }
                }
            }
        }
    }
}
