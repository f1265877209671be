//! A stable merge sort in bounded memory.
//!
//! The crate `extsort` is slower, and bounds the number of items and not their bytes.

use std::collections::VecDeque;
use std::rc::Rc;

use super::run::{Item, Run};
use super::spool::Spool;
use crate::Error;

/// The most bytes that wait to be written.
const BUFFER_LEN: usize = 256 << 10;
/// A spill is sorted as up to so many runs in parallel, each of at least [`MIN_RUN_LEN`] items.
const RUNS_AT_ONCE: usize = 4;
const MIN_RUN_LEN: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct Sorter<T> {
    max_bytes: usize,
    items: Vec<T>,
    /// The bytes that they take.
    size: usize,
    spool: Spool,
    runs: Vec<Run>,
}

impl<T: Item> Sorter<T> {
    /// A sorter that spills its items whenever they take `max_bytes` bytes.
    pub(crate) fn new(max_bytes: usize) -> Sorter<T> {
        let (items, runs) = Default::default();
        Sorter { max_bytes, items, size: 0, spool: Spool::new(max_bytes.min(BUFFER_LEN)), runs }
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<(), Error> {
        if self.items.len() == self.items.capacity() {
            // Doubling alone could pass the room by as much again.
            let left: usize = self.max_bytes.saturating_sub(self.size) / size_of::<T>() + 1;
            self.items.reserve_exact(left.min(self.items.len().max(16)));
        }
        self.size += item.size();
        self.items.push(item);
        if self.size > self.max_bytes { self.spill() } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result<Sorted<T>, Error> {
        if self.runs.is_empty() {
            return Sorted::of(self.items);
        }
        self.spill()?;
        let Sorter { max_bytes, mut spool, mut runs, .. } = self;
        drop(self.items);
        let width: usize = (max_bytes / Run::CHUNK_SIZE).max(2);
        while runs.len() > width {
            let old = Rc::new(std::mem::replace(&mut spool, Spool::new(max_bytes.min(BUFFER_LEN))));
            let mut left = std::mem::take(&mut runs).into_iter();
            while left.len() > 0 {
                let streams: Vec<Stream<T>> = left.by_ref().take(width).map(Stream::new).collect();
                runs.push(Sorted::new(Rc::clone(&old), streams)?.write(&mut spool)?);
            }
        }
        Sorted::new(Rc::new(spool), runs.into_iter().map(Stream::new).collect())
    }

    fn spill(&mut self) -> Result<(), Error> {
        let run_len: usize = self.items.len().div_ceil(RUNS_AT_ONCE).max(MIN_RUN_LEN);
        let work = |items: &mut [T]| {
            let mut bytes: Vec<u8> = Vec::new();
            T::sort(items);
            Run::encode(items, &mut bytes);
            bytes
        };
        let runs = self.items.chunks_mut(run_len);
        ordered_tasks::for_each(runs.len(), runs, work, |bytes| {
            let start: u64 = self.spool.len();
            self.runs.push(Run(start..start + bytes.len() as u64));
            self.spool.extend(&bytes)
        })?;
        self.items.clear();
        self.size = 0;
        Ok(())
    }
}

/// A run that is being merged.
#[derive(Debug)]
struct Stream<T> {
    run: Run,
    /// Its present chunk.
    items: Vec<T>,
    next: usize,
}

impl<T> Stream<T> {
    fn new(run: Run) -> Stream<T> {
        Stream { run, items: Vec::new(), next: 0 }
    }
}

/// The items of a [`Sorter`], in order.
#[derive(Debug)]
pub(crate) struct Sorted<T> {
    spool: Rc<Spool>,
    streams: Vec<Stream<T>>,
    /// The streams that have items left, by their next. The first may be out of place.
    order: VecDeque<usize>,
    bytes: Vec<u8>,
}

impl<T: Item> Sorted<T> {
    /// Sorts `items` in memory.
    pub(crate) fn of(mut items: Vec<T>) -> Result<Sorted<T>, Error> {
        T::sort(&mut items);
        Sorted::new(Rc::new(Spool::new(0)), vec![Stream { run: Run(0..0), items, next: 0 }])
    }

    fn new(spool: Rc<Spool>, streams: Vec<Stream<T>>) -> Result<Sorted<T>, Error> {
        let mut sorted = Sorted { spool, streams, order: VecDeque::new(), bytes: Vec::new() };
        (0..sorted.streams.len()).try_for_each(|stream| sorted.place(stream))?;
        Ok(sorted)
    }

    /// The next items, which the caller may take. There are none only at the end.
    #[inline]
    pub(crate) fn next_items(&mut self) -> Result<&mut [T], Error> {
        self.next_up_to(usize::MAX)
    }

    /// The same, but no more than `most`, which is not 0.
    #[inline]
    pub(crate) fn next_up_to(&mut self, most: usize) -> Result<&mut [T], Error> {
        if let Some(last) = self.order.pop_front() {
            self.place(last)?;
        }
        let Some(&best) = self.order.front() else { return Ok(&mut []) };
        let Stream { items, next, .. } = &self.streams[best];
        let ahead: &[T] = &items[*next..][..most.min(items.len() - *next)];
        let len: usize = match self.order.get(1) {
            Some(&second) => ahead.iter().take_while(|item| self.leads(best, item, second)).count(),
            None => ahead.len(),
        };
        let Stream { items, next, .. } = &mut self.streams[best];
        *next += len;
        Ok(&mut items[*next - len..*next])
    }

    /// Whether `item` of `stream` comes before the next of `other`. In a tie the earlier run leads.
    #[inline]
    fn leads(&self, stream: usize, item: &T, other: usize) -> bool {
        let theirs: &T = &self.streams[other].items[self.streams[other].next];
        if stream < other { !theirs.precedes(item) } else { item.precedes(theirs) }
    }

    /// Puts `stream` in its place in the order, unless it has ended.
    #[inline]
    fn place(&mut self, stream: usize) -> Result<(), Error> {
        let Stream { run, items, next } = &mut self.streams[stream];
        if *next == items.len() {
            run.read(&self.spool, &mut self.bytes, items)?;
            *next = 0;
        }
        if let Some(item) = self.streams[stream].items.get(self.streams[stream].next) {
            let place: usize =
                self.order.partition_point(|&other| !self.leads(stream, item, other));
            self.order.insert(place, stream);
        }
        Ok(())
    }

    /// Writes all the items as one run.
    fn write(mut self, spool: &mut Spool) -> Result<Run, Error> {
        let (start, mut chunk, mut size): (u64, Vec<T>, usize) = (spool.len(), Vec::new(), 0);
        while let items @ [_, ..] = self.next_items()? {
            size += items.iter().map(T::size).sum::<usize>();
            chunk.extend(items.iter_mut().map(std::mem::take));
            if size >= Run::CHUNK_SIZE {
                spool.append(|bytes| Run::encode(&chunk, bytes))?;
                chunk.clear();
                size = 0;
            }
        }
        spool.append(|bytes| Run::encode(&chunk, bytes))?;
        Ok(Run(start..spool.len()))
    }

    /// The items one at a time.
    pub(crate) fn into_items(mut self) -> impl Iterator<Item = Result<T, Error>> {
        let mut taken: VecDeque<T> = VecDeque::new();
        std::iter::from_fn(move || {
            if taken.is_empty() {
                match self.next_items() {
                    Ok(items) => taken.extend(items.iter_mut().map(std::mem::take)),
                    Err(error) => return Some(Err(error)),
                }
            }
            taken.pop_front().map(Ok)
        })
    }
}
