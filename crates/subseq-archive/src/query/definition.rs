//! A query as its user gives it.

use std::time::Duration;

use subseq_match::Engine;

use crate::Interrupt;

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
    /// This and the next five are conditions on *chains*, which take an event for each step. A
    /// window runs from a chain's first event to its last, and is minimal if no other lies inside
    /// it. Only the engines `Auto` and `Scan` can apply them.
    pub since: Option<String>,
    /// The first step comes before this time. Later steps may come after it.
    pub until: Option<String>,
    /// Each step comes at most so long after the one before. One value for all hops, or one for each.
    pub hop_within: Vec<Option<Duration>>,
    /// Each step comes more than so long after the one before, so zero is strictly later. Likewise.
    pub hop_after: Vec<Option<Duration>>,
    /// Each step is at most so many events of its key after the one before. Likewise.
    pub hop_span: Vec<Option<u64>>,
    /// With a step's number from 1, an event that may not lie strictly between that step and the next.
    pub not_between: Vec<(usize, Vec<u8>)>,
    /// Conditions on the fields of a log. A record that fails one is no event, and counts in no span, hop or session.
    ///
    /// Each is `FIELD=TEXT`, `FIELD!=TEXT`, `FIELD~REGEX`, `FIELD!~REGEX`, or `FIELD<N` with `<`, `<=`, `>` or `>=`
    /// and a decimal number. A record whose field is missing, null or empty meets only `!=` and `!~`. An archive
    /// is read from its source, unless it has [kept](crate::Packer::keep) the fields. This and the next two need the engine `Auto` or `Scan`.
    pub filters: Vec<String>,
    /// With a step's number from 1, such a condition that an event must meet to be that step.
    pub step_filters: Vec<(usize, String)>,
    /// Where a key has no event for more than this, a new session begins. No window spans two, and
    /// a funnel counts sessions and not keys.
    pub session: Option<Duration>,
    /// Of the windows left, keeps the first, then the first that starts after its end, and so on.
    pub disjoint: bool,
    /// Then leaves out so many windows.
    pub skip: u64,
    /// Then keeps at most so many.
    pub limit: Option<u64>,
    /// Fills in the [steps](crate::Found::steps) of each window that is found.
    pub show: bool,
    /// Fills in the [times](crate::Found::times) of each window, and the [durations](crate::Stage::median) of a funnel.
    pub times: bool,
    /// Makes a count that of the stretches of exactly so many events, within one key, that hold a
    /// window and no event of `without`. `disjoint`, `skip` and `limit` then make no difference.
    pub width: Option<u64>,
    /// How to find the windows. To use one other than `Scan` on plain files, they are packed first.
    pub engine: Engine,
    /// The bytes of memory to search a log in; 512 MiB if `None`. What does not fit goes to
    /// temporary files. An engine that is named, and an archive of version 1, take what they need.
    pub memory: Option<u64>,
    /// Ends the work early, from another thread.
    pub interrupt: Interrupt,
}

impl Query {
    /// A query for these steps, with no other conditions.
    ///
    /// ```
    /// use subseq_archive::Query;
    ///
    /// let steps: Vec<&str> = vec!["cart", "pay"];
    /// assert_eq!(Query::new(&steps), Query::new(steps));
    /// ```
    pub fn new<const BORROWED: bool>(steps: impl IntoIterator<Item: IntoStep<BORROWED>>) -> Query {
        Query { steps: steps.into_iter().map(IntoStep::into_step).collect(), ..Query::default() }
    }
}

/// What [`Query::new`] takes for a step: text or bytes, or a reference to either, as a slice yields.
///
/// `BORROWED` is always inferred. It only keeps the two kinds of implementation from overlapping.
pub trait IntoStep<const BORROWED: bool> {
    /// The bytes of the step.
    fn into_step(self) -> Vec<u8>;
}

impl<T: Into<Vec<u8>>> IntoStep<false> for T {
    fn into_step(self) -> Vec<u8> {
        self.into()
    }
}

impl<T: AsRef<[u8]> + ?Sized> IntoStep<true> for &&T {
    fn into_step(self) -> Vec<u8> {
        self.as_ref().to_vec()
    }
}

impl IntoStep<true> for &String {
    fn into_step(self) -> Vec<u8> {
        self.clone().into()
    }
}

impl IntoStep<true> for &Vec<u8> {
    fn into_step(self) -> Vec<u8> {
        self.clone()
    }
}
