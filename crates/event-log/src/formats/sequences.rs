//! Sequences: each word is an event, and each line a key.

use std::fmt::Write;

use crate::lines::Lines;
use crate::sink::{Sink, Stop};

pub(super) fn read(lines: &mut Lines<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut key = String::new();
    lines.for_each(|line| {
        key.clear();
        write!(key, "{}", sink.running_number(line)).expect("a string takes any text");
        let mut words = line.text.split_ascii_whitespace();
        words.try_for_each(|word| {
            sink.record(line, [Some(word), Some(&key), None], |_| String::new())
        })
    })
}
