//! A listing that begins along the start sequence, and moves to the binary form if it has to leap.

use std::ops::Range;

use crate::Window;
use crate::windows::Source;

pub(crate) struct Streamed<'a, F> {
    source: Box<dyn Source + 'a>,
    /// Makes the source that can leap, until it has.
    leaper: Option<F>,
    /// The position after the start of the last window, and after its end.
    passed: Range<u64>,
}

impl<'a, F: FnOnce() -> Box<dyn Source + 'a>> Streamed<'a, F> {
    pub(crate) fn new(source: Box<dyn Source + 'a>, leaper: F) -> Self {
        Streamed { source, leaper: Some(leaper), passed: 0..0 }
    }
}

impl<'a, F: FnOnce() -> Box<dyn Source + 'a> + Send> Source for Streamed<'a, F> {
    fn fill(&mut self, range: &Range<u64>, wanted: usize, found: &mut Vec<Window>) -> bool {
        // Only a seek moves the range past the end of the last window.
        if let Some(leaper) = self.leaper.take_if(|_| range.start > self.passed.end) {
            self.source = leaper();
        }
        let has_more: bool = self.source.fill(range, wanted, found);
        if let Some(last) = found.last() {
            self.passed = last.start + 1..last.end;
        }
        has_more
    }

    fn leap(&mut self, range: &mut Range<u64>, disjoint: bool, limit: u64) -> u64 {
        if let Some(leaper) = self.leaper.take() {
            (self.source, range.start) = (leaper(), range.start.max(self.passed.start));
        }
        self.source.leap(range, disjoint, limit)
    }
}
