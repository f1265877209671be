//! Syslog, as it is sent and as daemons and `journalctl` write it:
//!
//! ```text
//! <13>Mar  4 10:00:00 host app[pid]: message                    RFC 3164; the priority is optional
//! 2025-03-04T10:00:00.5+01:00 host app[pid]: message            rsyslog's files
//! <13>1 2025-03-04T10:00:00Z host app pid id [data] message     RFC 5424
//! ```

use std::borrow::Cow;

use super::quoted;
use crate::Error;
use crate::fields::{self, Picks, Unknown};
use crate::lines::Lines;
use crate::role::ByRole;
use crate::sink::{Sink, Stop};

const FIELDS: [&str; 5] = ["time", "host", "app", "pid", "message"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The values of [`FIELDS`].
type Entry<'a> = [Option<&'a str>; 5];

#[derive(Clone, Debug)]
pub(crate) struct Syslog(Picks);

impl Syslog {
    pub(super) fn new(wanted: &ByRole<String>) -> Result<Syslog, Error> {
        Picks::bind(wanted, |name| fields::position(&FIELDS, name))
            .map(Syslog)
            .map_err(unknown_field)
    }

    pub(super) fn add(&mut self, option: &'static str, name: &str) -> Result<(), Error> {
        let field: Option<usize> = fields::position(&FIELDS, name);
        self.0.extras.push(Some(field.ok_or_else(|| unknown_field(Unknown { option, name }))?));
        Ok(())
    }

    pub(super) fn read(&mut self, lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        sink.stats.declare(&FIELDS);
        lines.for_each(|line| {
            match parse(line.text) {
                Some(entry) => self.0.record(
                    sink,
                    line,
                    |field| entry[field].map(Cow::Borrowed),
                    |_| String::new(),
                )?,
                None if is_remark(line.text) => {}
                None => sink
                    .skip(line.number, "it does not begin with a time, as a syslog message does"),
            }
            Ok(())
        })
    }
}

fn unknown_field(unknown: Unknown<'_>) -> Error {
    unknown.in_format("syslog", &FIELDS, ", and --format lines takes a regex")
}

/// Whether `line` goes on with a message, as macOS and `journalctl` write those, or marks a boot.
pub(crate) fn is_remark(line: &str) -> bool {
    line.starts_with([' ', '\t']) || line.starts_with("-- ")
}

/// Whether `line` has a syslog header. Many other logs begin with an ISO time and a level.
pub(crate) fn is_record(line: &str) -> bool {
    let is_level = |word: &str| {
        let levels = ["trace", "debug", "info", "notice", "warn", "warning", "error", "fatal"];
        fields::position(&levels, word).is_some()
            || !word.starts_with(|c: char| c.is_ascii_alphanumeric())
    };
    parse(line).is_some_and(|[time, host, app, ..]| {
        let is_classic: bool = time.is_some_and(|time| time.starts_with(char::is_alphabetic));
        line.starts_with('<')
            || app.is_some() && (is_classic || host.is_some_and(|host| !is_level(host)))
    })
}

#[inline]
fn parse(line: &str) -> Option<Entry<'_>> {
    let priority = line.strip_prefix('<').and_then(|rest| rest.split_once('>'));
    let rest: &str =
        priority.filter(|(number, _)| number.parse::<u8>().is_ok()).map_or(line, |(_, rest)| rest);
    if let Some(rest) = rest.strip_prefix("1 ") {
        return parse_5424(rest);
    }
    let (time, rest) = split_time(rest.trim_ascii_start())?;
    // FreeBSD puts the priority before the host, and OpenWrt, whose times have a weekday, in its place.
    let may_be_priority: bool =
        rest.starts_with('<') || WEEKDAYS.iter().any(|day| time.starts_with(day));
    let rest: &str = if may_be_priority { past_priority(rest) } else { rest };
    let (first, after_first) = split_word(rest);
    // A message from the machine itself may have no host.
    let (host, rest) =
        if is_tag(first) { (None, rest) } else { (Some(first), past_priority(after_first)) };
    let (tag, message) =
        split_tag(rest).map_or((None, rest), |(tag, message)| (Some(tag), message));
    let with_pid = tag.and_then(|tag| tag.strip_suffix(']')?.split_once('['));
    let (app, pid) = with_pid.map_or((tag, None), |(app, pid)| (Some(app), Some(pid)));
    Some([Some(time), host, app, pid, Some(message.trim_ascii())])
}

