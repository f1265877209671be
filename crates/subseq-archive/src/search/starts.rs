//! Follows every first step of a key, for a breakdown: one pass gives the funnel of each label.
//!
//! A [link](super::queues::Link) tells only the earliest and the latest start of the chains that end with an event.
//! That is enough. If a start between those has a chain for the steps before, that chain either meets
//! one of theirs or stays between them, and so can end with the event too. Each start therefore arrives
//! at each step once, with the first link that spans it.

use std::collections::VecDeque;

use foldhash::HashSet;
use subseq_match::{Event, Window};

use super::labels::{Label, Labels};
use super::queues::{ChainQueues, Link};
use super::start_filter::StartFilter;
use crate::Error;
use crate::query::{Request, Term};
use crate::source::{Columns, Part, Stop};

/// The labels of earlier keys are forgotten once they take so many bytes.
const MAX_LABEL_BYTES: usize = 1 << 20;
/// With fewer starts, none is looked for that could be dropped.
const MIN_PRUNED: usize = 256;
/// In the place of the steps that a start has taken, once it can take no more.
const ENDED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Start {
    position: u64,
    label: u32,
    steps: u32,
}

pub(super) struct Starts<'a> {
    request: &'a Request,
    queues: ChainQueues,
    needs_times: bool,
    /// With no conditions on hops, starts that have taken as many steps go on together.
    go_together: bool,
    /// The first position of the present key, and its first steps in order.
    key: u64,
    starts: VecDeque<Start>,
    /// How many there may be before they are pruned.
    max_starts: usize,
    /// By step: the position after the last start that a link has spanned.
    spanned: Vec<u64>,
    labels: Labels,
    /// By label: the last key that had it, and how many steps that has reached under it.
    reached: Vec<(u64, u32)>,
}

impl<'a> Starts<'a> {
    pub(super) fn new(request: &'a Request) -> Starts<'a> {
        let queues = ChainQueues::new(&request.steps.conditions, true);
        Starts {
            request,
            needs_times: queues.needs_times(),
            go_together: request.query.option_on_hops().is_none(),
            queues,
            key: 0,
            starts: VecDeque::new(),
            max_starts: MIN_PRUNED,
            spanned: vec![0; request.steps.len()],
            labels: Labels::default(),
            reached: Vec::new(),
        }
    }

    /// Reads `part`, and gives `take` each key's first window for each step under each label.
    ///
    /// It is not inlined, which keeps the loops of the other matchers small.
    #[inline(never)]
    pub(super) fn read_part(
        &mut self,
        part: &Part<'_>,
        start: &mut StartFilter,
        columns: &mut dyn Columns,
        take: &mut impl FnMut(usize, Window, Label<'_>, &mut dyn Columns) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        for mut event in part.events.iter().map(|&occurrence| part.event(occurrence)) {
            event.steps = start.terms(event, columns)?;
            self.read(event, columns, take)?;
        }
        Ok(())
    }

    #[inline]
    fn read(
        &mut self,
        event: Event<'_, u64>,
        columns: &mut dyn Columns,
        take: &mut impl FnMut(usize, Window, Label<'_>, &mut dyn Columns) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if std::mem::replace(&mut self.key, event.group) != event.group {
            self.starts.clear();
            if self.labels.size() > MAX_LABEL_BYTES {
                (self.labels, self.reached, self.max_starts) =
                    (Labels::default(), Vec::new(), MIN_PRUNED);
            }
        }
        if self.is_of_no_use(event.steps) {
            return Ok(());
        }
        self.queues
            .advance(event, if self.needs_times { columns.time(event.position)? } else { 0 });
        for index in 0..self.queues.links.len() {
            let Link { step, earliest, latest, .. } = self.queues.links[index];
            if step == 0 {
                self.add(event.position, columns)?;
            }
            let first: u64 = earliest.max(std::mem::replace(&mut self.spanned[step], latest + 1));
            if first > latest {
                continue;
            }
            let end: usize = match self.starts.back() {
                Some(last) if last.position <= latest => self.starts.len(),
                _ => self.starts.partition_point(|start| start.position <= latest),
            };
            // Of the starts with one label, the latest has the minimal window.
            let spanned =
                self.starts.range_mut(..end).rev().take_while(|start| start.position >= first);
            for start in spanned.filter(|start| start.steps as usize == step) {
                let (window, (_, reached)) = (
                    Window { start: start.position, end: event.position + 1 },
                    &mut self.reached[start.label as usize],
                );
                start.steps += 1;
                if *reached >= start.steps {
                    continue;
                } else if !fits(self.request, window, columns)? {
                    start.steps = ENDED;
                    continue;
                }
                *reached = start.steps;
                take(step, window, self.labels.get(start.label), columns)?;
            }
        }
        Ok(())
    }

    pub(super) fn live_positions(&self) -> Vec<u64> {
        self.starts.iter().map(|start| start.position).collect()
    }

    /// Whether an event with these `terms` cannot matter: its key has no start yet, or none waits for its step.
    #[inline]
    fn is_of_no_use(&self, terms: &[Term]) -> bool {
        match *terms {
            [.., 0] => false,
            _ if self.starts.is_empty() => true,
            [step] if self.go_together => {
                let step = step as usize;
                self.spanned.get(step).is_some_and(|&own| own >= self.spanned[step - 1])
            }
            _ => false,
        }
    }

    #[inline]
    fn add(&mut self, position: u64, columns: &mut dyn Columns) -> Result<(), Error> {
        if self.starts.len() >= self.max_starts {
            self.prune(position, columns)?;
        }
        let Request { periods, breakdown, .. } = self.request;
        let period: i64 = periods
            .as_ref()
            .map_or(Ok(0), |all| columns.time(position).map(|time| all.number(time)))?;
        let value: &str = if breakdown.field.is_some() { columns.value(position)? } else { "" };
        let label: u32 = self.labels.number(Label { period, value });
        self.reached.resize(self.labels.len(), (self.key, 0));
        let (key, reached) = &mut self.reached[label as usize];
        *reached *= u32::from(std::mem::replace(key, self.key) == self.key);
        self.starts.push_back(Start { position, label, steps: 0 });
        Ok(())
    }

    /// Drops the starts that can add nothing after `position`, so that a long key takes little memory.
    #[cold]
    fn prune(&mut self, position: u64, columns: &mut dyn Columns) -> Result<(), Error> {
        while let Some(oldest) = self.starts.front()
            && !fits(self.request, Window { start: oldest.position, end: position + 1 }, columns)?
        {
            self.starts.pop_front();
        }
        let mut seen: HashSet<(u32, u32)> = HashSet::default();
        let is_useful = |&Start { position, label, steps }: &Start| {
            (self.reached[label as usize].1 as usize) < self.spanned.len()
                && self
                    .queues
                    .oldest((steps as usize).wrapping_sub(1))
                    .is_some_and(|(_, earliest)| earliest <= position)
                && (!self.go_together || seen.insert((label, steps)))
        };
        let kept: Vec<Start> = self.starts.iter().rev().copied().filter(is_useful).collect();
        self.starts = kept.into_iter().rev().collect();
        self.max_starts = MIN_PRUNED.max(2 * self.starts.len());
        Ok(())
    }
}

/// Whether `window` is within the limits on span and time.
#[inline]
fn fits(request: &Request, window: Window, columns: &mut dyn Columns) -> Result<bool, Error> {
    Ok(window.span() <= request.max_span()
        && columns.is_in_time(window, request.steps.conditions.within)?)
}
