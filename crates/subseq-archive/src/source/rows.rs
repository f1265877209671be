//! Cuts rows that come key by key into parts, and serves as their columns.
//!
//! Rows pass by only once. So when a part is done, the few of its rows that the matcher still
//! holds are copied, and all others are forgotten.

use std::hint::select_unpredictable;

use subseq_match::Window;
use subseq_store::varint::Cursor;
use subseq_store::{Occurrence, Strings};

use super::archived_lines::ArchivedLines;
use super::found::{Found, Place, Step};
use super::part::{Columns, Part, PartReader, Stop};
use crate::Error;
use crate::batch::NO_CLASS;
use crate::query::{Request, Terms};
use crate::sort::{Dictionary, Notes, OwnedNote, Row, Spool, Value};

/// The most positions from a part's first event to its last. Its rows then stay in a core's cache.
const PART_LEN: usize = 1 << 12;

/// What the numbers in rows refer to.
pub(super) struct Tables<'a> {
    /// The terms of each class.
    pub(super) terms: &'a [Terms],
    /// The names of the keys, if there are keys and they are listed.
    pub(super) keys: Option<Dictionary>,
    /// The values that value rows give by number.
    pub(super) values: &'a Strings,
    /// If steps are shown: the notes that the payloads point to, and the lines that those lack.
    pub(super) notes: Option<(&'a Notes, ArchivedLines<'a>)>,
}

pub(super) struct RowParts<'a> {
    request: &'a Request,
    /// The part that is being filled. It borrows its terms only while it is read.
    part: Part<'static>,
    /// Its rows, by offset.
    rows: Box<[Row]>,
    /// The key of the last row, and the offset at which that starts, or 0 if it did in an earlier part.
    key: u32,
    key_start: u32,
    /// The live rows of earlier parts, in order.
    carried: Vec<Carried>,
    /// Until there are so many of those, all rows are carried and none is dropped. That keeps the work linear where many are live.
    min_pruned: usize,
    /// The time of the last row, and in sequences the events of its key in earlier sessions.
    time: Option<i128>,
    in_earlier_sessions: u64,
    /// That number for each offset from which it holds.
    session_bases: Vec<(u32, u64)>,
    /// The bytes of the part's value rows, to which payloads point; and where those of the next event begin.
    values: Vec<u8>,
    next_value: usize,
}

struct Carried {
    position: u64,
    row: Row,
    shown: Option<OwnedNote>,
}

impl<'a> RowParts<'a> {
    pub(super) fn new(request: &'a Request) -> RowParts<'a> {
        let rows: Box<[Row]> = vec![Row::default(); PART_LEN].into();
        RowParts {
            request,
            part: Part::default(),
            rows,
            key: 0,
            key_start: 0,
            carried: Vec::new(),
            min_pruned: 0,
            time: None,
            in_earlier_sessions: 0,
            session_bases: Vec::new(),
            values: Vec::new(),
            next_value: 0,
        }
    }

    /// Adds `rows`, and hands each part that they fill to `reader`.
    #[inline]
    pub(super) fn push(
        &mut self,
        rows: &[Row],
        tables: &mut Tables<'_>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        match self.request.query.session.is_some() || self.request.breakdown.field.is_some() {
            true => self.push_with::<true>(rows, tables, reader),
            false => self.push_with::<false>(rows, tables, reader),
        }
    }

    /// Only if it is `GENERAL` does it look for sessions and value rows.
    #[inline]
    fn push_with<const GENERAL: bool>(
        &mut self,
        rows: &[Row],
        tables: &mut Tables<'_>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        let needs_key_ends: bool = self.request.needs_key_ends();
        let mut len: u64 = self.part.positions.end - self.part.positions.start;
        for &(mut row) in rows {
            if GENERAL && let Some(bytes) = row.value() {
                self.values.extend(bytes);
                continue;
            }
            // One position may be needed for the end of a key, and one for the row.
            if len + 2 > PART_LEN as u64 {
                self.part.positions.end = self.part.position(0) + len;
                self.flush(tables, reader)?;
                len = 0;
            }
            let mut is_new_key: bool = std::mem::replace(&mut self.key, row.key) != row.key;
            if GENERAL {
                is_new_key = self.begins_session(row, is_new_key, len);
                if self.next_value < self.values.len() {
                    let start: usize = std::mem::replace(&mut self.next_value, self.values.len());
                    row = Row::new(row.key, row.name, row.time(), start as u64);
                }
            }
            if needs_key_ends && is_new_key {
                self.part.key_ends.push(len as u32);
            }
            len += u64::from(is_new_key);
            self.key_start = select_unpredictable(is_new_key, len as u32, self.key_start);
            if row.name == NO_CLASS {
                len += row.payload();
                continue;
            }
            self.rows[len as usize] = row;
            self.part.events.push(Occurrence {
                offset: len as u32,
                key_start: self.key_start,
                name: row.name,
            });
            len += 1;
        }
        self.part.positions.end = self.part.position(0) + len;
        Ok(())
    }

    /// Whether `row` begins a key or a session, which the matchers take alike. The part has `len` positions before it.
    #[inline]
    fn begins_session(&mut self, row: Row, is_new_key: bool, len: u64) -> bool {
        let Some(longest_pause) = self.request.steps.conditions.session else { return is_new_key };
        let has_paused: bool =
            self.time.replace(row.time()).is_some_and(|last| row.time() - last > longest_pause);
        if (is_new_key || has_paused) && self.request.format.has_line_keys() {
            let start: u64 = if self.key_start == 0 {
                self.part.key_start
            } else {
                self.part.position(self.key_start)
            };
            let base: u64 = self.in_earlier_sessions + self.part.position(0) + len - start;
            self.in_earlier_sessions = if is_new_key { 0 } else { base };
            self.session_bases.push((len as u32, self.in_earlier_sessions));
        }
        is_new_key || has_paused
    }

