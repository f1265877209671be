//! Transposes the colours of groups of nodes, straight from the caller's matrix.

use packed_bits::{Block, Transposer};

use crate::{BitMatrix, NONE, NodeId, parallel};

/// The groups that are transposed together, so that whole cache lines are written.
const TILE: usize = 16;
/// The groups that one thread takes at a time.
const TASK: usize = 32 * TILE;

/// For each colour and each group of 64 `nodes`, stores the word that says which have the colour.
///
/// `output` has a column for each colour, with an item for each group, and
/// `item` makes one from the group and its word. A group that is not full ends with [`NONE`],
/// or with the end of `nodes`. O(w log w) for each group and each word of colours.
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
    let mut columns: Vec<_> =
        output.chunks_mut(groups).map(|column| column.chunks_mut(TASK)).collect();
    let tasks = nodes.chunks(64 * TASK).enumerate().map(|(task, nodes)| {
        let shares: Vec<&mut [T]> = columns.iter_mut().filter_map(Iterator::next).collect();
        (task * TASK, nodes, shares)
    });
    let transposer = Transposer::best();
    let (words, stride) = (colors.words(), colors.columns().div_ceil(64));
    parallel::for_each(steps, tasks, |(first, nodes, mut shares)| {
        let mut blocks: [Block; TILE] = [[0; 64]; TILE];
        for (tile, nodes) in nodes.chunks(64 * TILE).enumerate() {
            for (place, shares) in shares.chunks_mut(64).enumerate() {
                for (block, group) in blocks.iter_mut().zip(nodes.chunks(64)) {
                    let len: usize = group.partition_point(|&node| node != NONE);
                    for (word, &node) in block.iter_mut().zip(&group[..len]) {
                        *word = words[node as usize * stride + place];
                    }
                    block[len..].fill(0);
                    transposer.transpose(block);
                }
                for (bit, share) in shares.iter_mut().enumerate() {
                    let slots = share[tile * TILE..].iter_mut().zip(first + tile * TILE..);
                    for ((slot, group), block) in slots.zip(&blocks) {
                        *slot = item(group, block[bit]);
                    }
                }
            }
        }
    });
}
