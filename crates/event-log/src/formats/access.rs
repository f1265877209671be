//! Web servers' access logs, in the common and combined formats:
//!
//! ```text
//! client ident user [time] "method url protocol" status size "referrer" "agent"
//! ```

use std::net::{IpAddr, SocketAddr};

use memchr::{memchr, memchr_iter, memchr2};

use super::given;
use crate::error::Quoted;
use crate::layout::trim_line;
use crate::lines::{Line, is_blank};
use crate::sink::{ByRole, Role, Sink, Stop};
use crate::{Error, Options};

/// How many lines of a file are asked whether it is an access log.
const SAMPLE_LINES: usize = 32;
/// The value of `--by` or `--time` that turns it off.
const NONE: &str = "none";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Client,
    Time,
    Method,
    Path,
    Url,
    Status,
    Referrer,
    Agent,
}

impl Field {
    fn named(name: &str) -> Option<Field> {
        Some(match name.trim().to_ascii_lowercase().as_str() {
            "client" => Field::Client,
            "time" => Field::Time,
            "method" => Field::Method,
            "path" => Field::Path,
            "url" => Field::Url,
            "status" => Field::Status,
            "referrer" | "referer" => Field::Referrer,
            "agent" => Field::Agent,
            _ => return None,
        })
    }
}

/// Whether at least half of the first lines of `start` are requests.
pub(crate) fn looks_like_log(start: &str) -> bool {
    let sample = start.lines().map(trim_line).filter(|line| !is_blank(line)).take(SAMPLE_LINES);
    let requests: usize = sample.clone().filter_map(Entry::parse).count();
    requests > 0 && 2 * requests >= sample.count()
}

pub(super) fn fill_defaults(options: &mut Options) {
    options.event.get_or_insert_with(|| "path".to_owned());
    options.by.get_or_insert_with(|| "client".to_owned());
    options.time.get_or_insert_with(|| "time".to_owned());
}

#[derive(Debug)]
pub(crate) struct Access {
    pub(super) fields: ByRole<Field>,
}

impl Access {
    pub(super) fn new(names: &ByRole<String>) -> Result<Access, Error> {
        let mut fields: ByRole<Field> = [None; 3];
        for (role, name) in given(names) {
            if role != Role::Event && name.trim().eq_ignore_ascii_case(NONE) {
                continue;
            }
            fields[role as usize] = Some(Field::named(name).ok_or_else(|| Error::BadOption {
                option: role.option(),
                problem: format!(
                    "an access log has no field {}; its fields are client, time, method, path, \
                     url, status, referrer and agent, and --format lines takes a regex",
                    Quoted(name)
                ),
            })?);
        }
        Ok(Access { fields })
    }

    #[inline]
    pub(super) fn read(&self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Some(entry) = Entry::parse(line.text) else {
            sink.skip(line.number, || "it is not in the common or combined log format".to_owned());
            return Ok(());
        };
        let pick = |role: Role| entry.get(self.fields[role as usize]?);
        sink.record_or(line, [pick(Role::Event), pick(Role::Key), pick(Role::Time)], |_| {
            ", since that field is absent, malformed or cut short".to_owned()
        })?;
        if entry.swallows_another() {
            sink.skip(line.number, || "it is joined to a line that is cut short".to_owned());
        }
        Ok(())
    }
}

/// A line, split as far as every use needs.
struct Entry<'a> {
    client: &'a str,
    time: &'a str,
    /// All that follows the request's opening quote.
    tail: &'a str,
}

impl<'a> Entry<'a> {
    #[inline]
    fn parse(line: &'a str) -> Option<Entry<'a>> {
        let bytes: &[u8] = line.as_bytes();
        let open: usize = memchr_iter(b'[', bytes).find(|&at| opens_time(bytes, at))?;
        let close: usize = open + 1 + memchr2(b']', b'[', &bytes[open + 1..])?;
        Some(Entry {
            client: client(&line[..open])?,
            time: &line[open + 1..close],
            tail: line[close..].strip_prefix(']')?.trim_ascii_start().strip_prefix('"')?,
        })
    }

    #[inline]
    fn get(&self, field: Field) -> Option<&'a str> {
        match field {
            Field::Client => Some(self.client),
            Field::Time => Some(self.time),
            Field::Method => Some(self.request()?.method),
            Field::Url => Some(self.request()?.url),
            Field::Path => {
                let url: &str = self.request()?.url;
                Some(memchr(b'?', url.as_bytes()).map_or(url, |query| &url[..query]))
            }
            Field::Status => {
                let status: &str =
                    split_quoted(self.tail)?.after.split_ascii_whitespace().next()?;
                (status.len() == 3 && status.bytes().all(|b| b.is_ascii_digit())).then_some(status)
            }
            Field::Referrer => self.quoted_after_request(1),
            Field::Agent => self.quoted_after_request(2),
        }
    }

