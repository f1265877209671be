//! Reads the events of a log that have given names, one part at a time: from the part's lists if
//! those have all the names, and otherwise from the rules of its segment.

use std::borrow::Borrow;
use std::hint::select_unpredictable;
use std::sync::{Arc, Mutex, PoisonError};

use slp::{Slp, Symbol};

use crate::key_numbers::ranks;
use crate::parts::{Margins, Posting, Segment};
use crate::rule_walk::{RuleSummaries, RuleWalk};
use crate::{Error, Occurrence, Part, Store};

/// The summaries of a segment's rules, which the first thread to need them makes.
type Shared = Arc<Mutex<Option<Arc<RuleSummaries>>>>;

/// Reads parts on any thread. It is quickest if they are asked for about in order.
///
/// The name of each event that it gives is a place among its names. Each method fails if what it
/// needs cannot be read, or is damaged.
#[derive(Debug)]
pub struct Selector<S> {
    store: S,
    names: Vec<Symbol>,
    /// The segments that are in use, by their first position.
    segments: Mutex<Vec<(u64, Shared)>>,
}

impl<S: Borrow<Store>> Selector<S> {
    /// Selects `names` in `store`. They must be in ascending order.
    pub fn new(store: S, names: Vec<Symbol>) -> Selector<S> {
        assert!(names.is_sorted(), "the names of a `Selector` are not in ascending order");
        Selector { store, names, segments: Mutex::default() }
    }

    /// How many rules must be loaded to read all parts. It loads none, but in version 1.
    pub fn rules_needed(&self) -> Result<u64, Error> {
        let store: &Store = self.store.borrow();
        let Some(contents) = store.contents()? else { return Ok(store.grammar()?.size() as u64) };
        let needed = contents.segments.all.iter().filter(|one| one.unlisted.has_any(&self.names));
        Ok(needed.map(|segment| u64::from(segment.pairs) + 1).sum())
    }

    /// Whether the lists of `part` have all its names.
    pub fn is_listed(&self, part: &Part) -> Result<bool, Error> {
        let Some(contents) = self.store.borrow().contents()? else { return Ok(false) };
        let segment: Option<&Segment> = contents.segments.at(part.positions.start);
        Ok(!segment.is_some_and(|segment| segment.unlisted.has_any(&self.names)))
    }

    /// A walk over the events of `part`, which must not be [listed](Selector::is_listed).
    pub fn walk(&self, part: &Part) -> Result<RuleWalk, Error> {
        let summaries: Arc<RuleSummaries> = match self.store.borrow().contents()? {
            Some(contents) => {
                let segment: &Segment =
                    contents.segments.at(part.positions.start).expect("not listed");
                self.summaries(segment.positions.start, |store| store.segment(segment))?
            }
            None => self.summaries(0, |store| store.shared_grammar().cloned())?,
        };
        Ok(RuleWalk::new(summaries, part.positions.clone(), part.key_start))
    }

    /// The events of `part` in order, as [`Store::occurrences`] gives them. But a key that both
    /// begins and ends in the part may seem to start at its first event here, which spares reading the barriers.
    pub fn occurrences(&self, part: &Part) -> Result<Vec<Occurrence>, Error> {
        let store: &Store = self.store.borrow();
        if self.names.is_empty() || !self.is_listed(part)? {
            return self.read_rules(part);
        }
        let found = part.read_lists(&store.container, &self.names)?;
        if store.version() < 3 {
            return Ok(found.postings().map(Posting::with_key_start).collect());
        }
        let (last_key, mut key, mut key_start): (u32, u32, u32) = (part.barrier_count(), 0, 0);
        let occurrence = |Posting { offset, key: own, name }| {
            let first: u32 = select_unpredictable(own == last_key, part.tail.min(offset), offset);
            key_start = select_unpredictable(own == key, key_start, first);
            key = own;
            Occurrence { offset, key_start, name }
        };
        Ok(found.postings().map(occurrence).collect())
    }

    /// The events of `part` in order, each with the number of its key among those of the part.
    pub fn postings(&self, part: &Part) -> Result<Vec<Posting>, Error> {
        let store: &Store = self.store.borrow();
        if store.version() >= 3 && !self.names.is_empty() && self.is_listed(part)? {
            return Ok(part.read_lists(&store.container, &self.names)?.postings().collect());
        }
        let posting = |Occurrence { offset, name, .. }| Posting { offset, key: 0, name };
        let mut postings: Vec<Posting> = self.occurrences(part)?.into_iter().map(posting).collect();
        if !postings.is_empty() {
            ranks(&mut postings, &store.barriers(part)?);
        }
        Ok(postings)
    }

    /// The margins of the keys of `part`, if it has times and its version stores those.
    pub fn margins(&self, part: &Part) -> Result<Option<Margins>, Error> {
        Margins::read(&self.store.borrow().container, part)
    }

    fn read_rules(&self, part: &Part) -> Result<Vec<Occurrence>, Error> {
        let mut events: Vec<Occurrence> = Vec::new();
        if !self.names.is_empty() {
            self.walk(part)?.read(usize::MAX, &mut events);
        }
        Ok(events)
    }

    /// Those of the grammar at `start`, which `load` gives.
    fn summaries(
        &self,
        start: u64,
        load: impl FnOnce(&Store) -> Result<Arc<Slp>, Error>,
    ) -> Result<Arc<RuleSummaries>, Error> {
        let shared: Shared = {
            let mut segments = self.segments.lock().unwrap_or_else(PoisonError::into_inner);
            let found = segments.iter().position(|&(first, _)| first == start);
            let place: usize = found.unwrap_or_else(|| {
                // A thread that lags may still ask for the one before. Walks keep their own alive.
                segments.sort_unstable_by_key(|&(first, _)| first);
                let stale: usize = segments.len().saturating_sub(1);
                segments.drain(..stale);
                segments.push((start, Shared::default()));
                segments.len() - 1
            });
            Arc::clone(&segments[place].1)
        };
        let mut summaries = shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(summaries) = &*summaries {
            return Ok(Arc::clone(summaries));
        }
        let store: &Store = self.store.borrow();
        let made = RuleSummaries::new(load(store)?, start, &self.names, store.barrier()?);
        Ok(Arc::clone(summaries.insert(Arc::new(made))))
    }
}
