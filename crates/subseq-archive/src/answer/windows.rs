//! The windows themselves, which go to the user's closure as they are found.

use std::io;

use event_log::Time;

use super::collector::Collector;
use super::count::Count;
use crate::search::{GrammarSearch, Match};
use crate::source::{Columns, Stop};
use crate::{Error, Found, Query, Step};

pub(crate) struct WindowList<'a> {
    pub(crate) query: &'a Query,
    pub(crate) count: Count,
    pub(crate) visit: &'a mut dyn FnMut(&Found<'_>) -> io::Result<()>,
}

impl Collector for WindowList<'_> {
    type Output = u64;
    /// Unused: the list is never split, because windows must reach the closure in order.
    type Partial = Count;

    #[inline]
    fn push(
        &mut self,
        Match { window, positions, .. }: Match<'_>,
        columns: &mut dyn Columns,
    ) -> Result<(), Stop> {
        if self.count.admits(window) {
            let steps: Vec<Step> =
                if self.query.show { columns.steps(window, positions)? } else { Vec::new() };
            let mut times: Option<[Time; 2]> = None;
            if self.query.times {
                let [first, last] = [columns.time(window.start)?, columns.time(window.end - 1)?]
                    .map(Time::from_nanos);
                times = first.zip(last).map(Into::into);
            }
            // `found` is completed in place, since copying it out with `?` slows a long list.
            match columns.locate(window) {
                Ok(ref mut found) => {
                    (found.steps, found.times) = (&steps, times);
                    (self.visit)(found).map_err(Error::Output)?;
                }
                Err(error) => return Err(error.into()),
            }
        }
        self.count.check_limit()
    }

    fn read_grammar(&mut self, search: &mut GrammarSearch<'_>) -> Result<(), Stop> {
        // With no limit on time, the engines can jump over the windows that are skipped.
        self.count.seen = if self.query.within.is_none() { self.query.skip } else { 0 };
        search.windows(self.count.seen, |found, columns| self.push(found, columns))
    }

    fn finish(self) -> Result<u64, Error> {
        self.count.finish()
    }

    fn end_part(&mut self, _: &mut dyn Columns) -> Result<(), Stop> {
        self.count.check_limit()
    }
}
