//! Finds by labelled successors how much of a long key a funnel can leave out.
//!
//! A key that has reached some steps gets further only at an event of the next. If it has no more
//! of those, the search goes on with the next key. If it has, and hops have no conditions, no
//! window that is still to come starts before the latest match of the steps that ends there.

use std::sync::{Arc, Mutex, PoisonError};

use labelled_successor::{Label, SuccessorIndex, Walk};
use slp::{Slp, Symbol};
use subseq_store::RuleWalk;

use crate::Error;
use crate::opened::OpenedLog;
use crate::query::{Request, Term};

/// With more steps, the labels of the rules would take more room than the grammar.
const MAX_STEPS: usize = 63;

type Index = Arc<Walk<Arc<Slp>>>;

pub(super) struct Skips<'a> {
    request: &'a Request,
    log: &'a OpenedLog,
    barrier: Symbol,
    /// The length of the log's string.
    len: u64,
    /// The index of the grammar that was asked about last, and where that starts.
    latest: Mutex<Option<(u64, Index)>>,
}

impl<'a> Skips<'a> {
    pub(super) fn new(request: &'a Request, log: &'a OpenedLog) -> Result<Skips<'a>, Error> {
        let (barrier, len) = (log.archive.store.barrier()?, log.archive.store.string_len()?);
        Ok(Skips { request, log, barrier, len, latest: Mutex::new(None) })
    }

    /// The first position that the funnel needs of those that `walk` has left, if that can be told.
    /// The present key has `reached` so many steps. The answer is not past that key's barrier. O(mh).
    pub(super) fn next_needed(&self, walk: &RuleWalk, reached: usize) -> Option<u64> {
        let (steps, (grammar, start)) = (self.request.steps_followed(), walk.grammar());
        if steps > MAX_STEPS || walk.rest().is_empty() {
            return None;
        }
        let (index, from): (Index, u64) = (self.index(grammar, start)?, walk.rest().start - start);
        let key_end: Option<u64> = index.at_or_after(from, steps as Label);
        let limit: u64 = key_end.unwrap_or(grammar.len());
        if reached >= steps {
            return Some(start + limit);
        }
        let Some(next) = index.at_or_after(from, reached as Label).filter(|&next| next < limit)
        else {
            // The key may go on in the next segment, and there use the steps that it takes here.
            let has_ended: bool = key_end.is_some() || start + limit == self.len;
            return (has_ended || reached == 0).then_some(start + limit);
        };
        if reached > 0 && self.request.query.option_on_chains().is_some() {
            return None;
        }
        let earlier = |position: u64, step: Label| index.predecessor(position, step);
        (0..reached as Label).rev().try_fold(next, earlier).map(|first| start + first)
    }

    /// Labels each step by its number, and the barrier by the next. O(n). `None` if memory is short.
    fn index(&self, grammar: &Arc<Slp>, start: u64) -> Option<Index> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, index)) = latest.as_ref().filter(|(known, _)| *known == start) {
            return Some(Arc::clone(index));
        }
        let (OpenedLog { selection, terms, .. }, steps) = (self.log, self.request.steps_followed());
        let labels = |symbol: Symbol| {
            let own: &[Term] =
                selection.names.binary_search(&symbol).map_or(&[], |place| &terms[place]);
            let own = own.iter().copied().filter(move |&term| (term as usize) < steps);
            own.chain((symbol == self.barrier).then_some(steps as Label))
        };
        let index = Walk::new(Arc::clone(grammar), steps + 1, labels).ok()?;
        Some(Arc::clone(&latest.insert((start, Arc::new(index))).1))
    }
}
