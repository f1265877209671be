//! Decides which matcher answers a query. Among the engines, `subseq-match` decides.

use event_log::Reader;
use subseq_match::Engine;

use super::Query;
use super::subject::Subject;

/// Whether plain files are matched as they are read, and not made into a grammar first.
/// A log's `reader` may have keys to group or times to sort by, and then they cannot be.
pub(super) fn streams(query: &Query, reader: Option<&Reader>) -> bool {
    may_scan(query) && reader.is_none_or(|reader| !reader.has_key() && !reader.has_time())
}

/// Whether a funnel is worked out on the rules, if its pattern allows that.
pub(super) fn tries_rules(query: &Query, subject: Subject<'_>) -> bool {
    query.engine == Engine::Auto && subject.has_keys() && query.within.is_none()
}

/// Whether any other funnel takes one pass over the events, and not a search for each prefix.
///
/// Listing the windows of each prefix would cost more, since nearly every key has some. But a
/// genome is too long to be read event by event.
pub(super) fn sweeps(query: &Query, subject: Subject<'_>) -> bool {
    may_scan(query) && subject.format.is_log() && (subject.has_keys() || query.within.is_some())
}

fn may_scan(query: &Query) -> bool {
    matches!(query.engine, Engine::Auto | Engine::Scan)
}
