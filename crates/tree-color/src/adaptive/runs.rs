//! Each colour's answers along the pre-order, and two ways to find the right one.
//!
//! The answer to `first_color` changes only where the subtree of a node with the
//! colour begins or ends (Muthukrishnan and Müller). So a colour on k nodes cuts
//! the positions into at most 2k + 1 *runs*, each with one answer.
//!
//! - A [`List`] holds where each run ends. A directory gives the run at the start
//!   of each bucket of positions, and the next [`WINDOW`] ends are compared at once.
//!   Only a bucket that is more crowded than that needs a binary search.
//! - A [`Bitmap`] marks where runs end, with a running count for each [`BLOCK`]
//!   of positions. It takes fewer instructions, and suits a common colour.

use std::hint::cold_path;

use super::arch::{self, WINDOW};
use crate::memory::{self, held, prefetch};
use crate::tree::Position;
use crate::{Error, NONE, NodeId};

/// A run, as its place in [`Runs::answers`]. The runs of a colour are consecutive.
pub(super) type Run = usize;

/// The positions in a [`Block`].
const BLOCK: usize = 32;
/// A list has at most one bucket for so many runs. A finer directory would not stay in the cache.
const RUNS_A_BUCKET: usize = 2;
/// A colour gets a bitmap if it may have a run for every so many positions.
const BITMAP_SPACING: usize = 64;

/// The runs of all the colours that have them.
#[derive(Clone, Debug, Default)]
pub(super) struct Runs {
    /// By run: a node, or [`NONE`]. The lists' runs come first.
    /// Each colour closes with an empty run that has no answer.
    answers: Vec<NodeId>,
    /// By run of a list: the first position after it. A window of padding follows.
    ends: Vec<Position>,
    /// By bucket of a list: the run that it starts in.
    buckets: Vec<u32>,
    /// The bitmaps, one after another.
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// The last position of each run, with the block's first position in the highest bit.
    lasts: u32,
    /// The run after them all.
    next: u32,
}

/// From this position on, the answer is this node or [`NONE`].
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub(super) position: Position,
    pub(super) answer: NodeId,
}

/// The most items that some colours put in each array.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    answers: usize,
    ends: usize,
    buckets: usize,
    blocks: usize,
}

impl Room {
    /// For a colour that `count` of the `nodes` have, in the layout that suits it.
    #[inline]
    pub(super) fn of(nodes: usize, count: usize) -> Room {
        let runs: usize = (2 * count.min(nodes) + 1).min(nodes);
        if runs > WINDOW && runs >= nodes / BITMAP_SPACING && arch::can_count_ones() {
            return Room { answers: runs + 1, blocks: nodes.div_ceil(BLOCK), ..Room::default() };
        }
        Room { answers: runs + 1, ends: runs + 1, buckets: most_buckets(runs), blocks: 0 }
    }

    pub(super) fn is_bitmap(self) -> bool {
        self.blocks != 0
    }

    #[inline]
    pub(super) fn plus(self, other: Room) -> Room {
        Room {
            answers: self.answers.saturating_add(other.answers),
            ends: self.ends.saturating_add(other.ends),
            buckets: self.buckets.saturating_add(other.buckets),
            blocks: self.blocks.saturating_add(other.blocks),
        }
    }

    #[inline]
    pub(super) fn bytes(self) -> u128 {
        let words = [self.answers, self.ends, self.buckets].map(|len| memory::bytes(len, 4));
        words.iter().sum::<u128>() + memory::bytes(self.blocks, size_of::<Block>())
    }
}

#[inline]
fn most_buckets(runs: usize) -> usize {
    if runs <= WINDOW { 1 } else { runs / RUNS_A_BUCKET }
}

impl Runs {
    /// The bytes that it takes beyond the [`Room`] of its colours.
    pub(super) const PADDING_BYTES: usize = WINDOW * size_of::<Position>();

    pub(super) fn with_room(room: Room) -> Result<Runs, Error> {
        // A bitmap has at most two blocks for each run, and a list fewer buckets than runs.
        Error::check_limit("runs", room.answers, (1 << 31) - 1)?;
        Ok(Runs {
            answers: memory::with_capacity(room.answers)?,
            ends: memory::with_capacity(room.ends + WINDOW)?,
            buckets: memory::with_capacity(room.buckets)?,
            blocks: memory::with_capacity(room.blocks)?,
        })
    }

    /// Adds a colour as a list. All lists are added before any bitmap.
    ///
    /// `changes` start at position 0, and rise strictly to less than `nodes`.
    #[inline]
    pub(super) fn add_list(&mut self, changes: &[Change], nodes: usize) -> List {
        let first_run: u32 = self.answers.len() as u32;
        debug_assert_eq!(self.answers.len(), self.ends.len());
        self.add_answers(changes);
        self.ends.extend(changes[1..].iter().map(|change| change.position));
        self.ends.extend([nodes as Position; 2]);

        let first_bucket: usize = self.buckets.len();
        let shift: u32 = nodes.div_ceil(most_buckets(changes.len())).next_power_of_two().ilog2();
        self.buckets.resize(first_bucket + ((nodes - 1) >> shift) + 1, first_run);
        let buckets: &mut [u32] = &mut self.buckets[first_bucket..];
        if buckets.len() > 1 {
            // Each run claims the first bucket that starts in or after it, and the latest wins.
            for (run, change) in (first_run..).zip(changes) {
                let bucket: u32 = (change.position + ((1 << shift) - 1)) >> shift;
                if let Some(claim) = buckets.get_mut(bucket as usize) {
                    *claim = run;
                }
            }
            let mut latest: u32 = first_run;
            for bucket in buckets {
                latest = latest.max(*bucket);
                *bucket = latest;
            }
        }
        List { first_bucket: first_bucket as u32, shift }
    }

