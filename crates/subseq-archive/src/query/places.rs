//! Turns positions in the archive of a log into keys, lines and words.

use event_log::Format;
use subseq_match::Window;
use subseq_store::log::{Log, Lookup, Timeline};
use subseq_store::{Finder, Part, Store};

use super::found::{Spot, end_times};
use super::online::Match;
use super::{Found, Job, Query, Step};
use crate::Error;
use crate::gather::Selection;
use crate::memory::Memory;

/// A step to show: its position, and the place of its name in the selection.
pub(super) type Mark = (u64, u32);

pub(super) struct Places<'a> {
    store: &'a Store,
    /// The first position of the part in which the last window ended, its barriers, and how many
    /// of those came before that window's end.
    barriers: Option<(u64, Vec<u32>, usize)>,
    selection: &'a Selection,
    keys: Option<Finder<'a>>,
    lines: Option<Lookup<'a, u64>>,
    times: Option<Box<dyn Timeline + 'a>>,
    /// The names and the text of the lines, if steps are shown.
    shown: Option<(Finder<'a>, Lookup<'a, String>)>,
}

impl<'a> Places<'a> {
    pub(super) fn new(
        query: &Query,
        job: &Job<'_>,
        store: &'a Store,
        selection: &'a Selection,
    ) -> Result<Places<'a>, Error> {
        let shown = || {
            Ok::<_, Error>((
                store.name_finder()?,
                store.source_lines(Memory::new(query.memory).source())?,
            ))
        };
        Ok(Places {
            store,
            barriers: None,
            selection,
            shown: query.show.then(shown).transpose()?,
            keys: store.key_finder()?,
            lines: if job.needs_lines(store.manifest().format) { store.lines()? } else { None },
            times: if query.times { store.times()? } else { None },
        })
    }

    /// Reports a window that ends in `part`, and whose key begins at `key_start`. Windows come in order.
    pub(super) fn report(
        &mut self,
        part: &Part,
        key_start: u64,
        found: Match<'_, u64, Mark>,
        job: &mut Job<'_>,
    ) -> Result<(), Error> {
        let Match { window: Window { start, end }, marks, .. } = found;
        let format: Format = self.store.manifest().format;
        let mut spot = |position: u64| -> Result<Spot, Error> {
            let line: u64 = self.lines.as_mut().map_or(Ok(0), |lines| lines(position))?;
            Ok(Spot { line, word: position.saturating_sub(key_start) + 1 })
        };
        let ends: [Spot; 2] = [spot(start)?, spot(end - 1)?];
        let mut steps: Vec<Step> = Vec::with_capacity(marks.len());
        if let Some((names, source)) = &mut self.shown {
            for &(position, name) in marks {
                let (spot, event) =
                    (spot(position)?, names.get(self.selection.names[name as usize].into())?);
                steps.push(Step::in_log(format, spot, event, source(spot.line)?));
            }
        }
        let times: Option<[i128; 2]> = end_times(&mut self.times, found.window)?;
        let (_, barriers, passed) = match &mut self.barriers {
            Some(known) if known.0 == part.positions.start => known,
            other => other.insert((part.positions.start, self.store.barriers(part)?, 0)),
        };
        let is_before = |&&barrier: &&u32| part.positions.start + u64::from(barrier) < end;
        *passed += barriers[*passed..].iter().take_while(is_before).count();
        let name: Option<&str> = self
            .keys
            .as_mut()
            .map(|keys| keys.get(part.keys.start + *passed as u64))
            .transpose()?;
        job.report(found.steps, &Found::in_log(format, name, ends, &steps).at(times))
    }
}
