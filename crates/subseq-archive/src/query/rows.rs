//! A query on the rows of a merged log, as they come out of their sort.

use event_log::Format;
use subseq_match::{Engine, Event};

use super::classes::{Classes, Classifier};
use super::follower::Times;
use super::found::Spot;
use super::online::{Match, Online};
use super::pager::Pager;
use super::sources::Sources;
use super::totals::Totals;
use super::{Found, Goal, Job, Query, Step, Tally};
use crate::Error;
use crate::gather::NO_CLASS;
use crate::group::{Grouped, Row, SHARDS, Shards};
use crate::memory::Memory;
use crate::spill::Sorted;

/// An event: its position, and its row.
type Place = (u64, Row);

struct RowTimes;

impl Times<Place> for RowTimes {
    #[inline]
    fn time(&mut self, (_, row): Place) -> Result<i128, Error> {
        Ok(row.time())
    }
}

/// Searches all the rows on this thread. There are `sources` if steps are shown.
pub(super) fn run(
    query: &Query,
    classifier: &Classifier<'_>,
    (format, has_keys): (Format, bool),
    Grouped { rows, mut keys, .. }: Grouped,
    sources: Option<Sources<'_>>,
    job: &mut Job<'_>,
) -> Result<Tally, Error> {
    let (goal, reports, memory) = (job.goal(), job.reports(), Memory::new(query.memory));
    let report = |key_start: u64, last: Place, found: Match<'_, Place, Place>| {
        if !reports {
            return Ok(());
        }
        let Match { steps: count, first, marks, .. } = found;
        let spot = |(position, _): Place, line: u64| Spot { line, word: position - key_start + 1 };
        let end = |place: Place| -> Result<Spot, Error> {
            let payload: u64 = place.1.payload();
            Ok(spot(place, sources.as_ref().map_or(Ok(payload), |all| all.line(payload))?))
        };
        let mut steps: Vec<Step> = Vec::with_capacity(marks.len());
        if let Some(sources) = &sources {
            for &place in marks {
                let (line, event, text) = sources.get(place.1.payload())?;
                steps.push(Step::in_log(format, spot(place, line), &event, text));
            }
        }
        let name: Option<&str> =
            has_keys.then(|| keys.get(last.1.key)).transpose()?.map(|(name, _)| name);
        let times: Option<[i128; 2]> = query.times.then(|| [first.1.time(), last.1.time()]);
        job.report(count, &Found::in_log(format, name, [end(first)?, end(last)?], &steps).at(times))
    };
    let online = Online::new(query, classifier.steps, goal, memory.durations());
    search(query, &classifier.classes(), online, rows, report)?.tally()
}

/// Groups and searches the `shards` on all cores, and adds them up.
pub(super) fn count(
    query: &Query,
    classifier: &Classifier<'_>,
    goal: Goal,
    shards: &Shards,
) -> Result<Tally, Error> {
    ordered_tasks::ensure_pool();
    let (whole, classes): (Memory, Classes) = (Memory::new(query.memory), classifier.classes());
    let threads: usize = rayon::current_num_threads().min(4 * whole.parts()).max(1);
    let (memory, unpaged) = (whole.for_each_of(threads), query.unpaged());
    let online = |memory: Memory| Online::new(&unpaged, classifier.steps, goal, memory.durations());
    let work = |shard: usize| {
        search(query, &classes, online(memory), shards.group(shard, memory)?, |_, _, _| Ok(()))
            .map(Online::totals)
    };
    let mut sums: Totals = online(whole).totals();
    ordered_tasks::for_each(threads, 0..SHARDS, work, |totals| sums.add(totals?))?;
    let mut tally: Tally = sums.tally(Engine::Scan, goal, classifier.steps)?;
    tally.count = Pager::new(query).share_of(tally.count);
    Ok(tally)
}

/// `report` is given the position at which a window's key starts, its last event, and the window.
#[inline]
fn search<'a>(
    query: &Query,
    classes: &Classes,
    mut online: Online<'a, Place, Place>,
    mut rows: Sorted<Row>,
    mut report: impl FnMut(u64, Place, Match<'_, Place, Place>) -> Result<(), Error>,
) -> Result<Online<'a, Place, Place>, Error> {
    // Positions count only the events that have rows, unless the query needs them exact.
    let (mut key, mut key_start, mut next): (u32, u64, u64) = (0, 0, 0);
    while !online.is_settled()
        && let some @ [_, ..] = rows.next_items()?
    {
        query.interrupt.check()?;
        for &row in &*some {
            if online.counts_stretches() && row.key != key {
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
            if let Some(found) = online.push(event, || place, &mut RowTimes)? {
                report(key_start, place, found)?;
            }
        }
    }
    online.end_key(next);
    Ok(online)
}