/// `text` without a first word such as `daemon.info`, which BusyBox writes, or FreeBSD's `<daemon.info>`.
#[inline]
fn past_priority(text: &str) -> &str {
    const FACILITIES: [&str; 15] = [
        "auth", "authpriv", "console", "cron", "daemon", "ftp", "kern", "local", "lpr", "mail",
        "news", "security", "syslog", "user", "uucp",
    ];
    const LEVELS: [&str; 11] = [
        "emerg", "panic", "alert", "crit", "err", "error", "warn", "warning", "notice", "info",
        "debug",
    ];
    let (word, rest) = split_word(text);
    let is_priority = |(facility, level): (&str, &str)| {
        LEVELS.contains(&level.trim_end_matches('>'))
            && FACILITIES.contains(&facility.trim_matches(|c: char| c == '<' || c.is_ascii_digit()))
    };
    let dot: Option<usize> = word.bytes().position(|byte| byte == b'.');
    if dot.is_some_and(|dot| is_priority((&word[..dot], &word[dot + 1..]))) { rest } else { text }
}

fn parse_5424(header: &str) -> Option<Entry<'_>> {
    let mut words = header.splitn(6, ' ');
    let [time, host, app, pid, _id] = [(); 5].map(|()| words.next().filter(|&word| word != "-"));
    let mut rest: &str = words.next()?;
    if !rest.starts_with('[') {
        rest = rest
            .strip_prefix('-')
            .filter(|rest| rest.is_empty() || rest.starts_with(' '))
            .unwrap_or(rest);
    }
    // Structured data, whose quoted values may hold brackets.
    while rest.starts_with('[') {
        loop {
            let (before, after) = rest.split_at(rest.find([']', '"'])? + 1);
            if before.ends_with(']') {
                rest = after;
                break;
            }
            rest = quoted::split(after)?.after;
        }
    }
    let message: &str = rest.trim_ascii().trim_start_matches('\u{feff}');
    time.is_none_or(is_iso).then_some([time, host, app, pid, Some(message)])
}

/// Splits off `2025-03-04T10:00:00Z`, or `Mar  4 10:00:00`, perhaps after a weekday and with a year on either side of the clock.
#[inline]
fn split_time(text: &str) -> Option<(&str, &str)> {
    let (first, rest) = split_word(text);
    if is_iso(first) {
        return Some((first, rest));
    }
    let (first, rest) = if WEEKDAYS.contains(&first) { split_word(rest) } else { (first, rest) };
    let is_year = |word: &str| {
        word.len() == 4 && word.parse::<u16>().is_ok_and(|year| (1970..2200).contains(&year))
    };
    let past_year = |text| {
        Some(split_word(text)).filter(|&(word, _)| is_year(word)).map_or(text, |(_, rest)| rest)
    };
    let (day, rest) = split_word(rest);
    let (clock, rest) = split_word(past_year(rest));
    let is_time: bool = MONTHS.contains(&first) && day.parse::<u8>().is_ok() && clock.contains(':');
    let rest: &str = past_year(rest);
    is_time.then(|| (text[..text.len() - rest.len()].trim_end_matches([' ', ':']), rest))
}

fn is_iso(word: &str) -> bool {
    matches!(word.as_bytes(), [b'1' | b'2', _, _, _, b'-', _, _, b'-', _, _, b'T', ..])
}

/// Whether `word` is `app:` or `app[pid]:`. A host may be an IPv6 address that ends with colons.
fn is_tag(word: &str) -> bool {
    word.ends_with(':') && !word.ends_with("::")
}

/// Splits `app[pid]: message`. The name of an application that has a pid may have spaces, and macOS
/// may put `(sender)` or `<level>` before the colon, which is dropped.
#[inline]
fn split_tag(text: &str) -> Option<(&str, &str)> {
    /// Twice what RFC 3164 allows.
    const MAX_TAG_LEN: usize = 64;

    let end: Option<usize> =
        text.bytes().take(MAX_TAG_LEN).position(|byte| byte == b']' || byte == b':');
    let with_pid: Option<(&str, &str)> = end.and_then(|end| {
        let (tag, rest) = text.split_at(end + 1);
        tag.strip_suffix(']')?.split_once('[')?.1.parse::<u32>().ok()?;
        let message: &str = match rest.trim_ascii_start().as_bytes().first()? {
            b'(' | b'<' => {
                let is_end = |pair: &[u8]| matches!(pair, b"):" | b">:");
                &rest[rest.as_bytes().windows(2).position(is_end)? + 2..]
            }
            _ => rest.strip_prefix(':')?,
        };
        Some((tag, message))
    });
    with_pid.or_else(|| {
        let (word, message) = split_word(text);
        is_tag(word).then(|| (&word[..word.len() - 1], message))
    })
}

/// The first word of `text`, and what follows the spaces after it.
#[inline]
fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
    (word, rest.trim_ascii_start())
}
