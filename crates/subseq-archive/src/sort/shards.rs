//! Keeps a log's rows in shards by the hash of their key, where the order of keys does not matter.
//!
//! Shards can be grouped side by side, and most are small enough to stay in a cache meanwhile.

use super::batch::Batch;
use super::grouper::Grouper;
use super::key_table::KeyTable;
use super::row::Row;
use super::shard_encoding::{self, HEAD_LEN, SHARDS, ShardFormat};
use super::spill::{Sorted, Spool};
use crate::Error;
use crate::memory::Memory;

/// Takes batches in the order of the log, and keeps that order within each shard.
#[derive(Debug)]
pub(crate) struct Shards {
    /// The log's name, for messages.
    file: String,
    format: ShardFormat,
    /// The batches that are partitioned: the first, up to `max_held` bytes, and the rest.
    held: Vec<Vec<u8>>,
    spilled: Spool,
    max_held: usize,
    /// The bytes of both.
    len: u64,
    /// Later rows, which wait until there are enough to be worth a header.
    waiting: Batch,
}

impl Shards {
    pub(crate) fn new(file: &str, format: ShardFormat, memory: Memory) -> Shards {
        let (file, max_held, spilled) = (file.to_owned(), memory.shards(), Spool::new(0));
        Shards {
            file,
            format,
            held: Vec::new(),
            spilled,
            max_held,
            len: 0,
            waiting: Batch::default(),
        }
    }

    pub(crate) fn add(&mut self, Batch { rows, keys, sharded, .. }: Batch) -> Result<(), Error> {
        let first_key = self.waiting.keys.len() as u32;
        keys.iter().for_each(|key| self.waiting.keys.push(key));
        self.waiting.rows.extend(rows.into_iter().map(|mut row| {
            row.key += first_key;
            row
        }));
        if !sharded.is_empty() || self.waiting.rows.len() >= self.format.min_rows {
            self.flush()?;
        }
        self.keep(sharded)
    }

    /// Partitions the rows that wait. It must be called after the last batch.
    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        let Batch { rows, keys, .. } = std::mem::take(&mut self.waiting);
        if rows.is_empty() {
            return Ok(());
        }
        self.keep(self.format.encode(&keys, &rows))
    }

    fn keep(&mut self, batch: Vec<u8>) -> Result<(), Error> {
        self.len += batch.len() as u64;
        if self.len > self.max_held as u64 {
            return self.spilled.extend(&batch);
        }
        self.held.extend(Some(batch).filter(|batch| !batch.is_empty()));
        Ok(())
    }

    /// The rows of one `shard`, by key and time. Those that do not fit in `memory` go through a [`Grouper`].
    pub(crate) fn group(&self, shard: usize, memory: Memory) -> Result<Sorted<Row>, Error> {
        let max_bytes: usize = memory.rows();
        let guess: usize = (self.len as usize / SHARDS / 4).min(max_bytes / size_of::<Row>() / 2);
        let (mut keys, mut rows) = (KeyTable::with_capacity(guess / 4), Vec::with_capacity(guess));
        let batch = |keys: KeyTable, rows: Vec<Row>| -> Result<Batch, Error> {
            Ok(Batch {
                keys: keys.into_strings().ok_or_else(Spool::changed)?,
                rows,
                ..Batch::default()
            })
        };
        let mut grouper: Option<Grouper> = None;
        self.for_each_share(shard, |share| {
            shard_encoding::decode(share, &mut keys, &mut rows).ok_or_else(Spool::changed)?;
            if keys.size() + size_of_val(&rows[..]) <= max_bytes {
                return Ok(());
            }
            (grouper.get_or_insert_with(|| Grouper::new(&self.file, false, memory)))
                .add(batch(std::mem::take(&mut keys), std::mem::take(&mut rows))?)
        })?;
        let Some(mut grouper) = grouper else { return Sorted::of(rows) };
        grouper.add(batch(keys, rows)?)?;
        Ok(grouper.finish()?.rows)
    }

    /// Gives `take` the share that `shard` has of each batch.
    fn for_each_share(
        &self,
        shard: usize,
        mut take: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let place =
            |batch: &[u8]| shard_encoding::place(batch.first_chunk().expect("a header"), shard);
        for batch in &self.held {
            let (share, _) = place(batch);
            take(&batch[share.start as usize..share.end as usize])?;
        }
        let (mut start, mut bytes): (u64, Vec<u8>) = Default::default();
        while start < self.spilled.len() {
            self.spilled.read(start, HEAD_LEN, &mut bytes)?;
            let (share, len) = place(&bytes);
            self.spilled.read(
                start + share.start,
                (share.end - share.start) as usize,
                &mut bytes,
            )?;
            take(&bytes)?;
            start += len;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sort::Interner;

    #[test]
    fn each_key_comes_back_whole_and_in_order_of_time() {
        fn property(batches: Vec<Vec<(u8, i8, u32)>>, memory: u16, min_rows: u8) {
            let memory = Memory::new(Some(memory.into()));
            let format =
                ShardFormat { has_times: true, has_payloads: true, min_rows: min_rows.into() };
            let (mut shards, mut expected) = (Shards::new("log", format, memory), Vec::new());
            for events in batches.iter().take(6) {
                let (mut keys, mut rows) = (Interner::default(), Vec::new());
                for &(key, time, class) in events {
                    // The payload tells the key, and the times go to both ends of their range.
                    let (key, time) = (key % 99, i128::from(time) << 62);
                    let number = keys.number(&"é".repeat(key.into()));
                    rows.push(Row::new(number, class, time, key.into()));
                    expected.push((u64::from(key), time, class));
                }
                shards.add(Batch { keys: keys.into_strings(), rows, ..Batch::default() }).unwrap();
            }
            shards.flush().unwrap();
            let mut keys = Vec::new();
            for shard in 0..SHARDS {
                let rows = shards.group(shard, memory).unwrap().into_items().map(Result::unwrap);
                keys.extend(
                    Vec::from_iter(rows).chunk_by(|a, b| a.key == b.key).map(<[_]>::to_vec),
                );
            }
            keys.sort_by_key(|rows| rows[0].payload());
            expected.sort_by_key(|&(key, time, _)| (key, time));
            assert_eq!(keys.len(), expected.chunk_by(|a, b| a.0 == b.0).count());
            assert!(
                keys.concat().iter().map(|row| (row.payload(), row.time(), row.name)).eq(expected)
            );
        }
        crate::testing::check(40, property as fn(_, _, _));
    }
}
