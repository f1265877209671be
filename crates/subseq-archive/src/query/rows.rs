//! A query on the rows of a merged log, as they come out of their sort.

use event_log::Format;
use subseq_match::Event;

use super::classes::Classifier;
use super::follower::Times;
use super::found::Spot;
use super::merge::Merged;
use super::online::{Match, Online};
use super::sources::Sources;
use super::{Found, Goal, Job, Query, Step, Tally};
use crate::Error;
use crate::gather::NO_CLASS;
use crate::group::{Grouped, Row};
use crate::memory::Memory;

/// An event: its position, and its row.
type Place = (u64, Row);

struct RowTimes;

impl Times<Place> for RowTimes {
    #[inline]
    fn time(&mut self, (_, row): Place) -> Result<i128, Error> {
        Ok(row.time())
    }
}

pub(super) fn run(
    query: &Query,
    classifier: &Classifier<'_>,
    format: Format,
    merged: Merged,
    job: &mut Job<'_>,
) -> Result<Tally, Error> {
    let Merged { grouped: Grouped { mut rows, mut keys, .. }, has_keys, notes, archives, .. } =
        merged;
    let memory = Memory::new(query.memory);
    let sources = Sources::new(&notes, &archives, memory)?;
    let (classes, reports) = (classifier.classes(), job.reports());
    let mut online: Online<'_, Place, Place> =
        Online::new(query, classifier.steps, job.goal(), memory.durations());
    let counts_stretches: bool = matches!(job.goal(), Goal::Stretches(_));
    // Positions count only the events that have rows, unless the query needs them exact.
    let (mut key, mut key_start, mut next): (u32, u64, u64) = (0, 0, 0);
    while !online.is_settled()
        && let some @ [_, ..] = rows.next_items()?
    {
        query.interrupt.check()?;
        for &row in &*some {
            if counts_stretches && row.key != key {
                online.end_key(next);
            }
            key_start = std::hint::select_unpredictable(row.key == key, key_start, next);
            key = row.key;
            if row.name == NO_CLASS {
                next += row.payload();
                continue;
            }
            let place: Place = (next, row);
            next += 1;
            let event = Event {
                position: place.0,
                group: key_start,
                steps: classes.terms(row.name),
                label: place,
            };
            let found = online.push(event, || place, &mut RowTimes)?;
            let Some(Match { steps: count, first, marks, .. }) = found.filter(|_| reports) else {
                continue;
            };

            let spot =
                |(position, _): Place, line: u64| Spot { line, word: position - key_start + 1 };
            let end = |place: Place| -> Result<Spot, Error> {
                let payload: u64 = place.1.payload();
                Ok(spot(place, if query.show { sources.line(payload)? } else { payload }))
            };
            let step = |place: Place| -> Result<Step, Error> {
                let (line, event, text) = sources.get(place.1.payload())?;
                Ok(Step::in_log(format, spot(place, line), &event, text))
            };
            let steps: Vec<Step> = marks.iter().copied().map(step).collect::<Result<_, _>>()?;
            let name: Option<&str> =
                has_keys.then(|| keys.get(key)).transpose()?.map(|(name, _)| name);
            let times: Option<[i128; 2]> = query.times.then(|| [first.1.time(), row.time()]);
            job.report(
                count,
                &Found::in_log(format, name, [end(first)?, end(place)?], &steps).at(times),
            )?;
        }
    }
    online.end_key(next);
    online.tally()
}
