//! Reads the blocks of a file on several threads.
//!
//! What a line means can depend on the lines above it: a header, an open quote, the order of day
//! and month. But such things seldom change. So blocks are parsed speculatively: each by a copy of
//! a snapshot of the parser, and its records count only if it leaves that copy unchanged. The first
//! block that changes it is read again on the calling thread, and then a new snapshot is taken.

use std::cell::RefCell;
use std::ops::ControlFlow;

use crate::blocks::{Block, Blocks};
use crate::formats::Parser;
use crate::lines::{DecodingErrors, Lines};
use crate::pass::Pass;
use crate::sink::{Sink, Stop};
use crate::statistics::Statistics;
use crate::time::TimeParser;
use crate::{Error, Layout, Record};

/// Long enough to be worth a task, and short enough to stay in one core's cache with its decoded text.
const MAX_BLOCK_LEN: usize = 192 << 10;
/// Blocks are made shorter if fewer than this many would fit in the memory for reading ahead.
const MIN_DEPTH: usize = 8;
/// The longest back-off after a failed speculation, in blocks that are read on the calling thread.
const MAX_BACKOFF: u32 = 256;

/// Gathers records into batches, on any thread. See [`Reader::read_in_batches`](crate::Reader::read_in_batches).
pub trait Batcher: Sync {
    /// What is kept of some records that follow one another.
    type Batch: Send;

    /// A batch of no records.
    fn begin(&self) -> Self::Batch;

    /// Adds the next record to `batch`.
    fn add(&self, batch: &mut Self::Batch, record: &Record<'_>);
}

/// Takes the batches of one file in order.
type Consumer<'a, B> = &'a mut dyn FnMut(B) -> ControlFlow<()>;

pub(crate) struct Batches<'a, B: Batcher> {
    pub(crate) batcher: &'a B,
    /// `None` if nothing may be read ahead.
    pub(crate) block_len: Option<usize>,
    pub(crate) depth: usize,
    open: RefCell<Open<'a, B::Batch>>,
}

/// The batch that the calling thread is filling, and where it will go.
struct Open<'a, B> {
    batch: Option<B>,
    /// About how many bytes it holds.
    len: usize,
    take: Consumer<'a, B>,
}

impl<B> Open<'_, B> {
    fn flush(&mut self) -> ControlFlow<()> {
        self.len = 0;
        self.batch.take().map_or(ControlFlow::Continue(()), &mut self.take)
    }
}

