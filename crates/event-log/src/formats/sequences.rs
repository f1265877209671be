//! Sequences: each word is an event, and each line a key.
//!
//! SPMF's format adds sets of items, which happen together. `-1` ends a set and `-2` the line:
//!
//! ```text
//! 1 2 -1 3 -1 -2
//! <0> 1 2 -1 <5> 3 -1 -2      the same, where the sets have numbers of their own
//! ```

use std::fmt::Write;

use crate::Assumption;
use crate::lines::{Line, Lines};
use crate::sink::{Sink, Stop};

const END_OF_SET: &str = "-1";
const END_OF_LINE: &str = "-2";

/// Whether `line` ends as one of SPMF's does.
pub(crate) fn is_spmf(line: &str) -> bool {
    line.split_ascii_whitespace().rev().take(2).eq([END_OF_LINE, END_OF_SET])
}

/// Whether SPMF takes `line` for a comment or for metadata.
pub(crate) fn is_spmf_remark(line: &str) -> bool {
    line.starts_with(['#', '%', '@'])
}

pub(super) fn read(lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut key = String::new();
    lines.for_each(|line| {
        write_key(line, sink, &mut key);
        if is_spmf(line.text) {
            sink.warn(line.number, Assumption::NotSpmf);
        }
        let mut words = line.text.split_ascii_whitespace();
        words.try_for_each(|word| {
            sink.record(line, [Some(word), Some(&key), None], |_| String::new())
        })
    })
}

pub(super) fn read_spmf(lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    const SECOND: i128 = 1_000_000_000;

    let mut key = String::new();
    lines.for_each(|line| {
        if is_spmf_remark(line.text) {
            return Ok(());
        }
        write_key(line, sink, &mut key);
        let mut words = line.text.split_ascii_whitespace();
        let mut set: i128 = 1;
        for word in words.by_ref().take_while(|&word| word != END_OF_LINE) {
            if word == END_OF_SET {
                set += 1;
            } else if let Some(number) = set_number(word) {
                set = number.into();
            } else {
                let fields = [Some(word), Some(key.as_str()), None];
                sink.record_at(line, fields, (Some(set * SECOND), false), |_| String::new())?;
            }
        }
        words.for_each(|_| sink.skip(line.number, "it follows the -2 that ends its line"));
        Ok(())
    })
}

fn set_number(word: &str) -> Option<u64> {
    word.strip_prefix('<')?.strip_suffix('>')?.parse().ok()
}

fn write_key(line: Line<'_>, sink: &Sink<'_>, key: &mut String) {
    key.clear();
    write!(key, "{}", sink.running_number(line)).expect("a string takes any text");
}
