//! Queries, and the choice of how to run one on an input.

mod absent_residues;
mod answer;
mod classes;
mod conditions;
mod doubts;
mod durations;
mod each;
mod follower;
mod found;
mod funnel;
mod job;
mod lists;
mod long_regex;
mod merge;
mod nearest;
mod online;
mod pager;
mod places;
mod plan;
mod route;
mod rows;
mod sources;
mod steps;
mod stream_log;
mod stream_text;
mod subject;
mod table;
mod totals;
mod windows;

use std::io;
use std::time::Duration;

use event_log::Options;
use subseq_match::Engine;

pub use answer::{Answer, Stage, Stats};
pub use found::{Context, Found, Key, Step};
pub use job::Cohort;
use job::{Goal, Job, Roster, Stop, Tally};

use crate::{Error, Input, Interrupt};

/// Steps that must occur in order, and which of their minimal windows count.
///
/// The same query gives the same answer on a file and on its archive, and with every
/// engine. On the archive of a text it costs what the [`Engine`] does. On that of a log it costs in
/// proportion to the occurrences of its steps, or to the rules where that is less. A plain text, or
/// a log with no key or time, streams by. Any other log, and several archives of one, are first
/// grouped within [`Query::memory`]. A log is read and searched on the current rayon pool.
///
/// The `options` of each method say how to read the input. An archive needs none; if they
/// differ from those that it was packed with, its original is read again.
///
/// ```
/// use subseq_archive::{Input, Options, Query};
///
/// let mut query = Query::new(["ABC"]);
/// query.ignore_case = true;
/// let text = Input::reader("text", &b"abacbc"[..]);
/// assert_eq!(query.count(text, &Options::default())?.value, 2);
/// # Ok::<(), subseq_archive::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Query {
    /// The name of each step's event. In `text`, `bytes`, `fasta` and `fastq`, one string: each symbol is a step.
    pub steps: Vec<Vec<u8>>,
    /// Events that no window may hold, given like the steps.
    pub without: Vec<Vec<u8>>,
    /// Makes each string a regex that is searched for in an event's name, and one step.
    pub regex: bool,
    /// Matches names by Unicode's simple case folding, or in `bytes` by ASCII's.
    pub ignore_case: bool,
    /// Keeps only the windows of at most so many events.
    pub max_span: Option<u64>,
    /// Keeps only the windows whose last event comes at most so long after the first.
    pub within: Option<Duration>,
    /// The first step comes at this time or later. It is [read](event_log::Time::parse) with the log's options.
    ///
    /// This and the next four are conditions on *chains*, which take an event for each step. A
    /// window runs from a chain's first event to its last, and is minimal if no other lies inside
    /// it. Only the engines `Auto` and `Scan` can apply them.
    pub since: Option<String>,
    /// The first step comes before this time. Later steps may come after it.
    pub until: Option<String>,
    /// Each step comes at most so long after the one before. One value for all hops, or one for each.
    pub hop_within: Vec<Option<Duration>>,
    /// Each step is at most so many events of its key after the one before. Likewise.
    pub hop_span: Vec<Option<u64>>,
    /// With a step's number from 1, an event that may not lie strictly between that step and the next.
    pub not_between: Vec<(usize, Vec<u8>)>,
    /// Of the windows left, keeps the first, then the first that starts after its end, and so on.
    pub disjoint: bool,
    /// Then leaves out so many windows.
    pub skip: u64,
    /// Then keeps at most so many.
    pub limit: Option<u64>,
    /// Fills in the [steps](Found::steps) of each window that is found.
    pub show: bool,
    /// Fills in the [times](Found::times) of each window, and the [durations](Stage::median) of a funnel.
    pub times: bool,
    /// Makes a count that of the stretches of exactly so many events, within one key, that hold a
    /// window and no event of `without`. `disjoint`, `skip` and `limit` then make no difference.
    pub width: Option<u64>,
    /// How to find the windows. To use one other than `Scan` on a plain text, it is compressed.
    pub engine: Engine,
    /// The bytes of memory to search a log in; 512 MiB if `None`. What does not fit goes to
    /// temporary files. An engine that is named, and an archive of version 1, take what they need.
    pub memory: Option<u64>,
    /// Ends the work early, from another thread.
    pub interrupt: Interrupt,
}

impl Query {
    /// A query for these steps, with no other conditions.
    pub fn new(steps: impl IntoIterator<Item: Into<Vec<u8>>>) -> Query {
        Query { steps: steps.into_iter().map(Into::into).collect(), ..Query::default() }
    }

    /// The number of windows. [`Query`] gives the cost.
    ///
    /// # Errors
    /// If the input cannot be read, or the query is malformed or does not suit it.
    pub fn count(&self, input: Input, options: &Options) -> Result<Answer<u64>, Error> {
        let goal: Goal = self.width.map_or(Goal::Windows, Goal::Stretches);
        Ok(route::run(self, input, options, Job::Count(goal))?.map(|tally| tally.count))
    }

    /// The [count](Query::count) for each of `patterns`, which take the place of [`Query::steps`].
    ///
    /// Files are read once for each of a few patterns. Otherwise, unless the input is one archive,
    /// it is first packed into a temporary file. Short patterns
    /// then [share a pass](subseq_match::Index::counts) over its grammar. They are counted one by
    /// one if the query has a width, a named engine or a condition on times or hops, or if a log's
    /// grammar does not fit in [memory](Query::memory).
    ///
    /// # Errors
    /// As for [`Query::count`]. One that a single pattern causes comes as [`Error::InPattern`].
    pub fn count_each(
        &self,
        patterns: &[Vec<Vec<u8>>],
        input: Input,
        options: &Options,
    ) -> Result<Answer<Vec<u64>>, Error> {
        each::count(self, patterns, input, options).map_err(Error::unwrapped)
    }

    /// Calls `visit` with each window, and returns their number. Keys come in order of first
    /// appearance, and a key's windows in order of position.
    ///
    /// # Errors
    /// As for [`Query::count`]. An error from `visit` ends the search, as [`Error::Output`].
    pub fn find(
        &self,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(&Found<'_>) -> io::Result<()>,
    ) -> Result<Answer<u64>, Error> {
        Ok(route::run(self, input, options, Job::Find(&mut visit))?.map(|tally| tally.count))
    }

    /// For each step, how many keys reached it. An input with no keys counts as one key.
    ///
    /// `disjoint`, `skip`, `limit` and `show` make no difference. On a log with keys, the
    /// automatic engine answers for all m steps in one pass: over their occurrences, or over the
    /// rules in O(nm) time.
    ///
    /// # Errors
    /// As for [`Query::count`].
    pub fn funnel(&self, input: Input, options: &Options) -> Result<Answer<Vec<Stage>>, Error> {
        Ok(route::run(self, input, options, Job::Count(Goal::Funnel))?.map(|tally| tally.stages))
    }

    /// Calls `visit` with each key of a [funnel](Query::funnel) that is in `cohort`, in order of
    /// first appearance, and returns their number.
    ///
    /// # Errors
    /// As for [`Query::find`], or if the input has no keys or the steps have none of that number.
    pub fn keys(
        &self,
        cohort: Cohort,
        input: Input,
        options: &Options,
        mut visit: impl FnMut(Key<'_>) -> io::Result<()>,
    ) -> Result<Answer<u64>, Error> {
        Ok(route::run(self, input, options, Job::Keys(Roster::new(cohort, &mut visit)))?
            .map(|tally| tally.count))
    }
}
