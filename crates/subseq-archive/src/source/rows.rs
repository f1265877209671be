//! Cuts rows that come key by key into parts, and serves as their columns.
//!
//! Rows pass by only once. So when a part is done, the few of its rows that the matcher still
//! holds are copied, and all others are forgotten.

use std::hint::select_unpredictable;

use subseq_match::Window;
use subseq_store::Occurrence;

use super::archived_lines::ArchivedLines;
use super::found::{Found, Place, Step};
use super::part::{Columns, Part, PartReader, Stop};
use crate::Error;
use crate::batch::NO_CLASS;
use crate::query::{Request, Terms};
use crate::sort::{Dictionary, Notes, OwnedNote, Row, Spool};

/// The most positions from a part's first event to its last. Its rows then stay in a core's cache.
const PART_LEN: usize = 1 << 12;

/// What the numbers in rows refer to.
pub(super) struct Tables<'a> {
    /// The terms of each class.
    pub(super) terms: &'a [Terms],
    /// The names of the keys, if there are keys and they are listed.
    pub(super) keys: Option<Dictionary>,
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
}

struct Carried {
    position: u64,
    row: Row,
    shown: Option<OwnedNote>,
}

impl<'a> RowParts<'a> {
    pub(super) fn new(request: &'a Request) -> RowParts<'a> {
        let rows: Box<[Row]> = vec![Row::default(); PART_LEN].into();
        RowParts { request, part: Part::default(), rows, key: 0, key_start: 0, carried: Vec::new() }
    }

    /// Adds `rows`, and hands each part that they fill to `reader`.
    #[inline]
    pub(super) fn push(
        &mut self,
        rows: &[Row],
        tables: &mut Tables<'_>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        let needs_key_ends: bool = self.request.needs_key_ends();
        let mut len: u64 = self.part.positions.end - self.part.positions.start;
        for &row in rows {
            // One position may be needed for the end of a key, and one for the row.
            if len + 2 > PART_LEN as u64 {
                self.part.positions.end = self.part.position(0) + len;
                self.flush(tables, reader)?;
                len = 0;
            }
            let is_new_key: bool = std::mem::replace(&mut self.key, row.key) != row.key;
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

    /// Hands the rows so far to `reader`, and begins a new part.
    pub(super) fn flush(
        &mut self,
        tables: &mut Tables<'_>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        let RowParts { request, rows, carried, .. } = self;
        let part = Part { terms: tables.terms, ..std::mem::take(&mut self.part) };
        let mut columns = RowColumns { request, part: &part, rows, carried, tables };
        reader.read_part(&part, &mut columns)?;
        self.carried = columns.carry(reader.live_positions())?;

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
    tables: &'a mut Tables<'tables>,
}

impl RowColumns<'_, '_> {
    /// What must be kept of the events among the `live` positions.
    fn carry(self, mut live: Vec<u64>) -> Result<Vec<Carried>, Error> {
        live.sort_unstable();
        live.dedup();
        let mut carried: Vec<Carried> = std::mem::take(self.carried);
        carried.retain(|old| live.binary_search(&old.position).is_ok());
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
        Ok(Place {
            line,
            in_key: last.map_or(0, |last| position - self.part.event(last).group + 1),
        })
    }
}

impl Columns for RowColumns<'_, '_> {
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        Ok(self.row(position)?.time())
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
