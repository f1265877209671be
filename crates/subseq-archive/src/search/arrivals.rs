//! Counts the keys that arrive at each step of a funnel with no conditions on hops.
//!
//! With no limits, a key gets as far as one greedy match takes it, which needs a single number. A
//! limit can only hold it back, and not from the first step. So the [`Sweep`], which takes several
//! times as long, sees only the keys for which that leaves a doubt, and those that span parts.

use std::hint::select_unpredictable;

use subseq_match::Sweep;
use subseq_store::Occurrence;

use crate::Error;
use crate::query::{Request, Terms};
use crate::source::{Columns, Part};

/// The most steps that a greedy match takes. One more bit of a word says that it has taken all.
const MAX_STEPS: usize = u64::BITS as usize - 1;
/// So many events, and those up to the end of a key, are matched greedily before the sweep has its turn.
const RUN_LEN: usize = 1 << 10;

pub(super) struct Arrivals {
    pub(super) sweep: Sweep<u64>,
    within: Option<i128>,
    /// Whether there are few enough steps for a greedy match, and no barriers.
    may_be_greedy: bool,
    /// Whether a key may get less far than that match, for a limit on time or span.
    has_limit: bool,
    /// By name: a bit for each step that it matches.
    masks: Vec<u64>,
    /// By number of steps: the keys that a greedy match took just so far, and that the sweep did not see.
    settled: Box<[u64; MAX_STEPS + 1]>,
    /// The events of the keys that are in doubt.
    doubtful: Vec<Occurrence>,
}

impl Arrivals {
    pub(super) fn new(request: &Request) -> Arrivals {
        let (steps, within) = (request.steps.len(), request.steps.conditions.within);
        Arrivals {
            sweep: Sweep::new(steps, request.max_span()),
            within,
            may_be_greedy: steps <= MAX_STEPS
                && request.steps.term_count() == steps
                && request.max_span() > 0,
            has_limit: within.is_some() || request.query.max_span.is_some(),
            masks: Vec::new(),
            settled: Box::new([0; _]),
            doubtful: Vec::new(),
        }
    }

    /// How many keys have arrived at each step.
    pub(super) fn counts(&self) -> Vec<u64> {
        let settled = |step: usize| self.settled.iter().skip(step).sum::<u64>();
        (1..).zip(self.sweep.groups()).map(|(step, swept)| swept + settled(step)).collect()
    }

    pub(super) fn read(&mut self, part: &Part<'_>, columns: &mut dyn Columns) -> Result<(), Error> {
        let Some(last) = part.events.last().filter(|_| self.may_be_greedy) else {
            return self.sweep(&part.events, part, columns);
        };
        let mask = |terms: &Terms| terms.iter().fold(0, |mask, step| mask | 1 << step);
        let known: usize = self.masks.len();
        self.masks.extend(part.terms.iter().skip(known).map(mask));
        let before = |events: &[Occurrence], key_start: u32| {
            events.partition_point(|event| event.key_start < key_start)
        };
        let (rest, open) = part.events.split_at(before(&part.events, last.key_start));
        let (carried, mut whole) = rest.split_at(before(rest, 1));
        self.sweep(carried, part, columns)?;
        let mut doubtful: Vec<Occurrence> = std::mem::take(&mut self.doubtful);
        while !whole.is_empty() {
            let len: usize = whole.get(RUN_LEN).map_or(whole.len(), |event| {
                RUN_LEN + before(&whole[RUN_LEN..], event.key_start + 1)
            });
            let run: &[Occurrence];
            (run, whole) = whole.split_at(len);
            if self.has_limit {
                doubtful.resize(doubtful.len().max(len), Occurrence::default());
                let count: usize = self.settle_short(run, &mut doubtful);
                self.sweep(&doubtful[..count], part, columns)?;
            } else {
                self.settle_all(run);
            }
        }
        self.doubtful = doubtful;
        self.sweep(open, part, columns)
    }

    /// Counts each key of `events` by its greedy match.
    #[inline(never)]
    fn settle_all(&mut self, events: &[Occurrence]) {
        let (mut key_start, mut reached): (u32, usize) = (0, 0);
        for event in events {
            let is_new: bool = std::mem::replace(&mut key_start, event.key_start) != key_start;
            self.settled[reached % (MAX_STEPS + 1)] += u64::from(is_new);
            reached = select_unpredictable(is_new, 0, reached);
            reached += (self.masks[event.name as usize] >> reached & 1) as usize;
        }
        self.settled[reached] += 1;
    }

    /// Counts the keys whose greedy match gets no further than the first step. Copies the events of
    /// the others to `doubtful`, and returns their number.
    #[inline(never)]
    fn settle_short(&mut self, events: &[Occurrence], doubtful: &mut [Occurrence]) -> usize {
        let (mut key_start, mut reached, mut at_first): (u32, u32, u64) = (0, 0, 0);
        // The events of earlier keys that are kept, and those with the present key's.
        let (mut kept, mut len): (usize, usize) = (0, 0);
        for event in events {
            let is_new: bool = std::mem::replace(&mut key_start, event.key_start) != key_start;
            at_first += u64::from(is_new & (reached == 1));
            reached = select_unpredictable(is_new, 0, reached);
            len = select_unpredictable(is_new, kept, len);
            reached += (self.masks[event.name as usize] >> reached & 1) as u32;
            doubtful[len] = *event;
            len += usize::from(reached > 0);
            kept = select_unpredictable(reached > 1, len, kept);
        }
        self.settled[1] += at_first + u64::from(reached == 1);
        kept
    }

    /// A long key that has reached the last step is passed over a block at a time.
    #[inline(never)]
    fn sweep(
        &mut self,
        events: &[Occurrence],
        part: &Part<'_>,
        columns: &mut dyn Columns,
    ) -> Result<(), Error> {
        let sweep: &mut Sweep<u64> = &mut self.sweep;
        for block in events.chunks(128) {
            let mut events = block.iter().map(|&occurrence| part.event(occurrence));
            match self.within {
                _ if sweep.is_done(part.event(block[block.len() - 1]).group) => {}
                None => events.for_each(|event| sweep.count(event)),
                Some(most) => events.try_for_each(|event| {
                    sweep.reach(event, Some(|first| columns.is_within(first, event.position, most)))
                })?,
            }
        }
        Ok(())
    }
}
