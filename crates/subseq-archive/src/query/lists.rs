//! A query on the archive of a log that visits only the occurrences of its terms.

use subseq_match::{Engine, Event};
use subseq_store::log::{Log, Timeline};
use subseq_store::{Occurrence, Part, Store, Strings};

use super::follower::Times;
use super::online::{Match, Online};
use super::pager::Pager;
use super::places::{Mark, Places};
use super::steps::{Steps, Term};
use super::totals::Totals;
use super::{Goal, Job, Query, Stop, Tally};
use crate::Error;
use crate::gather::{Period, Selection, owners};
use crate::memory::{self, Memory};

/// To start threads costs about as much as so many occurrences, and a part as the second.
const THREADS_COST: u64 = 60_000;
const PART_COST: u64 = 500;
/// For each key that is listed, a block of keys may have to be read.
const KEY_COST: u64 = 20;
/// With no lists, so many symbols are expanded in the time of one occurrence.
const SYMBOLS_PER_COST: u64 = 8;
/// With a limit of fewer windows, no part is read before it is known to be needed.
const FEW_WINDOWS: u64 = 10_000;
/// The memory for the durations of a search that keeps none, or only those of one part.
const UNSPILLED: usize = usize::MAX;

pub(super) struct Lists<'a> {
    pub(super) query: &'a Query,
    pub(super) goal: Goal,
    pub(super) steps: &'a Steps,
    pub(super) store: &'a Store,
    pub(super) selection: &'a Selection,
    /// The terms of each name of the selection.
    pub(super) terms: Vec<&'a [Term]>,
}

/// The events of a part that match a term.
struct Listing<'a> {
    part: &'a Part,
    events: Vec<Occurrence>,
    /// Where stretches are counted, the offsets at which its keys end.
    ends: Vec<u32>,
}

/// What a thread makes of a part.
enum Outcome<'a, T> {
    Searched(T),
    /// One of its keys is in another part too, or its windows are to be reported.
    Unsearched(Listing<'a>),
}

impl<'a> Lists<'a> {
    pub(super) fn run(&self, job: &mut Job<'_>) -> Result<Tally, Error> {
        if self.depth()? > 1 {
            memory::keep_freed_pages(2 * size_of::<Occurrence>() * Part::MAX_LEN);
        }
        if job.reports() {
            return self.find(job);
        }
        let mut tally: Tally = self.count()?.tally(Engine::Scan, self.goal, self.steps)?;
        tally.count = Pager::new(self.query).share_of(tally.count);
        Ok(tally)
    }

    /// The threads read the parts, and list the keys of those that they can. The calling one searches the others.
    fn find(&self, job: &mut Job<'_>) -> Result<Tally, Error> {
        let mut search = Search::new(self, self.query, UNSPILLED)?;
        let mut places = Places::new(self.query, job, self.store, self.selection)?;
        let work = |part: &'a Part| -> Result<Outcome<'a, Strings>, Error> {
            let listing: Listing<'a> = self.read(part)?;
            Ok(self.list_keys(&listing)?.map_or(Outcome::Unsearched(listing), Outcome::Searched))
        };
        Stop::settle(ordered_tasks::for_each(
            self.depth()?,
            self.store.parts()?,
            work,
            |outcome| match outcome? {
                Outcome::Searched(keys) => Ok(job.list(&keys)?),
                Outcome::Unsearched(listing) => search.feed(&listing, |key_start, found| {
                    places.report(listing.part, key_start, found, job)
                }),
            },
        ))?;
        search.online.tally()
    }

    /// The keys of a cohort, if that is the goal, and the part is whole and its keys have short names.
    fn list_keys(&self, listing: &Listing<'_>) -> Result<Option<Strings>, Error> {
        let has_names: bool = !self.store.manifest().format.has_line_keys();
        let (Goal::Arrivals(cohort), true) = (self.goal, listing.part.is_whole && has_names) else {
            return Ok(None);
        };
        // The offset at which each key of the cohort starts.
        let mut starts: Vec<u32> = Vec::new();
        Stop::settle(Search::new(self, self.query, UNSPILLED)?.feed(
            listing,
            |key_start, found| {
                if found.steps > cohort.reached() {
                    starts.pop();
                } else {
                    starts.push((key_start - listing.part.positions.start) as u32);
                }
                Ok(())
            },
        ))?;
        let (mut names, room) = (Strings::default(), Memory::new(self.query.memory).listed_keys());
        let Some(mut keys) = self.store.key_finder()? else { return Ok(None) };
        for key in owners::ranks(&starts, &self.store.barriers(listing.part)?) {
            names.push(keys.get(listing.part.keys.start + u64::from(key))?);
            if names.heap_size() > room {
                return Ok(None);
            }
        }
        Ok(Some(names))
    }

