//! Decides once how a query is run. Among the engines on a grammar, `subseq-match` then decides.

use std::fmt;

use event_log::{Format, Reader};
use subseq_match::{Engine, Funnel};
use subseq_store::log::Log;
use subseq_store::{Part, Store};

use crate::batch::Selection;
use crate::input::inputs::Inputs;
use crate::memory::Memory;
use crate::opened::{Opened, OpenedLog};
use crate::query::{Goal, Request};
use crate::{Archive, Error, Query};

/// In units of about 6 ns: decoding a rule and counting on it, or listing on it; and reading an
/// occurrence, before one more for each round of merging its list with others.
const COUNTED_RULE_COST: u64 = 2;
const LISTED_RULE_COST: u64 = 10;
const OCCURRENCE_COST: u64 = 3;
/// In occurrences: starting threads, opening a part, and looking up a key that is listed.
const THREADS_COST: u64 = 60_000;
const PART_COST: u64 = 500;
const KEY_COST: u64 = 20;
/// With no lists, so many symbols are expanded in the time of one occurrence.
const SYMBOLS_PER_OCCURRENCE: u64 = 8;
/// With a limit of fewer windows, no part is read before it is known to be needed.
const FEW_WINDOWS: u64 = 10_000;
/// To pack a log, or a text, takes about as long as to search it so many times.
const LOG_PACK_COST: usize = 4;
const TEXT_PACK_COST: usize = 16;
/// What a search of the rules takes for each, in bytes.
const BYTES_PER_RULE: u64 = 128;

/// How a query is run. It prints as a sentence for people, whose wording may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) strategy: Strategy,
    /// Why it was chosen, to follow "since".
    reason: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// An engine on a grammar. Inputs that have none are packed first.
    Grammar,
    Parts(Source, Matcher),
}

/// Where parts come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The lists of one archive, of which up to `depth` parts are under way at once.
    Lists { depth: usize },
    /// A text as it is read.
    Text,
    /// A log in plain files or several archives.
    Log(Order),
}

/// How the rows of a log come to be key by key and in order of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// They are so already, since the log has no keys and no times.
    AsRead,
    /// By a sort. If the inputs are in order of time, it needs only the keys.
    Sorted { is_in_order: bool },
    /// The same, but sorted and searched in shards on so many `threads`.
    Sharded { is_in_order: bool, threads: usize },
}

/// What searches parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Matcher {
    /// Finds windows in all the symbols of a text, most of which it passes with one look-up.
    Scanner,
    /// Finds windows among the events that match a term.
    Sweep,
    /// The same, with conditions on hops.
    Chains,
    /// Counts the keys that arrive at each step.
    FunnelSweep,
    /// Reports each arrival, under any conditions.
    FunnelChains,
}

impl Plan {
    /// For many patterns that are counted together.
    pub(crate) const SHARED_PASS: Plan = Plan::grammar("the patterns can share a pass");

