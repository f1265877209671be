//! The text of the source lines of several archives, with only a few of them open at a time.

use subseq_store::log::Lookup;

use crate::memory::Memory;
use crate::sort::Spool;
use crate::{Archive, Error};

/// The least memory that reading the source of one archive takes.
const SOURCE_SIZE: usize = 1 << 20;

pub(super) struct ArchivedLines<'a> {
    /// Each after the number of lines before it.
    archives: &'a [(u64, Archive)],
    /// The sources that were used last, the latest first, with their archives' numbers.
    open: Vec<(usize, Lookup<'a, String>)>,
    max_open: usize,
    /// The memory for all sources. Each gets a share in proportion to its length.
    memory: usize,
    total_len: u128,
}

impl<'a> ArchivedLines<'a> {
    /// Fails if an archive has no source.
    pub(super) fn new(
        archives: &'a [(u64, Archive)],
        memory: Memory,
    ) -> Result<ArchivedLines<'a>, Error> {
        archives.iter().try_for_each(|(_, archive)| archive.check_source())?;
        let max_open: usize = archives.len().min(memory.source() / SOURCE_SIZE).max(1);
        let lens = archives.iter().map(|(_, archive)| archive.original_len().map(u128::from));
        let total_len: u128 = lens.sum::<Result<_, _>>()?;
        Ok(ArchivedLines {
            archives,
            open: Vec::new(),
            max_open,
            memory: memory.source(),
            total_len,
        })
    }

    /// The text of a `line`, counted from 1 through all inputs.
    pub(super) fn get(&mut self, line: u64) -> Result<String, Error> {
        let number: usize =
            self.archives.partition_point(|&(before, _)| before < line).saturating_sub(1);
        let (before, archive) = self.archives.get(number).ok_or_else(Spool::changed)?;
        match self.open.iter().position(|&(other, _)| other == number) {
            Some(found) => self.open[..=found].rotate_right(1),
            None => {
                self.open.truncate(self.max_open - 1);
                let share: u128 = self.memory as u128 * u128::from(archive.original_len()?)
                    / self.total_len.max(1);
                self.open.insert(0, (number, archive.store.source_lines(share as usize)?));
            }
        }
        Ok(self.open[0].1(line.saturating_sub(*before))?)
    }
}
