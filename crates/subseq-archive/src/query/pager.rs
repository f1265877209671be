//! The last conditions on windows that come one at a time: disjointness, skip and limit.

use subseq_match::Window;

use super::Query;

#[derive(Debug)]
pub(super) struct Pager {
    disjoint: bool,
    /// Where the next disjoint window may start.
    free_from: u64,
    skip: u64,
    limit: u64,
    /// How many windows have been let through.
    pub(super) admitted: u64,
}

impl Query {
    /// The query for some of the keys, whose counts are added up before they are paged.
    pub(super) fn unpaged(&self) -> Query {
        Query { skip: 0, limit: None, ..self.clone() }
    }
}

impl Pager {
    pub(super) fn new(query: &Query) -> Pager {
        let limit: u64 = query.limit.unwrap_or(u64::MAX);
        Pager { disjoint: query.disjoint, free_from: 0, skip: query.skip, limit, admitted: 0 }
    }

    /// Whether to report `window`, which has met all the other conditions.
    #[inline]
    pub(super) fn admits(&mut self, window: Window) -> bool {
        if self.is_full() || (self.disjoint && window.start < self.free_from) {
            return false;
        }
        self.free_from = window.end;
        let is_skipped: bool = self.skip > 0;
        self.skip -= u64::from(is_skipped);
        self.admitted += u64::from(!is_skipped);
        !is_skipped
    }

    /// Whether the limit has been reached.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.admitted == self.limit
    }

    /// Takes over the windows that are still to be skipped, for a caller that can jump past them.
    pub(super) fn take_skip(&mut self) -> u64 {
        std::mem::take(&mut self.skip)
    }

    /// How many would be let through of so many `windows`, if those are disjoint already.
    pub(super) fn share_of(&self, windows: u64) -> u64 {
        windows.saturating_sub(self.skip).min(self.limit)
    }
}
