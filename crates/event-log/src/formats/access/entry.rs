//! The fields of one request.

use memchr::{memchr, memchr_iter, memchr2};

use super::address;
use crate::formats::quoted::{self, Quotation};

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
    Forwarded,
}

impl Field {
    pub(super) const ALL: [Field; 9] = {
        use Field::*;
        [Client, Time, Method, Path, Url, Status, Referrer, Agent, Forwarded]
    };
    pub(super) const NAMES: [&str; 9] =
        ["client", "time", "method", "path", "url", "status", "referrer", "agent", "forwarded"];
}

/// A line, split as far as every use needs.
pub(super) struct Entry<'a> {
    client: &'a str,
    time: &'a str,
    /// All that follows the request's opening quote.
    tail: &'a str,
}

impl<'a> Entry<'a> {
    #[inline]
    pub(super) fn parse(line: &'a str) -> Option<Entry<'a>> {
        let bytes: &[u8] = line.as_bytes();
        let open: usize = memchr_iter(b'[', bytes).find(|&at| opens_time(bytes, at))?;
        let close: usize = open + 1 + memchr2(b']', b'[', &bytes[open + 1..])?;
        Some(Entry {
            client: address::client(&line[..open])?,
            time: &line[open + 1..close],
            tail: line[close..].strip_prefix(']')?.trim_ascii_start().strip_prefix('"')?,
        })
    }

    #[inline]
    pub(super) fn get(&self, field: Field) -> Option<&'a str> {
        match field {
            Field::Client => Some(self.client),
            Field::Time => Some(self.time),
            Field::Method => Some(self.request()?.method),
            Field::Url => Some(self.request()?.url),
            // The target of a `CONNECT` is a host.
            Field::Path => self
                .request()
                .filter(|request| request.method != "CONNECT")
                .map(|request| path(request.url)),
            Field::Status => {
                let status: &str =
                    quoted::split(self.tail)?.after.split_ascii_whitespace().next()?;
                (status.len() == 3 && status.bytes().all(|b| b.is_ascii_digit())).then_some(status)
            }
            Field::Referrer => self.quoted_after_request(1),
            Field::Agent => self.quoted_after_request(2),
            Field::Forwarded => self.forwarded().or(Some(self.client)),
        }
    }

    /// The first address of the list that follows the agent, or ends the line.
    fn forwarded(&self) -> Option<&'a str> {
        let mut last: Quotation<'a> = quoted::split(self.tail)?;
        let mut count: usize = 0;
        while let Some(next) = last.after.split_once('"').and_then(|(_, rest)| quoted::split(rest))
        {
            (last, count) = (next, count + 1);
            if count == 3
                && let Some(first) = address::head_of_list(last.inside)
            {
                return Some(first);
            }
        }
        match last.after.trim_ascii() {
            // The request and the agent are the client's own words.
            "" if count != 0 && count != 2 => address::head_without_port(last.inside),
            cut if cut.contains('"') => None,
            bare => address::head_without_port(address::last_list(bare)),
        }
    }

    /// The request, if its URL is whole.
    #[inline]
    fn request(&self) -> Option<Request<'a>> {
        let quoted: Option<Quotation<'a>> = quoted::split(self.tail);
        let text: &str = quoted.as_ref().map_or(self.tail, |quoted| quoted.inside);
        let method_len: usize =
            text.bytes().position(|b| !b.is_ascii_alphabetic() && b != b'-' && b != b'_')?;
        let (method, rest) = text.split_at(method_len);
        let rest: &str = rest.strip_prefix(' ').filter(|_| method_len > 0)?.trim_start_matches(' ');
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
        (!url.ends_with("] ")).then_some(Request { method, url: url.trim_ascii_end() })
    }

    /// The quoted field that is `steps` after the request.
    fn quoted_after_request(&self, steps: usize) -> Option<&'a str> {
        let mut field: Quotation<'a> = quoted::split(self.tail)?;
        for _ in 0..steps {
            let open: usize = memchr(b'"', field.after.as_bytes())?;
            field = quoted::split(&field.after[open + 1..])?;
        }
        Some(field.inside)
    }

    /// Whether a second entry begins within this one, as when a server stops in mid-line.
    #[inline]
    pub(super) fn swallows_another(&self) -> bool {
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

/// The path of `url`: no scheme, host or query.
#[inline]
fn path(url: &str) -> &str {
    let url: &str = memchr(b'?', url.as_bytes()).map_or(url, |query| &url[..query]);
    if url.starts_with('/') {
        return url;
    }
    match url.split_once("://") {
        Some((scheme, rest)) if !scheme.contains('/') => {
            rest.find('/').map_or("/", |slash| &rest[slash..])
        }
        _ => url,
    }
}