    pub(crate) fn new(request: &Request, opened: &mut Opened) -> Result<Plan, Error> {
        let parts = |source: Source, reason: &'static str| Plan {
            strategy: Strategy::Parts(source, matcher(request)),
            reason,
        };
        Ok(match opened {
            _ if request.query.names_engine() => Plan::grammar("an engine was named"),
            Opened::Text(_) | Opened::Joined(_) => Plan::grammar("the text is packed"),
            Opened::Log(OpenedLog { archive, selection, .. }) => {
                match prefers_lists(request, &archive.store, selection)? {
                    (true, reason) => parts(
                        Source::Lists { depth: list_depth(request, &archive.store, selection)? },
                        reason,
                    ),
                    (false, reason) => Plan::grammar(reason),
                }
            }
            Opened::Files(_, None) if request.query.option_on_chains().is_some() => {
                parts(Source::Text, "the engines cannot apply conditions on hops")
            }
            Opened::Files(_, None) => parts(Source::Text, "the text is not packed"),
            Opened::Files(inputs, Some(reader)) => {
                let (order, reason) = order_of_log(request, inputs, reader);
                parts(Source::Log(order), reason)
            }
        })
    }

    const fn grammar(reason: &'static str) -> Plan {
        Plan { strategy: Strategy::Grammar, reason }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Strategy::Parts(source, matcher) = self.strategy else {
            return write!(f, "an engine on the grammar, since {}", self.reason);
        };
        let matcher: &str = match matcher {
            Matcher::Scanner => "a scanner",
            Matcher::Sweep | Matcher::FunnelSweep => "a sweep",
            Matcher::Chains | Matcher::FunnelChains => "chains",
        };
        let source: &str = match source {
            Source::Lists { .. } => "the archive's lists",
            Source::Text | Source::Log(Order::AsRead) => "the input as it is read",
            Source::Log(Order::Sorted { is_in_order: false }) => "the log sorted by key and time",
            Source::Log(Order::Sorted { is_in_order: true }) => {
                "consecutive archives sorted by key"
            }
            Source::Log(Order::Sharded { is_in_order: false, .. }) => {
                "shards sorted by key and time"
            }
            Source::Log(Order::Sharded { is_in_order: true, .. }) => {
                "shards of consecutive archives sorted by key"
            }
        };
        write!(f, "{matcher} on {source}, since {}", self.reason)
    }
}

/// The quickest matcher that can answer `request` on parts.
fn matcher(Request { query, goal, steps, format, .. }: &Request) -> Matcher {
    let has_hops: bool = query.option_on_hops().is_some();
    let may_scan = || !format.is_log() && !query.show && steps.candidates(*format).is_some();
    match goal {
        Goal::Funnel if !query.times && query.option_on_chains().is_none() => Matcher::FunnelSweep,
        Goal::Funnel | Goal::Keys(_) => Matcher::FunnelChains,
        Goal::Count | Goal::Windows | Goal::Stretches(_) if has_hops => Matcher::Chains,
        Goal::Count | Goal::Windows if may_scan() => Matcher::Scanner,
        Goal::Count | Goal::Windows | Goal::Stretches(_) => Matcher::Sweep,
    }
}

/// How to put a log in plain files or several archives in order, and why.
fn order_of_log(request: &Request, inputs: &mut Inputs, reader: &Reader) -> (Order, &'static str) {
    let has_archives: bool = inputs.may_be_stored();
    if !reader.has_key() && !reader.has_time() && !has_archives {
        return (Order::AsRead, "the log has no keys and no times");
    }
    // Where rows need their times anyway and stand for one event each, the order saves nothing.
    let is_in_order: bool = reader.has_time()
        && (!request.needs_times() || request.needs_exact_positions())
        && are_in_order(inputs);
    if !has_archives || !reader.has_key() || request.goal.needs().keys {
        return (Order::Sorted { is_in_order }, "the events must be put in order");
    }
    ordered_tasks::ensure_pool();
    let threads: usize =
        rayon::current_num_threads().min(4 * request.memory.parts_at_once()).max(1);
    (Order::Sharded { is_in_order, threads }, "the answer needs no order among keys")
}

/// Whether the rules are of no use for `request`. On them, most funnels with conditions would have
/// to list the windows of each prefix, and nearly every key has some.
fn needs_events(request: &Request, store: &Store) -> bool {
    let query: &Query = &request.query;
    let needs_times: bool = query.within.is_some() || query.times;
    match request.goal {
        goal if query.option_unsupported_by_engines(goal).is_some() => true,
        Goal::Count | Goal::Windows | Goal::Stretches(_) => false,
        Goal::Keys(_) => true,
        Goal::Funnel if !store.has_keys() => needs_times,
        Goal::Funnel => {
            needs_times
                || query.engine != Engine::Auto
                || query.max_span.is_some()
                || query.steps.len() > Funnel::MAX_STEPS_BY_RULES
        }
    }
}

