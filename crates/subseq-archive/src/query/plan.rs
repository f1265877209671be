//! Decides which matcher answers a query. Among the engines, `subseq-match` decides.

use event_log::{Format, Reader};
use subseq_match::{Engine, Funnel};
use subseq_store::log::Log;
use subseq_store::{Part, Store};

use super::{Goal, Job, Query};
use crate::gather::Selection;
use crate::memory::Memory;
use crate::{Archive, Error};

/// In units of about 6 ns: decoding a rule and counting on it, or listing on it; and reading an
/// occurrence, before one more for each round of merging its list with others.
const COUNTED_RULE_COST: u64 = 2;
const LISTED_RULE_COST: u64 = 10;
const OCCURRENCE_COST: u64 = 3;
/// To pack a log, or a text, takes about as long as to search it so many times.
const LOG_PACK_COST: usize = 4;
const TEXT_PACK_COST: usize = 16;
/// What a search of the rules takes for each, in bytes.
const BYTES_PER_RULE: u64 = 128;

/// Whether the events are matched as they come, and not made into a grammar first.
pub(super) fn may_scan(query: &Query) -> bool {
    matches!(query.engine, Engine::Auto | Engine::Scan)
}

/// The option, if any, that keeps the engines on a grammar from reaching `goal`.
fn option_past_engines(query: &Query, goal: Goal) -> Option<&'static str> {
    let is_timed_width: bool = matches!(goal, Goal::Stretches(_)) && query.within.is_some();
    query.option_on_chains().or(is_timed_width.then_some("--width with --within"))
}

/// Refuses a named engine that cannot reach `goal`.
pub(super) fn check_engine(query: &Query, goal: Goal) -> Result<(), Error> {
    let Some(option) = option_past_engines(query, goal).filter(|_| !may_scan(query)) else {
        return Ok(());
    };
    let problem: String =
        format!("the {} engine cannot apply it; give --engine auto or scan", query.engine);
    Err(Error::condition(option, problem))
}

/// Whether a search of so many `rules` of a log keeps within the query's memory.
fn has_room_for(query: &Query, rules: u64) -> bool {
    rules <= Memory::new(query.memory).whole() / BYTES_PER_RULE
}

/// Whether to read files once for each of so many `patterns` is quicker than to pack them first.
pub(super) fn rereads(query: &Query, format: Format, patterns: usize) -> bool {
    let is_scanned: bool = query.engine == Engine::Scan || query.option_on_chains().is_some();
    may_scan(query)
        && if format.is_log() {
            patterns <= LOG_PACK_COST
        } else {
            is_scanned || patterns <= TEXT_PACK_COST
        }
}

/// Whether many patterns are counted together on the grammar of `archive`.
pub(super) fn shares_a_pass(query: &Query, archive: &Archive) -> Result<bool, Error> {
    Ok(query.engine == Engine::Auto
        && query.width.is_none()
        && query.within.is_none()
        && query.option_on_chains().is_none()
        && (!archive.format().is_log() || has_room_for(query, archive.store.grammar_shape()?.0)))
}

/// Whether a log's plain files are matched as they are read. They cannot be if the `reader` has
/// keys to group or times to sort by.
pub(super) fn streams(query: &Query, reader: &Reader) -> bool {
    may_scan(query) && !reader.has_key() && !reader.has_time()
}

/// Whether the keys of a log in several archives may be searched in any order, and so in shards.
pub(super) fn deals(query: &Query, job: &Job<'_>, reader: &Reader) -> bool {
    may_scan(query) && !job.reports() && reader.has_key()
}

/// Whether a funnel on a grammar is worked out on the rules, if its pattern allows that.
pub(super) fn tries_rules(query: &Query, has_keys: bool) -> bool {
    query.engine == Engine::Auto && has_keys && query.within.is_none()
}

/// Whether a query on the archive of a log visits the occurrences of its `selection`, and not the rules.
pub(super) fn visits_occurrences(
    query: &Query,
    job: &Job<'_>,
    store: &Store,
    selection: &Selection,
) -> Result<bool, Error> {
    // On the rules, most funnels with conditions would have to list the windows of each prefix, and nearly every key has some.
    let is_past_rules: bool = match job.goal() {
        goal if option_past_engines(query, goal).is_some() => true,
        Goal::Windows | Goal::Stretches(_) => false,
        Goal::Arrivals(_) => true,
        Goal::Funnel if !store.has_keys() => query.within.is_some() || query.times,
        Goal::Funnel => {
            !tries_rules(query, true)
                || query.times
                || query.max_span.is_some()
                || query.steps.len() > Funnel::MAX_STEPS_BY_RULES
        }
    };
    if query.engine != Engine::Auto || !store.has_lists() {
        return Ok(may_scan(query) && is_past_rules);
    }
    let parts: &[Part] = store.parts()?;
    let keys: u64 = parts.last().map_or(0, |last| last.keys.end);
    // The grammar and the keys are only read whole. The lists are read no further than is needed,
    // which is one part at least.
    let read_whole: u64 = store.grammar_shape()?.0 + if job.reports() { keys } else { 0 };
    let windows: u64 = query.limit.map_or(u64::MAX, |limit| limit.saturating_add(query.skip));
    let visited: u64 = (windows.saturating_mul(query.steps.len() as u64))
        .saturating_add(selection.occurrences / parts.len().max(1) as u64)
        .min(selection.occurrences);
    let is_counted: bool = !job.reports()
        && query.within.is_none()
        && query.max_span.is_none()
        && query.width.is_none();
    let rounds: u32 = selection.names.len().next_power_of_two().ilog2();
    let lists_cost: u64 = visited.saturating_mul(OCCURRENCE_COST + u64::from(rounds));
    let rules_cost: u64 =
        read_whole.saturating_mul(if is_counted { COUNTED_RULE_COST } else { LISTED_RULE_COST });
    Ok(is_past_rules || lists_cost <= rules_cost || !has_room_for(query, read_whole))
}
