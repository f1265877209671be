//! A frame of source as a table: its lines are split at a separator, and each field is stored alone.
//!
//! A time is then near the time above it, and a name among names. The idea is that of CLP (Rodrigues,
//! Luo and Yuan, 2021). Nothing here knows a log's format, so any bytes come back.

use std::io;

use memchr::{memchr_iter, memchr2_iter};
use zstd::bulk::Compressor;

use super::field::{self, Streams, Values};
use crate::varint::{self, Cursor};

/// The first byte of such a frame. That of a zstd frame is another.
pub(super) const MARK: u8 = 0;
/// In order of preference.
const SEPARATORS: [u8; 5] = *b"\t,;| ";
/// The last field takes the rest of its line.
const MAX_FIELDS: usize = 24;
/// So many lines choose the separator. A frame with fewer is not worth splitting.
const SAMPLED_LINES: usize = 64;

/// The separator that nearly all of the first lines have, and how many fields it gives those.
fn shape(bytes: &[u8]) -> Option<(u8, usize)> {
    let ends: Vec<usize> = memchr_iter(b'\n', bytes).take(SAMPLED_LINES + 1).collect();
    ends.get(SAMPLED_LINES)?;
    SEPARATORS.into_iter().find_map(|separator| {
        let count = |&[start, end]: &[usize; 2]| memchr_iter(separator, &bytes[start..end]).count();
        let mut counts: Vec<usize> = ends.array_windows().map(count).collect();
        counts.sort_unstable();
        let usual: usize = counts[SAMPLED_LINES / 16];
        (usual > 0).then_some((separator, MAX_FIELDS.min(usual + 1)))
    })
}

/// `None` if `bytes` look like no table. Text is compressed at this zstd `level`.
pub(super) fn encode(
    zstd: &mut Compressor<'static>,
    bytes: &[u8],
    level: i32,
) -> io::Result<Option<Vec<u8>>> {
    let Some((separator, width)) = shape(bytes) else { return Ok(None) };
    let lines: usize = memchr_iter(b'\n', bytes).count().min(bytes.len() / width);
    let mut fields: Vec<Vec<&[u8]>> = (0..width).map(|_| Vec::with_capacity(lines)).collect();
    // Each line that has too few fields, after the number of rows since the last such.
    let mut odd: Vec<u8> = Vec::new();
    let (mut line, mut start, mut field, mut rows): (usize, usize, usize, u64) = Default::default();
    for end in memchr2_iter(separator, b'\n', bytes) {
        let (is_line_end, is_last) = (bytes[end] == b'\n', field + 1 == width);
        if is_line_end == is_last {
            fields[field].push(&bytes[start..end]);
            (start, field) = (end + 1, field + 1);
            rows += u64::from(is_last);
        } else if is_line_end {
            fields[..field].iter_mut().for_each(|values| _ = values.pop());
            varint::put(&mut odd, std::mem::take(&mut rows));
            varint::put_string(&mut odd, &bytes[line..=end]);
        }
        if is_line_end {
            (line, start, field) = (end + 1, end + 1, 0);
        }
    }
    fields[..field].iter_mut().for_each(|values| _ = values.pop());
    varint::put(&mut odd, rows);
    varint::put_string(&mut odd, &bytes[line..]);

    let mut streams = Streams { zstd, level, bytes: vec![MARK, separator, width as u8] };
    varint::put(&mut streams.bytes, fields[0].len() as u64);
    streams.put(&odd, level)?;
    fields.iter().try_for_each(|values| field::encode(values, &mut streams))?;
    Ok(Some(streams.bytes))
}

/// Fills `bytes` from the frame `stored`, if that is sound and has at most `max_len`.
pub(super) fn decode(stored: &[u8], max_len: usize, bytes: &mut Vec<u8>) -> Option<()> {
    let (&[MARK, separator, width], rest) = stored.split_first_chunk()? else { return None };
    let mut cursor = Cursor::new(rest);
    let rows: usize = cursor.number()?.try_into().ok()?;
    if !(2..=MAX_FIELDS).contains(&width.into()) || rows > max_len / usize::from(width) {
        return None;
    }
    let odd: Vec<u8> = field::stream(&mut cursor, max_len)?;
    let fields = (0..width).map(|_| field::decode(&mut cursor, rows, max_len));
    let fields: Vec<Values> = fields.collect::<Option<_>>()?;

    bytes.clear();
    bytes.reserve_exact(max_len + Values::SLACK);
    let (mut odd, mut row): (Cursor<'_>, usize) = (Cursor::new(&odd), 0);
    while !odd.rest().is_empty() {
        let end: usize =
            row.checked_add(odd.number()?.try_into().ok()?).filter(|&end| end <= rows)?;
        for row in std::mem::replace(&mut row, end)..end {
            for values in &fields {
                values.append(row, bytes);
                bytes.push(separator);
            }
            *bytes.last_mut()? = b'\n';
            if bytes.len() > max_len {
                return None;
            }
        }
        bytes.extend_from_slice(odd.string()?);
    }
    cursor.finish(()).filter(|()| row == rows && bytes.len() <= max_len)
}

#[cfg(test)]
mod tests {
    use crate::testing::below;
    use quickcheck::Gen;

    use super::*;

    /// A time, a number of any length, one of a few names, a recent name, and noise.
    fn table(random: &mut Gen) -> Vec<u8> {
        let (mut bytes, mut time) = (Vec::new(), 999_999_999_999_999_000_u64);
        for row in 0..65 + below(random, 900) {
            time = (time + below(random, 50) as u64).saturating_sub(9);
            let [size, name, user] =
                [1 << below(random, 20), 5, 9].map(|bound| below(random, bound));
            bytes.extend(
                format!("t1:{}.{:02},{size},n{name},u{}", time / 100, time % 100, row / 5 + user)
                    .bytes(),
            );
            bytes.extend((0..below(random, 5)).map(|_| b",,,xy\r\0\xff09"[below(random, 10)]));
            bytes.push(b'\n');
        }
        for _ in 0..below(random, 4) {
            let at = below(random, bytes.len());
            bytes[at] = b"\n,x"[below(random, 3)];
        }
        bytes.truncate(bytes.len() - below(random, 30));
        bytes
    }

    #[test]
    fn tables_come_back_and_forged_ones_cause_no_panic() {
        let (mut random, mut split) = (Gen::from_size_and_seed(1, 1), 0);
        let (mut zstd, mut back) = (Compressor::default(), Vec::new());
        for _ in 0..300 {
            let bytes = table(&mut random);
            let Some(mut frame) = encode(&mut zstd, &bytes, 1).unwrap() else { continue };
            split += 1;
            decode(&frame, bytes.len(), &mut back).unwrap();
            assert!(back == bytes);
            assert_eq!(decode(&frame, bytes.len() - 1, &mut back), None);
            for _ in 0..20 {
                let (at, bit) = (below(&mut random, frame.len()), 1 << below(&mut random, 8));
                frame[at] ^= bit;
                let outcome = decode(&frame, bytes.len(), &mut back);
                assert!(outcome.is_none() || back.len() <= bytes.len());
                frame[at] ^= bit;
            }
        }
        assert!(split > 250, "{split}");
    }
}
