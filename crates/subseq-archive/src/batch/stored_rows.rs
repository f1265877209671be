//! Fills the batch of one part of an archive, column by column.

use std::hint::select_unpredictable;
use std::ops::Range;

use foldhash::HashMap;
use subseq_store::log::{Log, Timeline};
use subseq_store::{Finder, Part, Posting, Store, Strings};

use super::class::NO_CLASS;
use super::filters::{PartFields, RecordFilter};
use super::projection::Projection;
use super::selection::Selection;
use crate::Error;
use crate::sort::{Batch, Note, Row};

pub(super) struct BatchBuilder<'a> {
    pub(super) store: &'a Store,
    /// The lines of the inputs before the archive.
    pub(super) lines_before: u64,
    pub(super) projection: Projection<'a>,
    pub(super) part: &'a Part,
    pub(super) selection: &'a Selection,
    /// If the rows need any.
    pub(super) times: Option<Box<dyn Timeline + 'a>>,
    pub(super) fields: PartFields<'a>,
    pub(super) filter: Option<RecordFilter<'a>>,
    pub(super) batch: Batch,
}

impl BatchBuilder<'_> {
    /// Leaves in `events` those that meet the conditions on all records.
    pub(super) fn drop_non_events(&mut self, events: &mut Vec<Posting>) -> Result<(), Error> {
        self.filter
            .as_ref()
            .map_or(Ok(()), |filter| filter.retain(events, |event| event.offset, &mut self.fields))
    }

    pub(super) fn len(&self) -> u32 {
        (self.part.positions.end - self.part.positions.start) as u32
    }

    /// Gives the batch these `keys`, which count from the first of the part.
    pub(super) fn add_keys(&mut self, keys: &[u32]) -> Result<(), Error> {
        let BatchBuilder { store, lines_before, .. } = *self;
        let Some(mut finder) = store.key_finder()? else { return Ok(()) };
        if store.manifest().format.has_line_keys() {
            let numbers = keys.iter().map(|&key| self.part.keys.start + u64::from(key));
            // A sequence has no stored name. It is a line, so no other input shares its key.
            numbers.for_each(|number| self.batch.keys.push(&format!("{lines_before}:{number}")));
        } else {
            self.batch.keys = finder.get_all(self.part.keys.start, keys)?;
        }
        Ok(())
    }

    /// Gives it a row for each of `events`, whose keys are those of the batch.
    ///
    /// Where `needs_time` says no, the row takes the time of the one before it in its key, or else the middle of the part's.
    pub(super) fn add_rows(
        &mut self,
        events: &[Posting],
        needs_time: &[bool],
    ) -> Result<(), Error> {
        let (start, classes) = (self.part.positions.start, &self.selection.classes);
        let row = |event: &Posting, time: i128| {
            Row::new(event.key, classes[event.name as usize], time, 1)
        };
        self.batch.rows.reserve_exact(events.len());
        match &mut self.times {
            None => self.batch.rows.extend(events.iter().map(|event| row(event, 0))),
            Some(times) => {
                let middle: i128 =
                    self.part.times.as_ref().map_or(0, |all| all.start().midpoint(*all.end()));
                let (mut key, mut time): (u32, i128) = (u32::MAX, middle);
                for (index, event) in events.iter().enumerate() {
                    time = select_unpredictable(
                        std::mem::replace(&mut key, event.key) == event.key,
                        time,
                        middle,
                    );
                    if needs_time.get(index) != Some(&false) {
                        time = times.time(start + u64::from(event.offset))?;
                    }
                    self.batch.rows.push(row(event, time));
                }
            }
        }
        if let Some(filter) = &mut self.filter {
            for (row, event) in self.batch.rows.iter_mut().zip(events) {
                row.name = filter.class(row.name, self.fields.at(event.offset))?;
            }
        }
        if self.projection.classify.is_none() || self.projection.keeps_lines {
            self.add_names_and_lines(events)?;
        }
        if self.projection.carried > 0 { self.add_values(events) } else { Ok(()) }
    }

    /// Gives the rows of `events` the values that they carry.
    fn add_values(&mut self, events: &[Posting]) -> Result<(), Error> {
        let Batch { rows, values, value_places, .. } = &mut self.batch;
        let mut places: HashMap<(usize, u64), u32> = HashMap::default();
        for (row, event) in rows.iter_mut().zip(events) {
            if self.filter.as_mut().is_some_and(|filter| !filter.is_first(row.name)) {
                continue;
            }
            row.mark();
            for (field, column) in
                self.fields.columns[..self.projection.carried].iter_mut().enumerate()
            {
                let code: u64 = column.code(event.offset)?;
                let place: u32 = *places.entry((field, code)).or_insert(values.len() as u32);
                if place as usize == values.len() {
                    values.push(column.value(code)?);
                }
                value_places.push(place);
            }
        }
        Ok(())
    }

    /// Gives the rows of `events` their names if they have no classes, and their lines or notes.
    fn add_names_and_lines(&mut self, events: &[Posting]) -> Result<(), Error> {
        let Projection { classify, keeps_lines, keeps_notes, .. } = self.projection;
        let (store, Batch { rows, names, notes, .. }) = (self.store, &mut self.batch);
        // The places in the selection of the names that occur, in order.
        let mut used: Vec<u32> = Vec::new();
        if classify.is_none() || keeps_notes {
            used.extend(events.iter().map(|event| event.name));
            used.sort_unstable();
            used.dedup();
            let mut finder: Finder<'_> = store.name_finder()?;
            let symbols = used.iter().map(|&place| self.selection.names[place as usize]);
            *names = finder.get_all(0, &Vec::from_iter(symbols))?;
        }
        let mut lines = if keeps_lines { store.lines()? } else { None };
        for (row, event) in rows.iter_mut().zip(events) {
            let name = || used.partition_point(|&place| place < event.name);
            let is_unmatched: bool = classify.is_some() && row.name == NO_CLASS;
            row.name = if classify.is_none() { name() as u32 } else { row.name };
            let Some(lines) = lines.as_mut().filter(|_| !is_unmatched) else { continue };
            let line: u64 = lines(self.part.positions.start + u64::from(event.offset))?;
            let line: u64 = line.saturating_add(self.lines_before);
            let payload: u64 = match keeps_notes {
                true => Note { line, event: names.get(name()), text: 0 }.write(notes),
                false => line,
            };
            *row = Row::new(row.key, row.name, row.time(), payload);
        }
        if classify.is_some() {
            *names = Strings::default();
        }
        Ok(())
    }

    /// Adds a row for each run of a key's events that lies between the selected `events`.
    pub(super) fn add_unmatched(
        &mut self,
        events: &[Posting],
        barriers: &[u32],
    ) -> Result<(), Error> {
        let (selected, len): (Vec<Row>, u32) = (std::mem::take(&mut self.batch.rows), self.len());
        // The first offset that no row stands for, and its key.
        let (mut start, mut key): (u32, u32) = (0, 0);
        let limits = events.iter().map(|event| event.offset).chain([len]);
        for (limit, row) in limits.zip(selected.into_iter().map(Some).chain([None])) {
            while start < limit {
                let barrier: u32 = barriers.get(key as usize).copied().unwrap_or(u32::MAX);
                self.add_run(key, start..barrier.min(limit))?;
                (start, key) = if barrier < limit { (barrier + 1, key + 1) } else { (limit, key) };
            }
            self.batch.rows.extend(row);
            start = limit + 1;
        }
        Ok(())
    }

    /// Adds the rows for the unmatched records at these `offsets` of one `key`: one that counts them
    /// all, or with sessions as many as it takes to show their pauses.
    fn add_run(&mut self, key: u32, offsets: Range<u32>) -> Result<(), Error> {
        let drops_records: bool = self.projection.filters.is_some_and(|all| all.drops_records());
        let mut count: u64 = offsets.len() as u64;
        if drops_records || self.projection.session.is_some() {
            count = 0;
            for offset in offsets.clone() {
                let is_event =
                    self.filter.as_ref().map(|filter| filter.is_event(self.fields.at(offset)));
                match (is_event.unwrap_or(Ok(true))?, self.projection.session) {
                    (true, Some(longest_pause)) => {
                        self.add_in_session(key, offset, longest_pause)?
                    }
                    (is_event, _) => count += u64::from(is_event),
                }
            }
        }
        if count > 0 {
            let time: i128 = self.time(offsets.start)?;
            self.batch.rows.push(Row::new(key, NO_CLASS, time, count));
        }
        Ok(())
    }

    /// Adds the unmatched event at `offset`. It takes the place of the one before, if there is no long pause without that either.
    #[inline]
    fn add_in_session(&mut self, key: u32, offset: u32, longest_pause: i128) -> Result<(), Error> {
        let time: i128 = self.time(offset)?;
        match &mut self.batch.rows[..] {
            [.., before, last]
                if before.key == key
                    && last.name == NO_CLASS
                    && time.wrapping_sub(before.time()) <= longest_pause =>
            {
                *last = Row::new(key, NO_CLASS, time, last.payload() + 1)
            }
            _ => self.batch.rows.push(Row::new(key, NO_CLASS, time, 1)),
        }
        Ok(())
    }

    #[inline]
    fn time(&mut self, offset: u32) -> Result<i128, Error> {
        let position: u64 = self.part.positions.start + u64::from(offset);
        Ok(self.times.as_mut().map_or(Ok(0), |times| times.time(position))?)
    }
}
