//! The `scan` engine: the online matcher, run on the expanded string.

use std::ops::Range;

use slp::{Chunks, Slp};

use crate::Window;
use crate::classes::{Class, Classes};
use crate::scanner::Matchers;
use crate::windows::Source;

/// The windows in `range`.
pub(crate) fn source<'a>(
    slp: &'a Slp,
    classes: &'a Classes,
    max_span: u64,
    range: Range<u64>,
) -> Box<dyn Source + 'a> {
    let mut matchers = Matchers::new(classes, max_span);
    matchers.restart(range.start);
    // The string is expanded straight into classes, a byte each where they fit.
    if classes.count() <= 256 {
        let chunks: Chunks<'a, u8> = slp.chunks(range, |symbol| classes.of(symbol) as u8);
        Box::new(Scan { classes, chunks, matchers })
    } else {
        Box::new(Scan { classes, chunks: slp.chunks(range, |symbol| classes.of(symbol)), matchers })
    }
}

struct Scan<'a, C> {
    classes: &'a Classes,
    chunks: Chunks<'a, C>,
    matchers: Matchers,
}

impl<C: Copy + Default + Into<Class> + Send> Source for Scan<'_, C> {
    fn fill(&mut self, range: &Range<u64>, _wanted: usize, found: &mut Vec<Window>) -> bool {
        if range.start > self.matchers.position() {
            self.chunks.seek(range.start);
            self.matchers.restart(range.start);
        }
        let Some(chunk) = self.chunks.next_chunk() else { return false };
        let symbols = chunk.iter().map(|&class| class.into());
        self.matchers.feed(self.classes, symbols, |window| found.push(window));
        true
    }
}
