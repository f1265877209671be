//! The paper's algorithm, behind the `walk`, `heavy-log` and `heavy-const` engines.
//!
//! Successor queries find the earliest end of the steps, and predecessor
//! queries from there the latest start. That is a minimal window, and the
//! search goes on just after its start.

use std::ops::Range;

use labelled_successor::Label;

use crate::Window;
use crate::successors::{Probe, StepLabels, Successors};
use crate::windows::Source;

/// The windows, one at a time, each in 2m − 1 queries.
pub(crate) struct ForwardBackward<'a> {
    labels: &'a StepLabels,
    probe: Probe<'a>,
    /// A probe of its own, so that far barriers do not drag the other from its place.
    barrier_probe: Probe<'a>,
    /// The first barrier from the last window's start on; `u64::MAX` if there is none.
    barrier: Option<u64>,
    max_span: u64,
    from: u64,
}

impl<'a> ForwardBackward<'a> {
    pub(crate) fn new(index: &'a Successors<'_>, labels: &'a StepLabels, max_span: u64) -> Self {
        let (probe, barrier_probe) = (index.probe(), index.probe());
        ForwardBackward { labels, probe, barrier_probe, barrier: None, max_span, from: 0 }
    }

    /// The first minimal window from `self.from` on, barriers aside.
    fn next_window(&mut self) -> Option<Window> {
        let mut end: u64 = self.from;
        for step in self.labels.steps() {
            end = self.probe.at_or_after(end, step)? + 1;
        }
        let mut start: u64 = end - 1;
        for step in self.labels.steps().rev().skip(1) {
            start = self.probe.predecessor(start, step)?;
        }
        Some(Window { start, end })
    }

    fn barrier_from(&mut self, position: u64) -> u64 {
        self.barrier.take_if(|barrier| *barrier < position);
        *self.barrier.get_or_insert_with(|| {
            self.barrier_probe.at_or_after(position, self.labels.barriers()).unwrap_or(u64::MAX)
        })
    }
}

impl Source for ForwardBackward<'_> {
    fn fill(&mut self, range: &Range<u64>, _wanted: usize, found: &mut Vec<Window>) -> bool {
        self.from = self.from.max(range.start);
        let Some(window) = self.next_window().filter(|window| window.end <= range.end) else {
            return false;
        };
        let barrier: u64 = self.barrier_from(window.start);
        if barrier < window.end {
            // Later windows end later still, so those that start before it hold it too.
            self.from = barrier + 1;
        } else {
            self.from = window.start + 1;
            found.extend((window.span() <= self.max_span).then_some(window));
        }
        true
    }
}

/// The leftmost position of each step from the start of `window`, while they fit in it.
pub(crate) fn steps(index: &Successors<'_>, labels: &StepLabels, window: Window) -> Vec<u64> {
    let (mut probe, mut from): (Probe<'_>, u64) = (index.probe(), window.start);
    let find = |step: &[Range<Label>]| -> Option<u64> {
        let position: u64 = probe.at_or_after(from, step).filter(|&found| found < window.end)?;
        from = position + 1;
        Some(position)
    };
    labels.steps().map_while(find).collect()
}