    /// The request, if its URL is whole.
    #[inline]
    fn request(&self) -> Option<Request<'a>> {
        let quoted: Option<QuotedField<'a>> = split_quoted(self.tail);
        let text: &str = quoted.as_ref().map_or(self.tail, |quoted| quoted.inside);
        let method_len: usize = text.bytes().position(|b| !b.is_ascii_alphabetic() && b != b'-')?;
        let (method, rest) = text.split_at(method_len);
        let rest: &str = rest.strip_prefix(' ').filter(|_| method_len > 0)?;
        let last_space: Option<usize> = rest.bytes().rposition(|byte| byte == b' ');
        let url: &str = match (last_space, quoted) {
            (Some(at), Some(_)) if rest[at..].starts_with(" HTTP/") => &rest[..at],
            (Some(at), None)
                if " HTTP/".starts_with(rest[at..].get(..6).unwrap_or(&rest[at..])) =>
            {
                &rest[..at]
            }
            // HTTP/0.9 names no protocol.
            (_, Some(_)) => rest,
            (_, None) => return None,
        };
        // Where another line is joined to a cut one, its opening quote closes this request.
        (!url.ends_with("] ")).then_some(Request { method, url })
    }

    /// The quoted field that is `steps` after the request.
    fn quoted_after_request(&self, steps: usize) -> Option<&'a str> {
        let mut field: QuotedField<'a> = split_quoted(self.tail)?;
        for _ in 0..steps {
            let open: usize = memchr(b'"', field.after.as_bytes())?;
            field = split_quoted(&field.after[open + 1..])?;
        }
        Some(field.inside)
    }

    /// Whether a second entry begins within this one, as when a server stops in mid-line.
    #[inline]
    fn swallows_another(&self) -> bool {
        let bytes: &[u8] = self.tail.as_bytes();
        memchr_iter(b']', bytes).any(|close| {
            const TIME_LEN: usize = "[04/Mar/2025:10:00:00 +0000".len();
            bytes[close..].starts_with(b"] \"")
                && close.checked_sub(TIME_LEN).is_some_and(|open| opens_time(bytes, open))
        })
    }
}

struct Request<'a> {
    method: &'a str,
    url: &'a str,
}

struct QuotedField<'a> {
    inside: &'a str,
    after: &'a str,
}

/// Splits `text` at its first quote that no backslash escapes.
#[inline]
fn split_quoted(text: &str) -> Option<QuotedField<'_>> {
    let mut at: usize = 0;
    loop {
        at += memchr2(b'"', b'\\', text.as_bytes().get(at..)?)?;
        if text.as_bytes()[at] == b'"' {
            return Some(QuotedField { inside: &text[..at], after: &text[at + 1..] });
        }
        at += 2;
    }
}

/// Whether ` [` at `at` begins a time, in the servers' own form or that of ISO 8601.
#[inline]
fn opens_time(line: &[u8], at: usize) -> bool {
    at > 0
        && matches!(
            line[at - 1..],
            [b' ', b'[', b'0'..=b'3', b'0'..=b'9', b'/', ..]
                | [b' ', b'[', b'1' | b'2', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'-', ..]
        )
}

/// The client among the words before the time.
#[inline]
fn client(before_time: &str) -> Option<&str> {
    let is_host =
        |byte: u8| byte.is_ascii_alphanumeric() | matches!(byte, b'.' | b':' | b'-' | b'_');
    let host_len: usize = before_time.bytes().position(|byte| !is_host(byte))?;
    let (host, rest) = before_time.split_at(host_len);
    // Almost no server asks for the ident, so the second word is a dash.
    if host_len > 0 && (rest == " - - " || rest.starts_with(" - ") && !rest.ends_with("- ")) {
        return Some(host);
    }
    unusual_client(before_time)
}

/// Behind proxies, the client leads a list. Behind a virtual host or a syslog header, it comes late.
#[cold]
fn unusual_client(before_time: &str) -> Option<&str> {
    let mut words = before_time.split_ascii_whitespace();
    let first: &str = words.clone().next()?;
    let third_last: &str = words.nth_back(2)?;
    // A line cut short before its time leaves its own client ahead of the next line's.
    let is_joined: bool =
        before_time.ends_with(" - - ") && third_last.ends_with(|c: char| c.is_ascii_hexdigit());
    match first.split_once(',') {
        Some((client, _)) if is_address(client) => Some(client),
        // A request inside a JSON object or a table.
        _ if before_time.contains(['"', '{']) && !is_address(first) => None,
        _ if is_address(third_last) => Some(unbracketed(third_last)),
        _ if is_address(first) && !is_joined => Some(first),
        _ => is_domain(third_last).then_some(third_last),
    }
}

/// Whether `word` is an IP address, perhaps with brackets, a scope or a port.
fn is_address(word: &str) -> bool {
    let address: &str = word.split('%').next().unwrap_or(word);
    unbracketed(address).parse::<IpAddr>().is_ok() || word.parse::<SocketAddr>().is_ok()
}

fn unbracketed(word: &str) -> &str {
    word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(word)
}

fn is_domain(word: &str) -> bool {
    word.contains('.')
        && !word.starts_with('-')
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte))
}
