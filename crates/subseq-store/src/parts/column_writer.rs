//! Encodes a column: runs at a steady pace stand in its index, and all else in pages of differences.

use super::chunk::ChunkWriter;
use super::column::BLOCK_LEN;
use super::deltas;
use super::pace::{self, Run};
use crate::varint;

/// Encodes a value for each of `items`, within ±2^99.
///
/// A barrier repeats the value before it, and so breaks any pace. If that is all that does, the
/// column leaves the barriers out.
pub(super) fn encode<T>(
    items: &[T],
    value: impl Fn(&T) -> i128,
    is_barrier: impl Fn(&T) -> bool,
) -> ChunkWriter {
    /// A pace is looked for at so many places.
    const SAMPLES: usize = 8;
    let whole: ChunkWriter = encode_values(items.len(), false, |index| value(&items[index]));
    let events = |start: usize| items[start..].iter().filter(|item| !is_barrier(item)).map(&value);
    let is_paced = |sample: usize| {
        let some: Vec<i128> = events(items.len() * sample / SAMPLES).take(4 * BLOCK_LEN).collect();
        pace::find(some.len(), BLOCK_LEN, |index| some[index]).is_some()
    };
    let repeats = |[before, item]: &[T; 2]| !is_barrier(item) || value(before) == value(item);
    let may_gain: bool = !whole.pages.is_empty()
        && (0..SAMPLES).any(is_paced)
        && !is_barrier(&items[0])
        && items.array_windows().all(repeats);
    if !may_gain {
        return whole;
    }
    let values: Vec<i128> = events(0).collect();
    let short: ChunkWriter = encode_values(values.len(), true, |index| values[index]);
    // To read such a column takes the barriers too, which a slight gain does not pay for.
    if 2 * short.len() < whole.len() { short } else { whole }
}

fn encode_values(len: usize, skips_barriers: bool, value: impl Fn(usize) -> i128) -> ChunkWriter {
    let base: i128 = if len == 0 { 0 } else { value(0) };
    let unit: u128 = (0..len).fold(0, |unit, index| gcd(unit, value(index).abs_diff(base))).max(1);
    let multiple = |index: usize| quotient(value(index) - base, unit as i128);
    let mut chunk = ChunkWriter::default();
    varint::put_signed(&mut chunk.index, base);
    varint::put_wide(&mut chunk.index, unit);
    varint::put(&mut chunk.index, skips_barriers);
    // The lengths of the pages since the last run at a pace.
    let mut lens: Vec<[u8; 2]> = Vec::new();
    let (mut start, mut block): (usize, Vec<i128>) = (0, Vec::with_capacity(BLOCK_LEN));
    while start < len {
        let rest: usize = len - start;
        if let Some(Run { len, period }) =
            pace::find(rest, BLOCK_LEN.min(rest), |index| value(start + index))
        {
            let blocks: usize = if len == rest { len.div_ceil(BLOCK_LEN) } else { len / BLOCK_LEN };
            end_pages(&mut lens, &mut chunk.index);
            varint::put(&mut chunk.index, 2 * blocks as u64 + 1);
            pace::encode(period, |index| multiple(start + index), &mut chunk.index);
            start += blocks * BLOCK_LEN;
            continue;
        }
        let mut previous: i128 = multiple(start);
        varint::put_signed(&mut chunk.pages, previous);
        let delta = |multiple: i128| multiple - std::mem::replace(&mut previous, multiple);
        block.clear();
        block.extend((start + 1..len.min(start + BLOCK_LEN)).map(multiple).map(delta));
        deltas::encode(&block, &mut chunk.pages);
        lens.push((chunk.seal() as u16).to_le_bytes());
        start += BLOCK_LEN;
    }
    end_pages(&mut lens, &mut chunk.index);
    chunk
}

/// Adds to `index` the run of pages that have these `lens`, if there are any.
fn end_pages(lens: &mut Vec<[u8; 2]>, index: &mut Vec<u8>) {
    if !lens.is_empty() {
        varint::put(index, 2 * lens.len() as u64);
        index.extend(lens.drain(..).flatten());
    }
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

/// `value / unit`, avoiding the slow division of 128 bits: lines have a unit of 1, and times nearly always fit in 64.
#[inline]
fn quotient(value: i128, unit: i128) -> i128 {
    match (i64::try_from(value), i64::try_from(unit)) {
        (_, Ok(1)) => value,
        (Ok(value), Ok(unit)) => (value / unit).into(),
        _ => value / unit,
    }
}
