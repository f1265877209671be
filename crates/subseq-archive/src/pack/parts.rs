//! Cuts the sorted rows of a log into the parts of its archive, with a barrier after each key.

use slp::Symbol;

use crate::Error;
use crate::sort::{Row, Sorted};

/// The most rows that are taken at once.
const TAKEN: usize = 1 << 10;

pub(super) struct Parts {
    /// `None` once they have all been taken, which frees their memory.
    rows: Option<Sorted<Row>>,
    /// Rows that were taken from those, and how many of them have been placed.
    taken: Vec<Row>,
    placed: usize,
    barrier: Option<Symbol>,
    /// The most rows in a part, unless one event has more.
    part_len: usize,
    /// Whether value rows come before each event.
    has_values: bool,
    /// The part that is being filled, and the last row of the open key.
    part: Vec<Row>,
    last: Option<Row>,
}

impl Parts {
    /// With keys there is a `barrier`. A part has up to `part_len` positions.
    pub(super) fn new(
        rows: Sorted<Row>,
        barrier: Option<Symbol>,
        part_len: usize,
        has_values: bool,
    ) -> Parts {
        // With values, each position takes two rows or more.
        let part_len: usize = part_len << u32::from(has_values);
        let (taken, part) = Default::default();
        Parts {
            rows: Some(rows),
            taken,
            placed: 0,
            barrier,
            part_len,
            has_values,
            part,
            last: None,
        }
    }

    /// Fills the part, unless the rows end first.
    fn fill(&mut self) -> Result<(), Error> {
        while self.part.len() < self.part_len
            || self.part.last().is_some_and(|last| last.value().is_some())
        {
            if self.placed == self.taken.len() {
                self.take()?;
            }
            let next: Option<Row> = self.taken.get(self.placed).copied();
            let ended = self.last.take_if(|last| next.is_none_or(|next| next.key != last.key));
            if let Some((mut end, barrier)) = ended.zip(self.barrier) {
                end.name = barrier;
                self.part.extend(self.has_values.then(|| end.with_value(&[])));
                self.part.push(end);
                continue;
            }
            let Some(Row { key, .. }) = next else { break };
            let rows = self.taken[self.placed..]
                .iter()
                .take(self.part_len.saturating_sub(self.part.len()).max(1));
            let len: usize = rows.take_while(|row| row.key == key).count();
            self.part.extend_from_slice(&self.taken[self.placed..][..len]);
            (self.placed, self.last) = (self.placed + len, self.part.last().copied());
        }
        Ok(())
    }

    fn take(&mut self) -> Result<(), Error> {
        self.taken.clear();
        self.placed = 0;
        if let Some(rows) = &mut self.rows {
            self.taken.extend_from_slice(rows.next_up_to(TAKEN)?);
        }
        self.rows.take_if(|_| self.taken.is_empty());
        Ok(())
    }
}

impl Iterator for Parts {
    type Item = Result<Vec<Row>, Error>;

    /// A full part ends with a key, unless that would leave it under half full.
    fn next(&mut self) -> Option<Result<Vec<Row>, Error>> {
        if let Err(error) = self.fill() {
            return Some(Err(error));
        }
        let mut next: Vec<Row> = Vec::new();
        if self.part.len() >= self.part_len {
            let half: usize = self.part_len / 2;
            let last = self.part[half..]
                .iter()
                .rposition(|row| Some(row.name) == self.barrier && row.value().is_none());
            next.reserve_exact(self.part_len);
            next.extend(self.part.drain(last.map_or(self.part.len(), |last| half + last + 1)..));
        }
        Some(std::mem::replace(&mut self.part, next)).filter(|part| !part.is_empty()).map(Ok)
    }
}
