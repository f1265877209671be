//! Parts from the archive of a log, whose lists tell where the selected names occur.

use subseq_store::{Occurrence, Store};

use super::part::{Part, PartReader, Partitioned, Stop};
use super::stored_columns::LogColumns;
use crate::batch::Period;
use crate::opened::OpenedLog;
use crate::query::Request;
use crate::{Error, memory};

/// Each of the archive's own parts is a partition.
pub(crate) struct Lists<'a> {
    request: &'a Request,
    log: &'a OpenedLog,
    parts: &'a [subseq_store::Part],
}

impl<'a> Lists<'a> {
    /// Up to `depth` parts will be under way at once.
    pub(crate) fn new(
        request: &'a Request,
        log: &'a OpenedLog,
        depth: usize,
    ) -> Result<Lists<'a>, Error> {
        if depth > 1 {
            memory::keep_freed_pages(2 * size_of::<Occurrence>() * subseq_store::Part::MAX_LEN);
        }
        Ok(Lists { request, log, parts: log.archive.store.parts()? })
    }
}

impl<'a> Partitioned for Lists<'a> {
    type Loaded = Part<'a>;
    type Cursor = LogColumns<'a>;

    fn len(&self) -> usize {
        self.parts.len()
    }

    fn is_whole(&self, partition: usize) -> bool {
        self.parts[partition].is_whole
    }

    fn load(&self, partition: usize) -> Result<Part<'a>, Error> {
        let (Lists { request, log, .. }, stored) = (self, &self.parts[partition]);
        let store: &Store = &log.archive.store;
        // A part is passed over if no window can start in it, or run through it from an earlier one.
        let period: Period = match stored.is_whole {
            true => request.steps.conditions.start,
            false => request.steps.conditions.period(),
        };
        let is_wanted: bool = request.needs_key_ends()
            || stored.times.as_ref().is_none_or(|times| period.meets(times));
        let events: Vec<Occurrence> =
            store.occurrences(stored, if is_wanted { &log.selection.names } else { &[] })?;
        Ok(Part {
            positions: stored.positions.clone(),
            key_start: stored.key_start,
            events,
            terms: &log.terms,
            key_ends: if request.needs_key_ends() { store.barriers(stored)? } else { Vec::new() },
            symbols: None,
        })
    }

    fn cursor(&self) -> Result<LogColumns<'a>, Error> {
        LogColumns::new(self.request, self.log, None)
    }

    fn read(
        &self,
        part: &Part<'a>,
        columns: &mut LogColumns<'a>,
        reader: &mut dyn PartReader,
    ) -> Result<(), Stop> {
        reader.read_part(part, columns)
    }
}
