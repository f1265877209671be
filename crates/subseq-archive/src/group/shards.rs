//! Keeps a log's rows in shards by the hash of their key, where the order of keys does not matter.
//!
//! Each shard is then grouped on a thread of its own, and is small enough to stay in its cache.

use super::batch::Batch;
use super::grouper::Grouper;
use super::hands::{Dealer, HEAD_LEN, Hands, SHARDS};
use super::row::Row;
use crate::Error;
use crate::interner::Interner;
use crate::memory::Memory;
use crate::spill::{Sorted, Spool};

/// Takes batches in the order of the log, and keeps that order within each shard.
#[derive(Debug)]
pub(crate) struct Shards {
    /// The log's name, for messages.
    file: String,
    dealer: Dealer,
    dealt: Spool,
}

impl Shards {
    pub(crate) fn new(file: &str, dealer: Dealer, memory: Memory) -> Shards {
        Shards { file: file.to_owned(), dealer, dealt: Spool::new(memory.shards()) }
    }

    pub(crate) fn add(&mut self, Batch { rows, keys, mut dealt, .. }: Batch) -> Result<(), Error> {
        if !rows.is_empty() {
            let mut hands = Hands::new(self.dealer, rows.len());
            keys.iter().for_each(|key| hands.add_key(key));
            rows.into_iter().for_each(|row| hands.add_row(row));
            dealt = hands.finish();
        }
        self.dealt.extend(&dealt)
    }

    /// The rows of one `shard`, by key and time. Those that do not fit in `memory` go through a [`Grouper`].
    pub(crate) fn group(&self, shard: usize, memory: Memory) -> Result<Sorted<Row>, Error> {
        let room: usize = memory.rows();
        let guess: usize =
            (self.dealt.len() as usize / SHARDS / 4).min(room / size_of::<Row>() / 2);
        let (mut keys, mut rows) = (Interner::with_capacity(guess / 4), Vec::with_capacity(guess));
        let batch = |keys: Interner, rows: Vec<Row>| Batch {
            keys: keys.into_strings(),
            rows,
            ..Batch::default()
        };
        let (mut start, mut bytes, mut grouper): (u64, Vec<u8>, Option<Grouper>) =
            Default::default();
        while start < self.dealt.len() {
            self.dealt.read(start, HEAD_LEN, &mut bytes)?;
            let offset = |shard: usize| u64::from_le_bytes(bytes.as_chunks().0[shard]);
            let [first, end, next]: [u64; 3] = [shard, shard + 1, SHARDS].map(offset);
            self.dealt.read(start + first, (end - first) as usize, &mut bytes)?;
            self.dealer.take_up(&bytes, &mut keys, &mut rows).ok_or_else(Spool::changed)?;
            start += next;
            if keys.size() + size_of_val(&rows[..]) > room {
                (grouper.get_or_insert_with(|| Grouper::new(&self.file, false, memory)))
                    .add(batch(std::mem::take(&mut keys), std::mem::take(&mut rows)))?;
            }
        }
        let Some(mut grouper) = grouper else { return Sorted::of(rows) };
        grouper.add(batch(keys, rows))?;
        Ok(grouper.finish()?.rows)
    }
}