/// Whether the lists of `selection` serve better than the rules, and why.
fn prefers_lists(
    request: &Request,
    store: &Store,
    selection: &Selection,
) -> Result<(bool, &'static str), Error> {
    let query: &Query = &request.query;
    if needs_events(request, store) {
        return Ok((true, "the rules cannot apply the conditions quickly"));
    } else if query.engine != Engine::Auto || !store.has_lists() {
        return Ok((false, "an engine was named, or the archive has no lists"));
    }
    let parts: &[Part] = store.parts()?;
    // The grammar is only read whole. The lists are read no further than is needed, but one part at least.
    let keys: u64 =
        parts.last().filter(|_| request.goal.needs().keys).map_or(0, |last| last.keys.end);
    let rules: u64 = store.grammar_shape()?.0 + keys;
    let visited: u64 = (request.enough_windows().saturating_mul(query.steps.len() as u64))
        .saturating_add(selection.occurrences / parts.len().max(1) as u64)
        .min(selection.occurrences);
    let merge_rounds: u32 = selection.names.len().next_power_of_two().ilog2();
    let is_counted: bool = matches!(request.goal, Goal::Count | Goal::Funnel)
        && query.within.is_none()
        && query.max_span.is_none();
    let lists_cost: u64 = visited.saturating_mul(OCCURRENCE_COST + u64::from(merge_rounds));
    let rules_cost: u64 =
        rules.saturating_mul(if is_counted { COUNTED_RULE_COST } else { LISTED_RULE_COST });
    Ok(if lists_cost <= rules_cost {
        (true, "the steps occur too seldom to pay for the rules")
    } else if !has_room_for(request.memory, rules) {
        (true, "the rules do not fit in --memory")
    } else {
        (false, "the rules are few beside the occurrences of the steps")
    })
}

/// How many parts should be under way at once: one, unless the work pays for threads.
fn list_depth(request: &Request, store: &Store, selection: &Selection) -> Result<usize, Error> {
    let parts: usize = store.parts()?.len();
    let each: u64 = if matches!(request.goal, Goal::Keys(_)) { KEY_COST } else { 1 };
    let expanded: u64 =
        if store.has_lists() { 0 } else { store.string_len()? / SYMBOLS_PER_OCCURRENCE };
    let cost: u64 = selection.occurrences.saturating_mul(each).max(expanded);
    let is_short: bool = request.enough_windows() < FEW_WINDOWS
        || cost.saturating_add(PART_COST * parts as u64) < THREADS_COST;
    Ok(if is_short { 1 } else { parts.clamp(1, (4 * request.memory.parts_at_once()).max(1)) })
}

/// Whether all the inputs are archives, and none has a time before one of an earlier archive.
fn are_in_order(inputs: &mut Inputs) -> bool {
    let mut latest: i128 = i128::MIN;
    inputs.all_stored(|archive| {
        let before: i128 = latest;
        let follows = |part: &Part| {
            part.times.as_ref().is_some_and(|times| {
                latest = latest.max(*times.end());
                *times.start() >= before
            })
        };
        archive.is_self_contained()
            && archive.store.parts().is_ok_and(|parts| parts.iter().all(follows))
    })
}

fn has_room_for(memory: Memory, rules: u64) -> bool {
    rules <= memory.whole() / BYTES_PER_RULE
}

/// Whether to read files once for each of so many `patterns` is quicker than to pack them first.
pub(crate) fn rescans_for_each_pattern(query: &Query, format: Format, patterns: usize) -> bool {
    let is_scanned: bool = query.engine == Engine::Scan || query.option_on_chains().is_some();
    !query.names_engine()
        && if format.is_log() {
            patterns <= LOG_PACK_COST
        } else {
            is_scanned || patterns <= TEXT_PACK_COST
        }
}

/// Whether many patterns are counted together on the grammar of `archive`.
pub(crate) fn shares_a_pass(query: &Query, archive: &Archive) -> Result<bool, Error> {
    Ok(query.engine == Engine::Auto
        && query.width.is_none()
        && query.within.is_none()
        && query.option_on_chains().is_none()
        && (!archive.format().is_log()
            || has_room_for(Memory::new(query.memory), archive.store.grammar_shape()?.0)))
}