    /// The threads search the whole parts, and the calling one the others. It may count too few
    /// windows only if they pass the query's limit.
    fn count(&self) -> Result<Totals, Error> {
        let enough: u64 =
            self.query.limit.map_or(u64::MAX, |limit| limit.saturating_add(self.query.skip));
        let unpaged: Query = self.query.unpaged();
        let work = |part: &'a Part| -> Result<Outcome<'a, Totals>, Error> {
            let listing: Listing<'a> = self.read(part)?;
            if !part.is_whole {
                return Ok(Outcome::Unsearched(listing));
            }
            let mut search = Search::new(self, &unpaged, UNSPILLED)?;
            Stop::settle(search.feed(&listing, |_, _| Ok(())))?;
            Ok(Outcome::Searched(search.online.totals()))
        };
        let memory: usize = Memory::new(self.query.memory).durations();
        let mut rest = Search::new(self, &unpaged, memory)?;
        let mut sums: Totals = Search::new(self, &unpaged, memory)?.online.totals();
        Stop::settle(ordered_tasks::for_each(
            self.depth()?,
            self.store.parts()?,
            work,
            |outcome| {
                match outcome? {
                    Outcome::Searched(totals) => sums.add(totals)?,
                    Outcome::Unsearched(listing) => rest.feed(&listing, |_, _| Ok(()))?,
                }
                if sums.counts[0] + rest.online.admitted() >= enough {
                    Err(Stop::Enough)
                } else {
                    Ok(())
                }
            },
        ))?;
        rest.online.end_key(self.store.string_len()?);
        sums.add(rest.online.totals()).map(|()| sums)
    }

    fn depth(&self) -> Result<usize, Error> {
        let (Query { limit, skip, memory, .. }, parts) = (self.query, self.store.parts()?.len());
        let each: u64 = if matches!(self.goal, Goal::Arrivals(_)) { KEY_COST } else { 1 };
        let expanded: u64 =
            if self.store.has_lists() { 0 } else { self.store.string_len()? / SYMBOLS_PER_COST };
        let cost: u64 = self.selection.occurrences.saturating_mul(each).max(expanded);
        let is_short: bool = limit.is_some_and(|limit| limit.saturating_add(*skip) < FEW_WINDOWS)
            || cost.saturating_add(PART_COST * parts as u64) < THREADS_COST;
        Ok(if is_short { 1 } else { parts.min(4 * Memory::new(*memory).parts()) })
    }

    fn read(&self, part: &'a Part) -> Result<Listing<'a>, Error> {
        self.query.interrupt.check()?;
        let conditions = &self.steps.conditions;
        let (period, ends): (Period, Vec<u32>) = match self.goal {
            Goal::Stretches(_) => (Period::ALWAYS, self.store.barriers(part)?),
            _ if part.is_whole => (conditions.start, Vec::new()),
            _ => (conditions.period(), Vec::new()),
        };
        let is_wanted: bool = part.times.as_ref().is_none_or(|times| period.meets(times));
        let events =
            self.store.occurrences(part, if is_wanted { &self.selection.names } else { &[] })?;
        Ok(Listing { part, events, ends })
    }
}

/// Searches parts one after another. It may be spared those that are whole.
struct Search<'a> {
    terms: &'a [&'a [Term]],
    within: Option<i128>,
    online: Online<'a, u64, Mark>,
    times: Option<Box<dyn Timeline + 'a>>,
}

impl<'a> Search<'a> {
    fn new(lists: &'a Lists<'a>, query: &Query, memory: usize) -> Result<Search<'a>, Error> {
        Ok(Search {
            terms: &lists.terms,
            within: lists.steps.conditions.within,
            online: Online::new(query, lists.steps, lists.goal, memory),
            times: if query.option_with_times().is_some() { lists.store.times()? } else { None },
        })
    }

    /// `report` is also given the position at which the window's key starts.
    #[inline]
    fn feed(
        &mut self,
        Listing { part, events, ends }: &Listing<'_>,
        mut report: impl FnMut(u64, Match<'_, u64, Mark>) -> Result<(), Error>,
    ) -> Result<(), Stop> {
        let Search { terms, within, online, times } = self;
        let position = |offset: u32| part.positions.start + u64::from(offset);
        let event = |occurrence: Occurrence| {
            let (position, group) = (position(occurrence.offset), part.key_start_of(occurrence));
            Event { position, group, steps: terms[occurrence.name as usize], label: position }
        };
        if let Some(sweep) = online.funnel_sweep() {
            // A long key that has reached the last step is passed over, a block at a time.
            for block in events.chunks(128) {
                if sweep.is_done(part.key_start_of(block[block.len() - 1])) {
                    continue;
                }
                let mut events = block.iter().copied().map(event);
                match *within {
                    None => events.try_for_each(|event| {
                        sweep.reach(event, None::<fn(u64) -> Result<bool, Error>>)
                    }),
                    Some(most) => events.try_for_each(|event| {
                        sweep.reach(
                            event,
                            Some(|first| times.is_within(first, event.position, most)),
                        )
                    }),
                }?;
            }
            return Ok(());
        }
        let mut ends = ends.iter().copied().peekable();
        for &occurrence in events {
            while let Some(end) = ends.next_if(|&end| end < occurrence.offset) {
                online.end_key(position(end));
            }
            let event: Event<'_, u64> = event(occurrence);
            if let Some(found) = online.push(event, || (event.position, occurrence.name), times)? {
                report(event.group, found)?;
                if online.is_settled() {
                    break;
                }
            }
        }
        ends.for_each(|end| online.end_key(position(end)));
        if online.is_settled() { Err(Stop::Enough) } else { Ok(()) }
    }
}

/// An event's label is its position.
impl Times<u64> for Option<Box<dyn Timeline + '_>> {
    #[inline]
    fn time(&mut self, position: u64) -> Result<i128, Error> {
        Ok(self.as_mut().map_or(Ok(0), |times| times.time(position))?)
    }

    #[inline]
    fn is_within(&mut self, first: u64, last: u64, most: i128) -> Result<bool, Error> {
        Ok(first == last
            || self.as_mut().map_or(Ok(true), |times| times.is_within(first, last, most))?)
    }
}
