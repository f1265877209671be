//! Queries whose answer is right, but probably not to the question that was meant.

use std::time::Duration;

use event_log::Options;
use slp::Slp;
use subseq_store::log::{self, Log};

use super::Query;
use crate::{Error, Warning};

const HOUR: i128 = 3600 * 1_000_000_000;
const DAY: i128 = 24 * HOUR;
/// How many of a log's times are asked whether they have a clock. The first nearly always has.
const SAMPLED: u64 = 1 << 16;

/// The warning for a limit of under a day on times that are only dates. An archive does not
/// say how its times were written, so this goes by their values: all are at midnight.
pub(super) fn of_clock(
    query: &Query,
    options: &Options,
    grammar: &Slp,
    log: &dyn Log,
) -> Result<Option<Warning>, Error> {
    if query.within.is_none_or(|most| most >= Duration::from_hours(24)) || grammar.is_empty() {
        return Ok(None);
    }
    let Some(mut times) = log.times()? else { return Ok(None) };
    let barrier = log::barrier(log.names()?);
    // In a zone, midnight is any quarter of an hour, which summer time moves by a whole one.
    let mut midnight: Option<i128> = options.time_zone.is_none().then_some(0);
    let slack: &[i128] = if midnight.is_some() { &[0] } else { &[0, HOUR, DAY - HOUR] };
    let symbols = grammar.symbols(..SAMPLED.min(grammar.len()));
    for (position, _) in (0..).zip(symbols).filter(|&(_, symbol)| symbol != barrier) {
        let clock: i128 = times(position)?.rem_euclid(DAY);
        let offset: i128 = (clock - *midnight.get_or_insert(clock)).rem_euclid(DAY);
        if clock % (HOUR / 4) != 0 || !slack.contains(&offset) {
            return Ok(None);
        }
    }
    Ok(Some(Warning::NoClock))
}

/// Takes back the advice to match part of a line, where the file should be read in another format.
/// That would give an answer, but one with no keys, and from any part of the line.
pub(super) fn settle_advice(warnings: &mut [Warning]) {
    let is_misread: bool =
        warnings.iter().any(|warning| matches!(warning, Warning::OtherFormat { .. }));
    for warning in warnings.iter_mut().filter(|_| is_misread) {
        if let Warning::NoSuchEvent { as_regexes, .. } = warning {
            as_regexes.clear();
        }
    }
}