    /// Adds a colour whose [`Room`] is that of a bitmap. `changes` are as for a list.
    pub(super) fn add_bitmap(&mut self, changes: &[Change], nodes: usize) -> Bitmap {
        assert!(arch::can_count_ones());
        let mut next: u32 = self.answers.len() as u32;
        self.add_answers(changes);
        let first_block: usize = self.blocks.len();
        self.blocks.resize(first_block + nodes.div_ceil(BLOCK), Block::default());
        let blocks: &mut [Block] = &mut self.blocks[first_block..];
        for last in changes[1..].iter().map(|change| change.position as usize - 1) {
            blocks[last / BLOCK].lasts |= 1 << (BLOCK - 1 - last % BLOCK);
        }
        for block in blocks {
            next += block.lasts.count_ones();
            block.next = next;
        }
        Bitmap { first_block: first_block as u32 }
    }

    #[inline]
    fn add_answers(&mut self, changes: &[Change]) {
        self.answers.extend(changes.iter().map(|change| change.answer));
        self.answers.push(NONE);
    }

    /// Pads the lists, and gives back the room that was not needed.
    pub(super) fn finish(mut self) -> Runs {
        self.ends.extend([0; WINDOW]);
        self.answers.shrink_to_fit();
        self.ends.shrink_to_fit();
        self.buckets.shrink_to_fit();
        self
    }

    #[inline(always)]
    pub(super) fn answers(&self) -> &[NodeId] {
        &self.answers
    }

    pub(super) fn heap_size(&self) -> usize {
        held(&self.answers) + held(&self.ends) + held(&self.buckets) + held(&self.blocks)
    }
}

/// A way to find which of one colour's runs holds a position.
///
/// Its indexing is unchecked, since on a large index the time of a query follows the
/// number of its instructions. Debug builds, and so the tests, check every index.
#[allow(unsafe_code)]
pub(super) trait Finder: Copy {
    /// Starts to fetch what [`find`](Self::find) reads first.
    fn prefetch_entry(self, runs: &Runs, position: Position);

    /// Starts to fetch the rest.
    ///
    /// # Safety
    /// As for [`find`](Self::find).
    unsafe fn prefetch_run(self, runs: &Runs, position: Position);

    /// The run that holds `position`. It is always one of [`Runs::answers`].
    ///
    /// # Safety
    /// `self` was added to `runs`, which are finished, for more nodes than `position`.
    unsafe fn find(self, runs: &Runs, position: Position) -> Run;
}

/// Where a colour's list is. A search takes O(log of the runs in its bucket).
#[derive(Clone, Copy, Debug)]
pub(super) struct List {
    /// A bucket is 2^`shift` positions. It is less than 32.
    pub(super) shift: u32,
    pub(super) first_bucket: u32,
}

impl List {
    #[inline(always)]
    fn bucket(self, position: Position) -> usize {
        self.first_bucket as usize + (position >> self.shift) as usize
    }
}

#[allow(unsafe_code)]
impl Finder for List {
    #[inline(always)]
    fn prefetch_entry(self, runs: &Runs, position: Position) {
        prefetch(&runs.buckets[self.bucket(position)]);
    }

    #[inline(always)]
    unsafe fn prefetch_run(self, runs: &Runs, position: Position) {
        let first: Run = runs.buckets[self.bucket(position)] as Run;
        prefetch(&runs.answers[first]);
        prefetch(&runs.ends[first]);
        prefetch(&runs.ends[first + WINDOW - 1]);
    }

    #[inline(always)]
    unsafe fn find(self, runs: &Runs, position: Position) -> Run {
        let bucket: usize = self.bucket(position);
        // SAFETY: the list has a bucket for each position, which holds a run of the list.
        // A whole window of ends starts at any such run.
        let (first, window): (Run, &[Position; WINDOW]) = unsafe {
            let first: Run = *runs.buckets.get_unchecked(bucket) as Run;
            prefetch(runs.answers.get_unchecked(first));
            (first, &*runs.ends.get_unchecked(first..first + WINDOW).as_ptr().cast())
        };
        // The list's last end is greater than any position, so neither search leaves the list.
        if let Some(place) = arch::first_greater(window, position) {
            return first + place;
        }
        cold_path();
        let next: Option<&u32> = runs.buckets.get(bucket + 1);
        let last: Run = next.map_or(runs.ends.len() - WINDOW, |&run| run as Run);
        first + WINDOW + runs.ends[first + WINDOW..last].partition_point(|&end| end <= position)
    }
}

/// Where a colour's bitmap is. A search takes O(1).
#[derive(Clone, Copy, Debug)]
pub(super) struct Bitmap {
    pub(super) first_block: u32,
}

impl Bitmap {
    #[inline(always)]
    fn block(self, position: Position) -> usize {
        self.first_block as usize + position as usize / BLOCK
    }
}

#[allow(unsafe_code)]
impl Finder for Bitmap {
    #[inline(always)]
    fn prefetch_entry(self, runs: &Runs, position: Position) {
        prefetch(&runs.blocks[self.block(position)]);
    }

    #[inline(always)]
    unsafe fn prefetch_run(self, runs: &Runs, position: Position) {
        // SAFETY: the caller's promise is the same.
        prefetch(&runs.answers[unsafe { self.find(runs, position) }]);
    }

    #[inline(always)]
    unsafe fn find(self, runs: &Runs, position: Position) -> Run {
        // SAFETY: the bitmap has a block for each position, and `add_bitmap` has checked
        // that the processor can count.
        unsafe {
            let Block { lasts, next } = *runs.blocks.get_unchecked(self.block(position));
            (next - arch::count_ones(lasts << (position as usize % BLOCK))) as Run
        }
    }
}