impl<'a, B: Batcher> Batches<'a, B> {
    /// About `ahead` bytes of the file may be under way.
    pub(crate) fn new(
        batcher: &'a B,
        ahead: usize,
        take: Consumer<'a, B::Batch>,
    ) -> Batches<'a, B> {
        let block_len: usize = (ahead / MIN_DEPTH).clamp(1, MAX_BLOCK_LEN);
        Batches {
            batcher,
            block_len: (ahead > 0).then_some(block_len),
            depth: ahead / block_len,
            open: RefCell::new(Open { batch: None, len: 0, take }),
        }
    }

    /// Adds a record that the calling thread has read.
    pub(crate) fn add(&self, record: &Record<'_>) -> ControlFlow<()> {
        let mut open = self.open.borrow_mut();
        self.batcher.add(open.batch.get_or_insert_with(|| self.batcher.begin()), record);
        open.len += size_of::<u64>()
            + record.event.len()
            + record.key.map_or(0, str::len)
            + record.values.text_len();
        let is_full: bool = open.len >= self.block_len.unwrap_or(MAX_BLOCK_LEN);
        if is_full { open.flush() } else { ControlFlow::Continue(()) }
    }

    /// Emits the records that were [added](Batches::add), and then any `batch` that a thread has made.
    pub(crate) fn emit(&self, batch: Option<B::Batch>) -> Result<(), Stop> {
        let mut open = self.open.borrow_mut();
        Stop::unless(open.flush())?;
        batch.map_or(Ok(()), |batch| Stop::unless((open.take)(batch)))
    }

    /// Reads the whole file. The sink of `pass` hands its records to [`Batches::add`].
    pub(crate) fn read(&self, pass: &mut Pass<'_, '_>) -> Result<(), Stop> {
        let (mut backoff, mut waited): (u32, u32) = (0, 0);
        loop {
            let outcome: Result<bool, Stop> = pass.read_block();
            self.emit(None)?;
            if !outcome? {
                return Ok(());
            }
            waited += 1;
            if waited > backoff && self.depth > 1 && !pass.sink.is_holding() {
                let was_worth_it: bool = self.read_in_parallel(pass)? >= MIN_DEPTH;
                (backoff, waited) =
                    (if was_worth_it { 0 } else { MAX_BACKOFF.min(2 * backoff + 1) }, 0);
            }
        }
    }

    /// Reads blocks on all threads, up to the first that must be read in turn. Returns how many.
    fn read_in_parallel(&self, pass: &mut Pass<'_, '_>) -> Result<usize, Stop> {
        let Some(mut blocks) = pass.lines.blocks.take_if(|blocks| !blocks.has_ended()) else {
            return Ok(0);
        };
        let snapshot = Snapshot::new(pass, &blocks);
        let work = |block: Block| (snapshot.read(&block, self.batcher), block);
        let (mut count, mut unread): (usize, Vec<Result<Block, Error>>) = (0, Vec::new());
        let outcome: Result<(), Stop> = ordered_tasks::run(self.depth, work, |queue| {
            let mut failure: Option<Error> = None;
            loop {
                let goes_on: bool = unread.is_empty() && failure.is_none();
                let next: Option<Block> = goes_on
                    .then(|| blocks.next()?.map_err(|error| failure = Some(error)).ok())
                    .flatten();
                let has_next: bool = next.is_some();
                match if let Some(block) = next { queue.push(block) } else { queue.next() } {
                    Some((Some(read), block)) if unread.is_empty() => {
                        blocks.recycle(block);
                        count += 1;
                        pass.lines.consume(0, read.lines);
                        pass.lines.decoding_errors.extend(read.decoding_errors);
                        pass.sink.stats.merge(read.stats);
                        self.emit(Some(read.batch))?;
                    }
                    Some((_, block)) => unread.push(Ok(block)),
                    None if has_next => {}
                    None => break,
                }
            }
            unread.extend(failure.map(Err));
            Ok(())
        });
        unread.into_iter().rev().for_each(|block| blocks.put_back(block));
        pass.lines.blocks = Some(blocks);
        outcome.map(|()| count)
    }
}

/// The state that decides how a block is parsed, copied before the threads start.
struct Snapshot {
    file: String,
    layout: Layout,
    has_key: bool,
    parser: Parser,
    times: Option<TimeParser>,
    stats: Statistics,
}

/// The result of parsing one block.
struct Parsed<B> {
    batch: B,
    lines: u64,
    decoding_errors: DecodingErrors,
    stats: Statistics,
}

impl Snapshot {
    fn new(pass: &Pass<'_, '_>, blocks: &Blocks<'_>) -> Snapshot {
        Snapshot {
            file: blocks.input.name().to_owned(),
            layout: blocks.layout,
            has_key: pass.sink.has_key,
            parser: pass.parser.clone(),
            times: pass.sink.times.as_deref().cloned(),
            stats: pass.sink.stats.for_later_block(),
        }
    }

    /// Parses `block`. `None` if it fails, needs the next block, or changes how the next is to be parsed.
    fn read<B: Batcher>(&self, block: &Block, batcher: &B) -> Option<Parsed<B::Batch>> {
        if block.continues_line {
            return None;
        }
        let (mut parser, mut times) = (self.parser.clone(), self.times.clone());
        let (mut batch, mut stats) = (batcher.begin(), self.stats.for_later_block());
        let mut visit = |record: &Record<'_>| {
            batcher.add(&mut batch, record);
            ControlFlow::Continue(())
        };
        let mut lines = Lines::of_block(block, self.layout);
        let mut sink =
            Sink::new(self.file.clone(), self.has_key, times.as_mut(), &mut stats, &mut visit);
        parser.read(&mut lines, &mut sink).ok()?;
        let is_independent: bool = sink.needs_no_context()
            && !lines.needs_next_block
            && parser.has_same_state(&self.parser)
            && times.iter().zip(&self.times).all(|(after, before)| after.has_same_state(before));
        let (decoding_errors, lines) =
            (lines.decoding_errors, lines.consumed() - block.lines_before);
        is_independent.then_some(Parsed { batch, lines, decoding_errors, stats })
    }
}