    /// Hands the rows so far to `reader`, and begins a new part.
    pub(super) fn flush(
        &mut self,
        tables: &mut Tables<'_>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        let RowParts { request, rows, carried, session_bases, values, .. } = self;
        let part = Part { terms: tables.terms.into(), ..std::mem::take(&mut self.part) };
        let prunes: bool = carried.len() >= self.min_pruned;
        let mut columns =
            RowColumns { request, part: &part, rows, carried, session_bases, values, tables };
        reader.read_part(&part, &mut columns)?;
        self.carried = columns.carry(prunes.then(|| reader.live_positions()))?;
        if prunes {
            self.min_pruned =
                if self.carried.len() > PART_LEN / 4 { 2 * self.carried.len() } else { 0 };
        }
        self.values.drain(..std::mem::take(&mut self.next_value));
        self.session_bases.clear();
        self.session_bases.push((0, self.in_earlier_sessions));

        let key_start: u64 = match std::mem::take(&mut self.key_start) {
            0 => part.key_start,
            offset => part.position(offset),
        };
        let Part { positions, mut events, .. } = part;
        events.clear();
        self.part =
            Part { positions: positions.end..positions.end, key_start, events, ..Part::default() };
        Ok(())
    }
}

struct RowColumns<'a, 'tables> {
    request: &'a Request,
    part: &'a Part<'a>,
    rows: &'a [Row],
    carried: &'a mut Vec<Carried>,
    session_bases: &'a [(u32, u64)],
    values: &'a [u8],
    tables: &'a mut Tables<'tables>,
}

impl RowColumns<'_, '_> {
    /// What must be kept of the events among the `live` positions, or else of all.
    fn carry(self, mut live: Option<Vec<u64>>) -> Result<Vec<Carried>, Error> {
        let mut carried: Vec<Carried> = std::mem::take(self.carried);
        if let Some(live) = &mut live {
            live.sort_unstable();
            live.dedup();
            carried.retain(|old| live.binary_search(&old.position).is_ok());
        }
        let all =
            || self.part.events.iter().map(|event| self.part.position(event.offset)).collect();
        let live: Vec<u64> = live.unwrap_or_else(all);
        for position in live.into_iter().filter(|&position| self.part.find(position).is_some()) {
            carried.push(Carried {
                position,
                row: self.row(position)?,
                shown: self.shown(position)?,
            });
        }
        Ok(carried)
    }

    fn earlier(&self, position: u64) -> Result<&Carried, Error> {
        let place = self.carried.binary_search_by_key(&position, |old| old.position);
        place.map(|place| &self.carried[place]).map_err(|_| Spool::changed())
    }

    #[inline]
    fn row(&self, position: u64) -> Result<Row, Error> {
        match position.checked_sub(self.part.positions.start) {
            Some(offset) => Ok(self.rows[offset as usize]),
            None => Ok(self.earlier(position)?.row),
        }
    }

    fn shown(&self, position: u64) -> Result<Option<OwnedNote>, Error> {
        match &self.tables.notes {
            None => Ok(None),
            Some(_) if position < self.part.positions.start => {
                Ok(self.earlier(position)?.shown.clone())
            }
            Some((notes, _)) => notes.get(self.row(position)?.payload()).map(Some),
        }
    }

    /// Where the event at `position` is, which belongs to `window`.
    fn place(&self, position: u64, window: Window) -> Result<Place, Error> {
        let line: u64 =
            self.shown(position)?.map_or(self.row(position)?.payload(), |shown| shown.line);
        let last: Option<Occurrence> =
            self.request.format.has_line_keys().then(|| self.part.find(window.end - 1)).flatten();
        let in_key = |last: Occurrence| {
            let bases = &self.session_bases
                [..self.session_bases.partition_point(|&(from, _)| from <= last.offset)];
            bases.last().map_or(0, |&(_, base)| base) + position - self.part.event(last).group + 1
        };
        Ok(Place { line, in_key: last.map_or(0, in_key) })
    }
}

impl Columns for RowColumns<'_, '_> {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        Ok(self.row(position)?.time())
    }

    fn value(&mut self, position: u64) -> Result<&str, Error> {
        let bytes: &[u8] =
            self.values.get(self.row(position)?.payload() as usize..).unwrap_or_default();
        Value::read(&mut Cursor::new(bytes))
            .and_then(|value| value.text(self.tables.values))
            .ok_or_else(Spool::changed)
    }

    fn locate(&mut self, window: Window) -> Result<Found<'_>, Error> {
        let ends: [Place; 2] =
            [self.place(window.start, window)?, self.place(window.end - 1, window)?];
        let key: u32 = self.row(window.end - 1)?.key;
        let name = self.tables.keys.as_mut().map(|keys| keys.get(key)).transpose()?;
        Ok(Found::in_log(self.request.format, name.map(|(name, _)| name), ends))
    }

    fn steps(&mut self, window: Window, positions: &[u64]) -> Result<Vec<Step>, Error> {
        let mut steps: Vec<Step> = Vec::with_capacity(positions.len());
        for &position in positions {
            let (place, shown) = (self.place(position, window)?, self.shown(position)?);
            let Some((OwnedNote { line, event, text }, (_, archived))) =
                shown.zip(self.tables.notes.as_mut())
            else {
                break;
            };
            let text: String = text.map_or_else(|| archived.get(line), Ok)?;
            steps.push(Step::in_log(self.request.format, place, &event, text));
        }
        Ok(steps)
    }
}
