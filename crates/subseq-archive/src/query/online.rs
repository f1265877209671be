//! A query on a stream, one event at a time.

use std::convert::Infallible;

use subseq_match::{Chain, Engine, Window};

use super::pager::Pager;
use super::steps::{Steps, Term};
use super::{Query, Tally};

/// A partial match in a stream.
#[derive(Debug)]
pub(super) struct Trail<T> {
    start: u64,
    /// The number by which its first event is reported.
    pub(super) first: u64,
    /// What is to be shown of each step so far.
    pub(super) marks: Vec<T>,
}

/// A whole query on a stream that has no times, and whose keys come one after another.
#[derive(Debug)]
pub(super) struct Online<T> {
    chain: Chain<Trail<T>>,
    pager: Pager,
    max_span: u64,
    show: bool,
    /// The most steps that a window has been found for, in the present key.
    reached: usize,
    /// For each step, how many earlier keys reached it.
    keys: Vec<u64>,
}

impl<T> Online<T> {
    pub(super) fn new(query: &Query, steps: &Steps) -> Online<T> {
        Online {
            chain: Chain::new(steps.len()),
            pager: Pager::new(query),
            max_span: query.max_span.unwrap_or(u64::MAX),
            show: query.show,
            reached: 0,
            keys: vec![0; steps.len()],
        }
    }

    /// Reads the event at `position`, which is reported as `number`. Returns a window to report.
    #[inline]
    pub(super) fn push(
        &mut self,
        position: u64,
        number: u64,
        terms: &[Term],
        mut mark: impl FnMut() -> T,
    ) -> Option<Trail<T>> {
        let fits = |trail: &Trail<T>| position - trail.start < self.max_span;
        let start = || Trail { start: position, first: number, marks: Vec::new() };
        let Ok(finished) = self.chain.advance(terms, start, |step, trail| {
            if fits(trail) {
                self.reached = self.reached.max(step + 1);
                trail.marks.extend(self.show.then(&mut mark));
            }
            Ok::<(), Infallible>(())
        });
        let window = |trail: &Trail<T>| Window { start: trail.start, end: position + 1 };
        finished.filter(|trail| fits(trail) && self.pager.admits(window(trail)))
    }

    /// Ends the present key, if there is one.
    pub(super) fn end_key(&mut self) {
        self.chain.clear();
        self.keys[..std::mem::take(&mut self.reached)].iter_mut().for_each(|keys| *keys += 1);
    }

    /// Whether the limit on windows has been reached.
    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        self.pager.is_full()
    }

    /// The marks of the matches that are under way.
    pub(super) fn marks(&self) -> impl Iterator<Item = &T> {
        self.chain.matchers().flat_map(|trail| &trail.marks)
    }

    pub(super) fn tally(&self, steps: &Steps) -> Tally {
        Tally {
            engine: Engine::Scan,
            windows: self.pager.admitted,
            stages: steps.stages(|step| self.keys[step] + u64::from(step < self.reached)),
        }
    }
}
