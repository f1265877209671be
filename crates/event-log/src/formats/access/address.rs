//! Finds the client among what stands before a request's time.
//!
//! That is `PREFIX CLIENT IDENT USER`. The prefix is any number of words: a virtual host, a syslog
//! header, a container's name. `grep` joins its own to the client with a colon. The client may be a list with commas, and may have a port. The ident
//! is nearly always a dash. The user is whatever a visitor sent, spaces and addresses included.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

#[inline]
pub(super) fn client(before_time: &str) -> Option<&str> {
    let is_host = |byte: u8| byte.is_ascii_alphanumeric() | matches!(byte, b'.' | b'-' | b'_');
    let host_len: usize = before_time.bytes().position(|byte| !is_host(byte))?;
    let (host, rest) = before_time.split_at(host_len);
    let may_have_prefix: bool = host.ends_with(|c: char| c.is_ascii_digit()) && host.contains('-');
    if host_len > 0 && rest == " - - " && !may_have_prefix {
        return Some(host);
    }
    unusual_client(before_time.trim_ascii())
}

fn unusual_client(text: &str) -> Option<&str> {
    let first: &str = text.split_ascii_whitespace().next()?;
    // A request inside a JSON object or a table.
    if first.contains(['"', '{']) {
        return None;
    }
    let before_last_two: &str = without_last_word(without_last_word(text)?)?;
    if text[before_last_two.len()..].split_ascii_whitespace().eq(["-", "-"])
        && !before_last_two.ends_with(" -")
    {
        return client_with_no_user(first, before_last_two);
    }
    // A user comes after the client, so the first that has a dash for its ident is the one.
    let mut words = text.match_indices(" - ").map(|(at, _)| last_list(text[..at].trim_ascii_end()));
    let before_ident = || last_list(before_last_two);
    words
        .clone()
        .find_map(head_of_list)
        .or_else(|| head_of_list(before_ident()))
        .or_else(|| words.find_map(host))
        .or_else(|| lone_name(text.split(" - ").next()?))
        .or_else(|| address(first))
        .or_else(|| host(before_ident()))
}

/// The client of a line whose `start`, which begins with the word `first`, is followed by two dashes.
fn client_with_no_user<'a>(first: &'a str, start: &'a str) -> Option<&'a str> {
    let start: &str =
        if start.ends_with(')') { start.rsplit_once('(')?.0.trim_ascii_end() } else { start };
    let last: &str = last_list(start);
    head_of_list(last).or_else(|| {
        // A line that is cut short before its time must not lend its client to one that is joined to it.
        let name: Option<&str> = lone_name(last);
        let ends_like_address = |word: &str| {
            word.ends_with(|c: char| {
                c.is_ascii_digit() || c.is_ascii_hexdigit() && word.contains(':')
            })
        };
        if ends_like_address(name.unwrap_or(last)) {
            return host(last).or_else(|| lone_name(start));
        }
        // A name after an address is the virtual host.
        let before = || head_of_list(last_list(without_last_word(start)?));
        before().or_else(|| address(first)).or(name)
    })
}

fn without_last_word(text: &str) -> Option<&str> {
    Some(text.rsplit_once([' ', '\t'])?.0.trim_ascii_end())
}

/// The last word of `text`, with those before it that commas join to it.
pub(super) fn last_list(text: &str) -> &str {
    let is_gap = |&(at, _): &(usize, &str)| !text[..at].ends_with([',', ' ']);
    text.rmatch_indices([' ', '\t'])
        .find(is_gap)
        .map_or(text, |(at, _)| text[at..].trim_ascii_start())
}

/// The first address of a forwarded-for list, if it is one.
pub(super) fn head_of_list(list: &str) -> Option<&str> {
    let bare: &str = unbracketed(list).filter(|inside| !inside.contains(']')).unwrap_or(list);
    let mut items =
        bare.split(',').map(str::trim_ascii).filter(|&item| item != "unknown" && item != "-");
    address(items.next()?)
}

/// The same for a list in no known place. One that has ports is nginx's list of upstreams.
pub(super) fn head_without_port(list: &str) -> Option<&str> {
    let has_port =
        |item: &str| address(item).is_some_and(|bare| bare != unbracketed(item).unwrap_or(item));
    head_of_list(list).filter(|_| !list.split(',').any(|item| has_port(item.trim_ascii())))
}

/// The first address of `list`, or else the name with dots that it is. Neither has its port.
fn host(list: &str) -> Option<&str> {
    head_of_list(list)
        .or_else(|| lone_name(list).filter(|name| name.contains('.') && !name.starts_with('-')))
}

/// `text` without its port, if it is one word that could name a machine.
fn lone_name(text: &str) -> Option<&str> {
    let name: &str = split_port(text.trim_ascii()).unwrap_or(text.trim_ascii());
    let name: &str = past_file_name(name).or(past_line_number(name)).unwrap_or(name);
    let is_host = |byte: u8| byte.is_ascii_alphanumeric() || b"-._:".contains(&byte);
    (!name.is_empty() && name.bytes().all(is_host)).then_some(name)
}

/// `word` without brackets or a port, if it is an IP address. It may have a scope.
fn address(word: &str) -> Option<&str> {
    let is_address = |text: &&str| match text.split_once('%') {
        Some((address, scope)) => address.parse::<Ipv6Addr>().is_ok() && !scope.contains(':'),
        None => text.parse::<IpAddr>().is_ok(),
    };
    let bare = |text| Some(unbracketed(text).unwrap_or(text)).filter(is_address);
    let alone = |text| bare(text).or_else(|| bare(split_port(text)?));
    // Lines of context have a dash for the colon.
    let past_dash = || {
        word.rsplit_once('-').map(|(_, rest)| rest).filter(|rest| rest.parse::<Ipv4Addr>().is_ok())
    };
    (past_line_number(word).and_then(alone))
        .or_else(|| alone(word))
        .or_else(|| alone(past_file_name(word)?))
        .or_else(past_dash)
}

/// What follows `FILE:` or `FILE:LINE:`, as `grep` writes those.
fn past_file_name(word: &str) -> Option<&str> {
    let (file, rest) = word.split_once(':')?;
    // The first group of an IPv6 address is no file.
    let is_group: bool = file.len() <= 4 && file.bytes().all(|byte| byte.is_ascii_hexdigit());
    (!is_group && !file.starts_with('[') && !rest.is_empty())
        .then(|| past_line_number(rest).unwrap_or(rest))
}

/// What follows `LINE:`. A number that could begin an IPv6 address in use is not taken for one.
fn past_line_number(word: &str) -> Option<&str> {
    let (number, rest) = word.split_once(':')?;
    let is_group: bool = matches!(number.parse::<u64>().ok()?, 0 | 64 | 2000..4000)
        && rest.split_once(':').is_some_and(|(second, _)| !second.contains('.'));
    (!is_group && !rest.is_empty()).then_some(rest)
}

/// What stands before the port, if `word` ends with one.
fn split_port(word: &str) -> Option<&str> {
    word.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map(|(host, _)| host)
}

fn unbracketed(word: &str) -> Option<&str> {
    word.strip_prefix('[')?.strip_suffix(']')
}
