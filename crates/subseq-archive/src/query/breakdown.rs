//! How one funnel is split into many.

use event_log::Unit;

/// Splits a funnel by what its first steps are like, for [`Query::breakdown`](crate::Query::breakdown).
///
/// There is a funnel for each value and period that a first step has, in which only such events are
/// first steps. So a key may count in several.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Breakdown {
    /// By the value of this field.
    pub field: Option<String>,
    /// By the hour, day, week or month, in the [zone](crate::Options::time_zone) of the log.
    pub every: Option<Unit>,
    /// Keeps only the first so many values, of each period.
    pub top: Option<u64>,
}
